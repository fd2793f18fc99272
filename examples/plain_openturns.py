"""A model from Python objects alone, with its events inside a plain OpenTURNS study.

The variables are those of Lee, Kim, Suh and Park (2017), Table 2, and the spectra are assumed. That paper's C grows
cracks far faster than BS 7910's: use it only to follow the paper.
"""

import openturns as ot

import ot_fatigue as otf

law = otf.ParisLaw(
    m=3.344,
    C=otf.Variable(otf.from_moments("lognormal", 1.537e-12, cov=0.2258), correlation=0.6),
    initial_size=otf.Variable(ot.Exponential(1 / 0.11), correlation=0.6),
    critical_size=12.7,
    geometry=otf.EdgeCrack(width=650.0),
)
members = [
    otf.Member("chord", otf.Spectrum(ranges=[28.5, 13.0], cycles_per_year=[7300, 30_000])),
    otf.Member("hanger", otf.Spectrum(ranges=[27.0, 12.0], cycles_per_year=[7300, 30_000])),
]
inspection = otf.NoDetection(50, ["chord"], otf.Technique(detectable_size=ot.Exponential(1.0)))
model = otf.FatigueModel(members, law, load_scale=otf.from_moments("lognormal", 1.0, cov=0.1), events=[inspection])

# FORM on one member's failure, before the evidence.
solver = ot.AbdoRackwitz()
solver.setStartingPoint(model.getDistribution().getMean())
form = ot.FORM(solver, model.getFailureEvent("chord", 100.0))
form.run()
print(f"FORM, chord at 100 years, not updated: beta = {form.getResult().getGeneralisedReliabilityIndex():.2f}")


def probability(event: ot.RandomVector) -> float:
    """By OpenTURNS' own Monte Carlo."""
    simulation = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    simulation.setBlockSize(10_000)
    simulation.setMaximumOuterSampling(20)
    simulation.setMaximumCoefficientOfVariation(0.0)
    simulation.run()
    return simulation.getResult().getProbabilityEstimate()


# P(failure | evidence) = P(both) / P(evidence)
evidence = model.getEvidenceEvent()
updated = probability(ot.IntersectionEvent([model.getSystemEvent(200.0), evidence])) / probability(evidence)
print(f"Monte Carlo, system at 200 years, updated: beta = {-ot.DistFunc.qNormal(updated):.2f}")

# Or the whole job in one call.
analysis = otf.FatigueAnalysis(model, times=[100, 200], target_beta=3.5)
analysis.run()
result = analysis.getResult()
print(f"ot-fatigue, system at 200 years, updated: beta = {result.getReliabilityIndex()[1]:.2f}")
print(f"Life of the system: {result.getFatigueLife():.1f} years")

"""The first-order index at 70 years of the five worst Calumet members in series, by one of three tools.

python benchmarks/series.py ot-fatigue | SystemFORM | Pystra
"""

import dataclasses
import sys
import time
from pathlib import Path

import numpy as np
import openturns as ot

import ot_fatigue as otf

TIME, COUNT = 70.0, 5


def ours(model):
    """It also finds every member's life, and the system's."""
    analysis = otf.FatigueAnalysis(model, [TIME], horizon=250, method="form")
    analysis.run()
    return analysis.getResult().getReliabilityIndex()[0]


def system_form(model):
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(model.getDistribution().getMean())
    algorithm = ot.SystemFORM(solver, model.getSystemEvent(TIME))
    algorithm.run()
    return algorithm.getResult().getGeneralisedReliabilityIndex()


def pystra(model):
    """Pystra 1.6 has no system analysis: it finds each design point, and SciPy's multinormal joins them."""
    import pystra as ra
    from scipy import stats

    names = list(model.getDistribution().getDescription())
    variables = ra.StochasticModel()
    variables.addVariable(ra.Lognormal("x0", 1.0, 0.1))
    for k in range(1, COUNT + 1):
        variables.addVariable(ra.Lognormal(f"x{k}", 1.537, 1.537 * 0.2258))
    for k in range(COUNT + 1, 2 * COUNT + 1):
        variables.addVariable(ra.ShiftedExponential(f"x{k}", 0.11, 0.11))
    roles = np.array([name.partition("[")[0] for name in names])
    variables.setCorrelation(ra.CorrelationMatrix(0.6 * (roles[:, None] == roles) + 0.4 * np.eye(len(roles))))
    scales, betas, directions = np.where(roles == "C", 1e-12, 1.0), [], []
    for member in model.members:
        function = model.getFailureFunction(member.name, TIME)

        def margin(function=function, **x):
            return np.ravel(function(np.column_stack([x[f"x{k}"] for k in range(len(names))]) * scales))

        form = ra.Form(stochastic_model=variables, limit_state=ra.LimitState(margin))
        form.run()
        betas.append(float(np.ravel(form.getBeta())[0]))
        directions.append(np.ravel(form.getAlpha()))
    correlation = np.array(directions) @ np.array(directions).T
    return stats.norm.ppf(stats.multivariate_normal.cdf(betas, cov=correlation, abseps=1e-7))


if __name__ == "__main__":
    whole = otf.read_study(Path(__file__).parents[1] / "tests/reference/calumet.toml").model()
    five = dataclasses.replace(whole, members=whole.members[:COUNT])
    start = time.perf_counter()
    beta = {"ot-fatigue": ours, "SystemFORM": system_form, "Pystra": pystra}[sys.argv[1]](five)
    print(f"beta {beta:.3f}, in {time.perf_counter() - start:.2f} s once the model is built")

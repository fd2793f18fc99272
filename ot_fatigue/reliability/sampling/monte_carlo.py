"""Plain Monte Carlo, each point weighted by the likelihood of the evidence."""

from collections.abc import Callable

from ot_fatigue.core.randomness import seeded, standard_normal
from ot_fatigue.reliability.estimate import Estimate
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.sampling.posterior import Posterior
from ot_fatigue.reliability.sampling.reading import Reading
from ot_fatigue.reliability.sampling.sampler import WeightedSample, sample_cap
from ot_fatigue.reliability.settings import Settings


def monte_carlo(model: FatigueModel, settings: Settings, report: Callable[[float], None]) -> Estimate:
    """Every curve of one scenario, from the prior alone: slow, and free of any search."""
    posterior = Posterior(model)
    sample = WeightedSample(posterior, settings)

    def extend(size: int, _: Reading) -> None:
        for _batch in range(-(-size // sample.batch)):
            sample.add(standard_normal(len(posterior.sampled), sample.batch), 0.0)

    with seeded(settings.seed):
        reading = sample.fill(extend, model.ruled_out_until, sample_cap(settings, 5e6), report)
    return sample.estimate(reading)

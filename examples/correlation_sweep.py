"""The bridge's index as the correlation between members varies: Figure 6 of Lee, Kim, Suh and Park (2017).

The bridge is calumet.toml's, whose sections and trains are assumed. As in the paper, two members govern, so
the correlation has little effect.

    python examples/correlation_sweep.py [PICTURE.png]
"""

import sys
from dataclasses import replace
from pathlib import Path

from openturns.viewer import View

import ot_fatigue as otf

prior = otf.read_study(Path(__file__).with_name("calumet.toml")).model("prior")


def with_correlation(correlation: float) -> otf.FatigueModel:
    """The same bridge, with this correlation between any two members' C, and between their initial sizes."""
    law = replace(
        prior.damage,
        C=replace(prior.damage.C, correlation=correlation),
        initial_size=replace(prior.damage.initial_size, correlation=correlation),
    )
    return replace(prior, damage=law, name=f"correlation {correlation}")


analysis = otf.FatigueAnalysis([with_correlation(c) for c in (0.0, 0.2, 0.4, 0.6, 0.8)], times=range(40, 121, 10))
analysis.run()
result = analysis.getResult()
for name in result.scenarios:
    print(f"{name}: the system's life is {result.getFatigueLife(scenario=name):.1f} years")

picture = sys.argv[1] if len(sys.argv) > 1 else "correlation_sweep.png"
View(result.drawReliabilityIndex()).save(picture, bbox_inches="tight")
print(f"Wrote {picture}")

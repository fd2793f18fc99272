"""What the governing members' failure depends on, for methods that have no design point."""

from collections.abc import Sequence
from dataclasses import replace

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.reliability.closed_form import has_process
from ot_fatigue.reliability.curve import ScenarioResult
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.part import part_of
from ot_fatigue.reliability.settings import Settings
from ot_fatigue.reliability.solve import solve

MOST_FINDS = 4
"""Other members that are kept because a crack was found in them, which tells of all."""


def form_on(model: FatigueModel, members: Sequence[str], settings: Settings) -> ScenarioResult:
    """FORM on one detail of each member, given the evidence on them and the first finds elsewhere.

    The rest of the evidence is left out, so that the cost does not grow with the bridge.
    """
    others = [name for name in model.members_with_finds if name not in members][:MOST_FINDS]
    part = part_of(model.prepared(settings.seed, None), [*members, *others], model.events)
    if has_process(part):
        raise AnalysisError("a Gamma process has no random variables to compare: its scatter is its own.")
    if not part.space.dimension:
        raise AnalysisError("these members have no random variables.")
    return solve(part, replace(settings, method="form", times=[settings.end * k / 4 for k in (1, 2, 3, 4)]))

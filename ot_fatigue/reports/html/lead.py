"""The scenario that the report of an analysis follows."""

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.reliability.curve import Curve, Status
from ot_fatigue.reliability.result import FatigueResult
from ot_fatigue.reliability.settings import Settings
from ot_fatigue.reports.drawings import MOST_NAMED, LifeScale
from ot_fatigue.reports.html.subject import Subject
from ot_fatigue.reports.lives import leading_members, leading_scenario

MOST_ROWS = 20
COLUMNS = 100
"""Characters that fit across a page."""


class Lead:
    """With all that the report's parts share."""

    def __init__(self, result: FatigueResult, subject: Subject) -> None:
        self.result, self.subject = result, subject
        self.name = leading_scenario(result)
        self.scenario = scenario = result.scenarios[self.name]
        keys = ("times", "horizon", "target_beta", "criterion", "seed", "precision")
        self.settings = Settings(method=scenario.method, **{key: getattr(result, key) for key in keys})
        self.scale = LifeScale(scenario, result.horizon)
        self.stresses = subject.study.stresses() if subject.study else None
        self.ranked = scenario.members_by_life
        """The members, with the shortest life first."""
        self.drawn = leading_members(scenario)[:MOST_NAMED]
        self.now = result.horizon if result.age is None else result.age
        self.warnings: list[str] = []
        """What the parts have found that the first page must say."""

    def has(self, kind: type) -> bool:
        """Whether any member is known to have this kind of damage model."""
        model = self.subject.model(self.name) if self.subject else None
        return bool(model and any(isinstance(member.damage or model.damage, kind) for member in model.members))

    def indices(self, curve: Curve) -> list[tuple[float | None, Status]]:
        """The criterion's index at each time, with its status."""
        return [*zip(*curve.indices(self.settings.annual), strict=True)]

    def require_life(self) -> None:
        """Raise `AnalysisError` if the method failed."""
        if self.scenario.system.life_status == "failed":
            raise AnalysisError("the method failed for this scenario, so all that rests on its evidence is in doubt.")

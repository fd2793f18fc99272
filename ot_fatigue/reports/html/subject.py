"""What a result is a result of: a study file, models built in Python, or neither."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.evidence.events import Inspection
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.files.schema.document import PRIOR
from ot_fatigue.files.study import Study
from ot_fatigue.reliability.model import FatigueModel

NO_MODEL = "this needs the model. Give write_report the study, or the models that were solved."


class Subject:
    """One face for the three."""

    def __init__(self, given: Study | FatigueModel | Sequence[FatigueModel] | None) -> None:
        self.study = given if isinstance(given, Study) else None
        models = [] if given is None or self.study else list(given) if isinstance(given, Sequence) else [given]
        self._models = {model.name: model for model in models if isinstance(model, FatigueModel)}
        if len(self._models) < len(models):
            raise InputError(
                "study must be a Study from read_study, a FatigueModel, or a list of differently named ones."
            )

    def __bool__(self) -> bool:
        return bool(self.study or self._models)

    @property
    def title(self) -> str:
        """Empty without a study."""
        return (self.study.title or self.study.path.name) if self.study else ""

    @property
    def opened(self) -> date | None:
        """The bridge's first day, where a study gives it."""
        return self.study.opened if self.study else None

    def model(self, scenario: str) -> FatigueModel:
        """Raises `InputError` if there is none."""
        if self.study:
            return self.study.model(scenario)
        if not self._models:
            raise InputError(NO_MODEL)
        if scenario not in self._models:
            raise unknown("model of the scenario", scenario, self._models)
        return self._models[scenario]

    def prior(self, scenario: str) -> FatigueModel:
        """The bridge of this scenario with no events."""
        return self.study.model() if self.study else replace(self.model(scenario), events=(), name=PRIOR)

    def techniques(self, scenario: str) -> dict[str, Technique]:
        """By name. Those of a model built in Python are numbered as its events first use them."""
        if self.study:
            return dict(self.study.techniques)
        used = dict.fromkeys(event.technique for event in self.model(scenario).events if isinstance(event, Inspection))
        return {f"technique {number}": technique for number, technique in enumerate(used, 1)}

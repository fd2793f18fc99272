"""A study file as models, spectra and results."""

import dataclasses
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from ot_fatigue.core.errors import located, unknown
from ot_fatigue.core.progress import Progress
from ot_fatigue.evidence.events import Event
from ot_fatigue.files.document import PRIOR, read_document
from ot_fatigue.files.events import Definitions
from ot_fatigue.files.members import describe_members
from ot_fatigue.files.schema import age_at
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.result import FatigueResult


class Study:
    def __init__(self, path: Path) -> None:
        self.path = path
        with located(str(path)):
            self._document = document = read_document(path)
            self.title, self.opened = document.title, document.analysis.opened
            with located("[analysis]"):
                self.settings = document.analysis.settings()
                age = document.analysis.age
                self.age = None if age is None else age_at("age", age, self.opened)
            with located("[crack]"):
                self.damage = document.crack.build()
            self._members = describe_members(document.member, document.group, self.damage, self.opened)
            definitions = Definitions(self.opened, document.technique, document.repair)
            self._events: dict[str, list[Event]] = {PRIOR: []}
            for scenario in document.scenario:
                self._events[scenario.name] = []
                for number, event in enumerate(scenario.events, 1):
                    with located(f'scenario "{scenario.name}", event {number}'):
                        self._events[scenario.name].append(event.build(definitions))
        self.scenarios = {PRIOR: ""} | {scenario.name: scenario.description for scenario in document.scenario}

    def model(self, scenario: str = PRIOR) -> FatigueModel:
        with located(str(self.path)):
            if scenario not in self.scenarios:
                raise unknown("scenario", scenario, self.scenarios)
            with located(f'scenario "{scenario}"'):
                return FatigueModel(
                    self._members,
                    self.damage,
                    load_scale=self._document.load.scale,
                    traffic_volume=self._document.load.volume,
                    events=self._events[scenario],
                    age=self.age,
                    cut_sets=self._document.system.cut_sets,
                    name=scenario,
                    description=self.scenarios[scenario],
                )

    def run(
        self,
        scenarios: Sequence[str] | None = None,
        *,
        executor: Executor | None = None,
        progress: Progress | None = None,
        **settings: Any,
    ) -> FatigueResult:
        from ot_fatigue.reliability.analysis import FatigueAnalysis

        models = [self.model(name) for name in dict.fromkeys(scenarios or self.scenarios)]
        analysis = FatigueAnalysis(
            models, executor=executor, progress=progress, **dataclasses.asdict(self.settings) | settings
        )
        with located(str(self.path)):
            analysis.run()
        opened = self.opened.isoformat() if self.opened else None
        return dataclasses.replace(analysis.getResult(), title=self.title, opened=opened)


def read_study(path: str | os.PathLike[str]) -> Study:
    """Read a study file. Its `script`, if it has one, is run only when stresses are first needed."""
    return Study(Path(path))

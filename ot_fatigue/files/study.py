"""A study file as models, spectra and results."""

import dataclasses
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from datetime import date
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import fe_models as fe
from ot_fatigue.core import display
from ot_fatigue.core.errors import FatigueWarning, InputError, located, unknown
from ot_fatigue.core.numbers import bridge_age
from ot_fatigue.core.progress import Progress
from ot_fatigue.coupling import BridgeLoading, Point
from ot_fatigue.coupling.response import ModelResponse, check_uncertain
from ot_fatigue.coupling.stresses import Stresses
from ot_fatigue.coupling.updates import ModelUpdate, updated_eras
from ot_fatigue.damage.protocol import DamageModel
from ot_fatigue.evidence.events import Event
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.files.inputs import inputs_of, stamp
from ot_fatigue.files.roster import Roster, exponent_of
from ot_fatigue.files.schema.base import age_at, named
from ot_fatigue.files.schema.bridge import describe_loading
from ot_fatigue.files.schema.document import PRIOR
from ot_fatigue.files.schema.events import Definitions
from ot_fatigue.files.schema.members import describe_members
from ot_fatigue.files.schema.plan import RiskTable
from ot_fatigue.files.schema.reading import read_document
from ot_fatigue.fitting.parameters import check_update
from ot_fatigue.loading.history import Loading
from ot_fatigue.loading.spectrum import Spectrum
from ot_fatigue.reliability.member import Member
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.result import FatigueResult
from ot_fatigue.reliability.settings import Settings

if TYPE_CHECKING:
    from ot_fatigue.planning.front import MaintenanceOptimisation, MaintenanceResult
    from ot_fatigue.planning.risk import RiskAnalysis, RiskResult
    from ot_fatigue.planning.schedule import ScheduleResult


class Study:
    """A bridge and its scenarios, from `read_study`. Its stresses are computed once, when they are first needed."""

    path: Path
    """The study file."""
    title: str
    opened: date | None
    """The opening date, where the study gives it."""
    age: float | None
    """The years that the bridge has survived, where the study gives them."""
    settings: Settings
    """The rest of [analysis]."""
    damage: DamageModel
    """[crack] or [sn]."""
    loading: BridgeLoading | None
    """The bridge with its traffic, where members take their stresses from one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._doubts: list[str] = []
        with located(str(path)), self._noting_doubts():
            self._stamps = {path: stamp(path)}
            self.document = document = read_document(path)
            tables = [document.bridge, document.traffic, document.group, document.member, document.scenario]
            self._stamps |= {each: stamp(each) for each in inputs_of(tables, path.parent)}
            self.title, self.opened = document.title, document.analysis.opened
            with located("[analysis]"):
                self.settings = document.analysis.settings()
                self.age = None if (age := document.analysis.age) is None else age_at("age", age, self.opened)
                if self.age is not None and self.age > self.settings.end:
                    raise InputError(f"age, {self.age:.4g}, is past the horizon. Raise the horizon.")
            self.damage = document.damage()
            self.loading = describe_loading(document.bridge, document.track, document.traffic, path.parent, self.opened)
            entries = describe_members(document.member, document.group, self.damage, self.opened, path.parent)
            self._roster = Roster(entries, self.damage, self.loading)
            with located("[uncertain]"):
                check_uncertain(self.loading, document.uncertain)
            self.events = self._read_events()
            self.updates = self._read_updates()
        self._checked = False
        self._stresses: Stresses | None = None
        self._members: list[Member] | None = None
        self._models: dict[str, FatigueModel] = {}
        self._updated: dict[str, tuple[list[Member], list[str]]] = {}

    def __repr__(self) -> str:
        return f"<Study {str(self.path)!r}, with the scenarios {', '.join(map(repr, self.scenarios))}>"

    def _repr_html_(self) -> str:
        """It never solves the bridge, since showing a study must not run its script."""
        settings, members = self.settings, self._members or self.outline
        about = {
            "File": str(self.path),
            "Members": "known once the bridge is solved" if members is None else len(members),
            "Script": self.script and self.script.name,
            "Opened": self.opened and self.opened.isoformat(),
            "Age (years)": self.age,
            "Horizon (years)": settings.end,
            "Target index": f"{settings.target_beta:g}, {settings.criterion}",
            "Techniques": ", ".join(self.techniques) or None,
        }
        rows = ((name, len(events), self._description(name)) for name, events in self.events.items())
        scenarios = display.table("Scenarios", ("Name", "Events", "Description"), rows)
        return display.facts(self.title or "Study", about) + scenarios + display.cautions(self._doubts)

    @property
    def scenarios(self) -> list[str]:
        """Their names, the prior first."""
        return list(self.events)

    @property
    def techniques(self) -> Mapping[str, Technique]:
        """The inspection techniques, by name."""
        return self.document.technique

    @property
    def script(self) -> Path | None:
        """The OpenSeesPy script that computing the stresses will run."""
        model = self.loading.bridge.model if self.loading and self.loading.bridge else None
        return model.path if isinstance(model, fe.Script) else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts about its inputs that have arisen so far. Every result carries them."""
        return tuple(self._doubts)

    @property
    def inputs(self) -> list[Path]:
        """The study file, and the script, tables, records and fitted files that it names."""
        return list(self._stamps)

    def changed_inputs(self) -> list[Path]:
        """Those that have been written to since the study was read.

        :meta private:
        """
        return [path for path, then in self._stamps.items() if stamp(path) != then]

    def stresses(self) -> Stresses | None:
        """The influence lines and geometry behind `members`, where there is a bridge or traffic.

        :meta private:
        """
        self.members()
        return self._stresses

    @property
    def outline(self) -> list[Member] | None:
        """The members without the bridge's stresses; None if only solving the bridge can tell which they are.

        :meta private:
        """
        return None if self._roster.selects else self._outline

    def check(self) -> None:
        """Refuse any fault that can be found without solving the bridge, in any of its tables. No script is run."""
        self._check_models()
        with located(str(self.path)):
            if self.document.updating is not None:
                self.document.updating.build()
            if self.document.model_factor is not None:
                with located("[model_factor]"):
                    self.document.model_factor.check(self.path.parent)
        if self.document.maintenance or self.document.risk:
            if self.loading is None:
                self._optimisation(PRIOR, True, None, None, {})
            else:
                self._check_plans()

    def members(self, *, executor: Executor | None = None, progress: Progress | None = None) -> list[Member]:
        """The members with their stresses. The first call solves the bridge, and so runs its script."""
        if self._members is None:
            if self.loading is not None:
                self._check_models()
            with located(str(self.path)):
                with self._noting_doubts():
                    members, self._stresses = self._roster.solve(self.settings.end, executor, progress)
                self._check_kept(members)
            self._members = members
        return self._members

    def points(self) -> dict[str, Point]:
        """Where in the bridge each member's stress comes from, for those that have no spectrum of their own.

        :meta private:
        """
        kept = {member.name for member in self.outline or self.members()}
        return {name: point for name, point in self._roster.points.items() if name in kept}

    def spectra(self, at: float | None = None) -> dict[str, Spectrum]:
        """Each member's cycles in a year, at the traffic and corrosion of the age `at`; by default `spectra_age`.

        The load scale, a member's stress factor and a scenario's stress changes are not in them.
        """
        time = self.spectra_age if at is None else bridge_age("at", at)
        if not any(era.rate(time) for member in self.members() for era in member.eras):
            warnings.warn(f"no traffic runs at the age of {time:g}. Ask for another.", FatigueWarning, stacklevel=2)
        return {each.name: Loading(each.eras, (), each.corrosion).spectrum_at(time) for each in self.members()}

    @property
    def spectra_age(self) -> float:
        """`age`, or else the horizon.

        :meta private:
        """
        return self.settings.end if self.age is None else self.age

    def model(self, scenario: str = PRIOR) -> FatigueModel:
        """One scenario's probability model."""
        self._require(scenario)
        if scenario not in self._models:
            self._models[scenario] = self._build(scenario, self._members_in(scenario)[0], self._response)
        return self._models[scenario]

    def run(
        self,
        scenarios: str | Sequence[str] | None = None,
        *,
        executor: Executor | None = None,
        progress: Progress | None = None,
        **settings: Any,
    ) -> FatigueResult:
        """Solve these scenarios, or all. `settings`, such as `method` and `seed`, replace the file's."""
        from ot_fatigue.reliability.analysis import FatigueAnalysis

        names = [scenarios] if isinstance(scenarios, str) else list(dict.fromkeys(scenarios or self.scenarios))
        for name in names:
            self._require(name)
        stated = dataclasses.asdict(self.document.analysis.settings(**settings))
        self.members(executor=executor, progress=progress)
        self._check_models()
        doubts = {name: (*self._doubts, *self._members_in(name, executor, progress)[1]) for name in names}
        analysis = FatigueAnalysis([*map(self.model, names)], executor=executor, progress=progress, **stated)
        with located(str(self.path)):
            analysis.run()
        result = analysis.getResult()
        solved = {k: dataclasses.replace(s, warnings=(*doubts[k], *s.warnings)) for k, s in result.scenarios.items()}
        opened = self.opened.isoformat() if self.opened else None
        return dataclasses.replace(result, title=self.title, opened=opened, scenarios=solved)

    def schedule(
        self,
        technique: str,
        scenario: str = PRIOR,
        *,
        members: Sequence[str] | Literal["all"] = "all",
        each_member: bool = False,
        min_interval: float = 1.0,
        progress: Progress | None = None,
        **settings: Any,
    ) -> "ScheduleResult":
        """The latest inspections with this technique that hold the target, if nothing is found.

        `settings`, such as `horizon`, replace the file's. The other arguments are those of `InspectionSchedule`.
        """
        from ot_fatigue.planning.schedule import InspectionSchedule

        with located(str(self.path)):
            chosen, stated = named("technique", technique, self.techniques), self._plan_settings(settings)
        model = self._solved_model(scenario, progress)
        stated |= {"members": members, "each_member": each_member, "min_interval": min_interval}
        with located(str(self.path)):
            schedule = InspectionSchedule(model, chosen, progress=progress, **stated)
            schedule.run()
        return schedule.getResult()

    def optimise(
        self,
        scenario: str = PRIOR,
        *,
        search: bool = True,
        interventions: int | None = None,
        progress: Progress | None = None,
        **settings: Any,
    ) -> "MaintenanceResult | RiskResult":
        """What [maintenance] or [risk] asks for. Without `search`, only the plans that it states are valued.

        `interventions`, and `settings` such as `seed`, replace the file's.
        """
        job = self._optimisation(scenario, search, interventions, progress, settings)
        with located(str(self.path)):
            job.run()
        return job.getResult()

    def _optimisation(
        self,
        scenario: str,
        search: bool,
        interventions: int | None,
        progress: Progress | None,
        settings: Mapping[str, Any],
    ) -> "MaintenanceOptimisation | RiskAnalysis":
        from ot_fatigue.files.planning import maintenance_optimisation, risk_analysis

        document = self.document
        with located(str(self.path)):
            if (table := document.maintenance or document.risk) is None:
                raise InputError("it has nothing to optimise. Add [costs], and [risk] or [maintenance].")
            if interventions is not None and document.maintenance is None:
                raise InputError("interventions are for [maintenance]. In [risk], give most_visits.")
            stated = self._plan_settings(settings)
        self._check_plans()
        model = self._solved_model(scenario, progress)
        with located(str(self.path)):
            if isinstance(table, RiskTable):
                return risk_analysis(document, table, model, search, progress, stated)
            return maintenance_optimisation(document, table, model, search, interventions, progress, stated["seed"])

    def _read_events(self) -> dict[str, list[Event]]:
        definitions = Definitions(self.opened, self.document.technique, self.document.repair)
        folder, spelling = self.path.parent, cache(self._roster.spelling)
        return {PRIOR: []} | {each.name: each.build(definitions, folder, spelling) for each in self.document.scenario}

    def _read_updates(self) -> dict[str, list[ModelUpdate]]:
        tables = [each for each in self.document.scenario if each.model_updates]
        updates = {each.name: each.updates(self.opened, self.path.parent) for each in tables}
        for name, own in updates.items():
            for number, update in enumerate(own, 1):
                with located(f'scenario "{name}", model update {number}'):
                    check_update(update, self.loading, self.document.uncertain)
        return updates

    def _members_in(
        self, scenario: str, executor: Executor | None = None, progress: Progress | None = None
    ) -> tuple[list[Member], list[str]]:
        """The members with the stresses of a scenario's model updates, and the doubts about those."""
        members = self.members(executor=executor, progress=progress)
        if self.loading is None or scenario not in self.updates:
            return members, []
        if scenario not in self._updated:
            points, initial = self.points(), {member.name: member.eras for member in members}
            with located(f'{self.path}: scenario "{scenario}", model updates'):
                eras, doubts = updated_eras(self.loading, points, initial, self.updates[scenario], executor, progress)
            for doubt in doubts:
                warnings.warn(doubt, FatigueWarning, stacklevel=3)
            updated = [dataclasses.replace(each, spectrum=eras.get(each.name, each.spectrum)) for each in members]
            self._updated[scenario] = updated, doubts
        return self._updated[scenario]

    @contextmanager
    def _noting_doubts(self) -> Iterator[None]:
        """Doubts about the inputs are doubts about every answer: they are issued now, and saved with each."""
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", FatigueWarning)
            yield
        for each in raised:
            if str(each.message) not in self._doubts:
                warnings.warn(each.message, stacklevel=4)
                self._doubts += [str(each.message)] if issubclass(each.category, FatigueWarning) else []

    def _require(self, scenario: str) -> None:
        if scenario not in self.events:
            raise InputError(f"{self.path}: {unknown('scenario', scenario, self.events)}")

    @cached_property
    def _mentioned(self) -> list[str]:
        """The names that events and cut sets use."""
        lists = [event.members for events in self.events.values() for event in events if event.members != "all"]
        return list(dict.fromkeys(name for names in (*lists, *(self.document.system.cut_sets or ())) for name in names))

    @cached_property
    def _outline(self) -> list[Member]:
        return self._roster.outline(self._mentioned)

    def _check_models(self) -> None:
        for name in () if self._checked else self.events:
            if self.loading is None:
                self.model(name)
            else:
                self._build(name, self._outline)
        self._checked = True

    def _check_plans(self) -> None:
        from ot_fatigue.files.planning import check_plans

        with located(str(self.path)):
            check_plans(self.document)

    def _plan_settings(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """A plan chooses its own times."""
        if self.loading is not None and changes.get("horizon", 0) > self.settings.end:
            raise InputError("stresses and members are worked out up to the study's horizon. Raise it there.")
        return dataclasses.asdict(self.settings) | {"times": None} | {**changes}

    def _solved_model(self, scenario: str, progress: Progress | None) -> FatigueModel:
        self._require(scenario)
        self._members_in(scenario, None, progress)
        return self.model(scenario)

    def _check_kept(self, members: Sequence[Member]) -> None:
        kept = {member.name for member in members}
        if lost := next((name for name in self._mentioned if name in self._roster.points and name not in kept), None):
            raise InputError(
                f'an event or a cut set names "{lost}", which is not among the most damaged. '
                "Raise most_damaged, or give that element a [[member]] of its own."
            )

    @cached_property
    def _response(self) -> ModelResponse | None:
        if self.loading is None or not self.document.uncertain:
            return None
        points = self.points()
        exponents = {each.name: exponent_of(each.damage or self.damage) for each in self.members()}
        return ModelResponse(self.loading, points, self.document.uncertain, m=exponents, horizon=self.settings.end)

    def _description(self, scenario: str) -> str:
        return next((each.description for each in self.document.scenario if each.name == scenario), "")

    def _build(self, scenario: str, members: Sequence[Member], response: ModelResponse | None = None) -> FatigueModel:
        document = self.document
        # A fault in the prior is the whole study's.
        with located(str(self.path) if scenario == PRIOR else f'{self.path}: scenario "{scenario}"'):
            return FatigueModel(
                members,
                self.damage,
                load_scale=document.load.scale,
                traffic_volume=document.load.traffic_volume,
                events=self.events[scenario],
                age=self.age,
                cut_sets=document.system.cut_sets,
                response=response,
                name=scenario,
                description=self._description(scenario),
            )


def read_study(path: str | os.PathLike[str]) -> Study:
    """Read a study file. Its `script`, if it has one, is code: it is run when stresses are first needed."""
    return Study(Path(path))

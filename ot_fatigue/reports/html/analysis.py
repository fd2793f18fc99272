"""The report of an analysis."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ot_fatigue.core.description import in_words
from ot_fatigue.core.drawing import BLUE
from ot_fatigue.core.errors import FatigueError, InputError
from ot_fatigue.damage.miner import MinerRule
from ot_fatigue.damage.protocol import CrackModel
from ot_fatigue.files.schema.document import PRIOR
from ot_fatigue.planning.size_bands import size_bands
from ot_fatigue.reliability.assessment import assess
from ot_fatigue.reliability.curve import Curve, Numbers, ScenarioResult, Status
from ot_fatigue.reliability.governing import form_on
from ot_fatigue.reliability.graphs import draw_update
from ot_fatigue.reliability.part import touches
from ot_fatigue.reliability.result import FatigueResult
from ot_fatigue.reliability.solve import SAMPLING, solve
from ot_fatigue.reliability.wording import NO_NUMBER, index_text, legend, life_text
from ot_fatigue.reports import lives
from ot_fatigue.reports.assessment import assessment_tables, passes
from ot_fatigue.reports.drawings import MOST_NAMED, MOST_SCENARIOS, LifeScale, draw_bridge, draw_scenarios
from ot_fatigue.reports.html.answer import Answer, settings_of
from ot_fatigue.reports.html.inputs import input_sections
from ot_fatigue.reports.html.page import Absent, BarTable, Block, Figure, Page, Section
from ot_fatigue.reports.html.stresses import stress_blocks
from ot_fatigue.reports.html.subject import Subject
from ot_fatigue.reports.lives import leading_members, life_order
from ot_fatigue.reports.tables import Line, Table

MOST_ROWS, MOST_TIMES = 20, 25
COLUMNS = 100
"""Characters that fit across a page."""


def analysis_page(result: FatigueResult, subject: Subject) -> Page:
    """Raises `InputError` if the result is not the subject's."""
    _check_match(result, subject)
    answer = Answer(result, subject)
    advice, body = answer.advice(), _Body(result, subject, answer.name)
    sections = [
        Section("Members' lives", _attempt(body.members)),
        Section("Reliability through the years", _attempt(body.indices)),
        Section("Crack sizes", _attempt(body.cracks)) if body.has(CrackModel) or not subject else None,
        Section("Deterministic check", _attempt(body.check)) if body.has(MinerRule) else None,
        Section("Stresses", _attempt(lambda: stress_blocks(subject, answer.name, body.drawn, body.now))),
        Section("What the lives depend on", [*_attempt(body.importance), *body.influences()]),
        Section("Every member", [body.lives(body.ranked, "Members' lives")]) if body.ranked[MOST_ROWS:] else None,
        *input_sections(subject, list(result.scenarios), answer.name),
    ]
    return Page(
        kind="Fatigue assessment",
        title=result.title or subject.title or "Untitled bridge",
        facts=[*answer.facts(), advice.fact],
        summary=[Line(answer.basis()), Line(advice.text), *[lives.system_lives(result)] * (len(result.scenarios) > 1)],
        alarms=[*answer.alarms(), *advice.alarms],
        warnings=[*_warnings(result), *advice.warnings, *body.warnings],
        sections=[section for section in sections if section],
        method=list(_method(result)),
    )


def _check_match(result: FatigueResult, subject: Subject) -> None:
    for name, scenario in result.scenarios.items() if subject else ():
        model = subject.model(name)
        if model.structure.members != list(scenario.members) or model.age != result.age:
            raise InputError("the result has other members, or another age, than this study. Run the study again.")


def _attempt(make: Callable[[], Iterable[Block]]) -> list[Block]:
    """What explains the answer may be out of reach where the answer was not. The report then says why."""
    blocks: list[Block] = []
    try:
        for block in make():
            blocks.append(block)
    except FatigueError as error:
        blocks.append(Absent(f"Not shown: {error}"))
    return blocks


def _warnings(result: FatigueResult) -> Iterator[str]:
    whose: dict[str, list[str]] = {}
    for name, scenario in result.scenarios.items():
        for warning in dict.fromkeys(scenario.warnings):
            whose.setdefault(warning, []).append(f'"{name}"')
    for warning, names in whose.items():
        yield warning if len(names) == len(result.scenarios) else f"scenario {', '.join(names)}: {warning}"


def _method(result: FatigueResult) -> Iterator[tuple[str, str]]:
    yield "Target", f"{result.criterion} reliability index of {result.target_beta:g}"
    yield "Horizon", f"{result.horizon:.6g} years"
    for name, scenario in result.scenarios.items():
        samples = f", {scenario.samples:,} points" if scenario.samples else ""
        worth = f" worth {scenario.effective_samples:,.0f}" if samples and scenario.effective_samples else ""
        yield f'Method, scenario "{name}"', f"{scenario.method}{samples}{worth}"
    yield "Precision asked for", f"{result.precision:g} in the index"
    yield "Seed", str(result.seed)


class _Body:
    """What follows the answer, for the scenario that leads."""

    def __init__(self, result: FatigueResult, subject: Subject, name: str) -> None:
        self._result, self._subject, self._name = result, subject, name
        self._scenario = scenario = result.scenarios[name]
        self._settings, self._scale = settings_of(result, name), LifeScale(scenario, result.horizon)
        self._stresses = subject.study.stresses() if subject.study else None
        curves = scenario.members
        self.ranked = sorted(scenario.ranking or curves, key=lambda member: life_order(curves[member]))
        """The shortest life first."""
        self.drawn = leading_members(scenario)[:MOST_NAMED]
        self.warnings: list[str] = []
        """What its sections have found that the first page must say."""
        self.now = result.horizon if result.age is None else result.age

    def has(self, kind: type) -> bool:
        """Whether any member is known to have this kind of damage model."""
        model = self._subject.model(self._name) if self._subject else None
        return bool(model and any(isinstance(member.damage or model.damage, kind) for member in model.members))

    def members(self) -> Iterator[Block]:
        result, stresses, scenario = self._result, self._stresses, self._scenario
        if stresses and stresses.geometry:
            absent = len(scenario.members.keys() - stresses.elements.keys())
            caption = (
                f'The model, with each member\'s element coloured by its life in scenario "{self._name}". Darker and '
                "thicker is shorter." + f" Members that are not in the model: {absent}." * bool(absent)
            )
            yield Figure([draw_bridge(stresses.geometry, stresses.elements, scenario, result.horizon)], caption)
        some = (
            f"The {MOST_ROWS} shortest lives of {len(self.ranked):,} members"
            if self.ranked[MOST_ROWS:]
            else "Members' lives"
        )
        yield self.lives(self.ranked[:MOST_ROWS], some)
        if scenario.groups:
            yield self.lives(
                sorted(scenario.groups, key=lambda name: life_order(scenario.groups[name])), "Groups' lives"
            )
        if len(result.scenarios) > 1 and len(scenario.members) > 1:
            yield from lives.member_lives(result, result.getLeadingMembers(lives.MOST_ROWS), [], COLUMNS)

    def lives(self, names: list[str], title: str) -> Table:
        """Of these members or groups."""
        result, every = self._result, self._scenario.members | self._scenario.groups
        curves = [every[name] for name in names]
        elements = self._stresses.elements if self._stresses else {}
        last = [self._indices(curve)[-1] for curve in curves]
        columns = {
            "Name": names,
            "Element": [str(elements.get(name, "")) for name in names],
            "Life": [life_text(curve, result.horizon) for curve in curves],
            "+/-": [*map(lives.life_error, curves)],
            "Remaining": ["" if result.age is None else life_text(c, result.horizon, result.age) for c in curves],
            "Year": [lives.life_year(curve, result) for curve in curves],
            f"Index at {result.times[-1]:.4g}": [index_text(*pair) for pair in last],
            "Share": [
                "" if curve.share is None else "< 0.1%" if curve.share < 1e-3 else f"{curve.share:.1%}"
                for curve in curves
            ],
        }
        columns = {header: cells for header, cells in columns.items() if any(cells)}
        notes = [
            "A full bar is the horizon, and a darker one is shorter."
            + " +/- is one standard error." * ("+/-" in columns),
            *["The share is the part in the bridge's failure probability at the bridge's life."] * ("Share" in columns),
            *legend([*(curve.life_status for curve in curves), *(status for _, status in last)], result.horizon),
        ]
        bars = [(float(np.clip(life_order(c) / result.horizon, 0, 1)), self._scale.look(c).colour) for c in curves]
        rows = [*zip(*columns.values(), strict=True)]
        return BarTable(
            f'{title}, in years, in scenario "{self._name}"',
            list(columns),
            rows,
            labels=1 + ("Element" in columns),
            notes=notes,
            bars=bars,
        )

    def indices(self) -> Iterator[Block]:
        result, scenario = self._result, self._scenario
        prior = result.scenarios.get(PRIOR) if self._name != PRIOR else None
        if prior is None and self._name != PRIOR:
            try:
                prior = self._solved_prior()
            except FatigueError as error:
                yield Absent(f"The index before updating is not shown: {error}")
        caption = f'The bridge\'s index in scenario "{self._name}", with any events along the foot. {self._error()}'
        yield Figure(
            [draw_update(result, "The bridge", prior.system if prior else None, scenario.system, self._events(None))],
            caption,
            3.0,
        )
        yield self._index_table(prior)
        if len(scenario.members) > 1:
            graphs = [
                draw_update(
                    result, name, prior.members.get(name) if prior else None, scenario.members[name], self._events(name)
                )
                for name in self.drawn
            ]
            yield Figure(
                graphs, "The governing member and those with the shortest lives, each with its own events.", 2.3
            )
        if len(result.scenarios) > 2:
            cut = f" At most {MOST_SCENARIOS} are drawn." * (len(result.scenarios) > MOST_SCENARIOS)
            yield Figure([draw_scenarios(result)], f"The bridge's index in each scenario.{cut}", 3.0)

    def _solved_prior(self) -> ScenarioResult:
        settings, model = self._settings, self._subject.prior(self._name)
        return solve(model.prepared(settings.seed, None, sampled=settings.method in SAMPLING), settings)

    def _events(self, member: str | None) -> list[tuple[float, str]]:
        if not self._subject:
            return []
        model, study = self._subject.model(self._name), self._subject.study
        events = [(e.time, e.kind) for e in model.events if member is None or touches(model, e, member)]
        events += [(update.time, "model_update") for update in (study.updates.get(self._name, []) if study else [])]
        return events + ([] if model.age is None else [(model.age, "survived")])

    def _indices(self, curve: Curve) -> list[tuple[float | None, Status]]:
        annual = self._result.criterion == "annual"
        return [
            *zip(*((curve.annual_beta, curve.annual_status) if annual else (curve.beta, curve.status)), strict=True)
        ]

    def _error(self) -> str:
        system = self._scenario.system
        sampled = system.annual_standard_error if self._result.criterion == "annual" else system.standard_error
        for errors, what in ((sampled, "sampling error (one standard error)"), (system.error_estimate, "grid's error")):
            if known := [error for error in errors or () if error is not None]:
                return f"The {what} is at most {max(known):.2g} in the index."
        return f"The method, {self._scenario.method}, gives no estimate of its error here."

    def _index_table(self, prior: ScenarioResult | None) -> Table:
        times, system = self._result.times, self._scenario.system

        def errors(values: Numbers | None) -> list[str]:
            return ["" if value is None else f"{max(value, 0.001):.3f}" for value in values or ()]

        before = self._indices(prior.system) if prior else []
        chances = zip(system.probability, system.status, strict=True)
        columns = {
            "Age": [f"{time:.4g}" for time in times],
            f"Before updating ({self._result.criterion})": [index_text(*pair) for pair in before],
            "Cumulative index": [*map(index_text, system.beta, system.status)],
            "Error": errors(system.standard_error or system.error_estimate),
            "Failure probability": [NO_NUMBER[status] if p is None else f"{p:.2e}" for p, status in chances],
            "Annual index": [*map(index_text, system.annual_beta, system.annual_status)],
            "Standard error": errors(system.annual_standard_error),
        }
        columns = {header: cells for header, cells in columns.items() if any(cells)}
        rows = [*zip(*columns.values(), strict=True)][:: -(1 + (len(times) - 1) // MOST_TIMES)][::-1]
        notes = [
            "The cumulative index is for failure since the opening, and the annual one for failure in the year before.",
            "Each is given all of the evidence, which may rule out failure up to some age.",
            *legend([*system.status, *system.annual_status, *(status for _, status in before)], self._result.horizon),
        ]
        return Table(f'The bridge\'s index in scenario "{self._name}"', list(columns), rows, labels=0, notes=notes)

    def cracks(self) -> Iterator[Block]:
        model = self._subject.model(self._name)
        found = [crack.detail.member.name for crack in model.cracks if any(s.event.single for s in crack.sightings)]
        names = list(dict.fromkeys([*self.drawn[:1], *(name for name in self.ranked if name in found), *self.drawn]))
        shown = names[: max(MOST_NAMED, min(len({*found, self.drawn[0]}), 6))]
        if self._scenario.system.life_status == "failed":
            raise InputError("the method failed for this scenario, so sizes that are given its evidence are in doubt.")
        bands = size_bands(model, shown, self._settings)
        caption = (
            f'Crack sizes in scenario "{self._name}": the median and the 5% to 95% band, given all of the evidence on '
            "the bridge, later evidence too. Grey lines are the same with no evidence or repair. A reading's bar is "
            "its 90% sizing error. An inspection with no reading is marked at the size that it finds half the time."
        )
        left = len(set(found) - set(shown))
        yield Figure(
            [each.draw() for each in bands],
            caption + f" {left} more members have finds." * bool(left),
            2.4 if bands[1:] else 3.0,
        )

    def check(self) -> Iterator[Block]:
        time = self.now or self._result.horizon
        checks = assess(self._subject.model(self._name), time)
        if failing := [f'"{name}"' for name, check in checks.items() if not passes(check)]:
            self.warnings.append(f"the deterministic check at {time:.4g} years FAILS for {in_words(failing)}.")
        worst = dict(sorted(checks.items(), key=lambda item: -item[1].miner_sum)[:MOST_ROWS])
        yield from assessment_tables(worst, self._scenario.members, time, self._result.target_beta)
        if len(worst) < len(checks):
            yield Line(f"These are the {len(worst)} largest sums of {len(checks):,}. The command assess gives all.")

    def importance(self) -> Iterator[Block]:
        own, horizon = self._scenario, self._result.horizon
        note = "Each variable's part in the scatter at the design point, at the member's life or else the horizon."
        if any(curve.importance_factors for curve in own.members.values()):
            form, title = own, f"Importance factors, by {own.method}"
        else:
            form = form_on(self._subject.model(self._name), self.drawn, self._settings)
            title = "Importance factors, from a separate FORM run"
            note += (
                f" The lives above are by {own.method}. FORM is run only for these factors, on one detail of each of "
                "these members, with the evidence on them and the first finds elsewhere. The nearer its life is to "
                "the assessed one, the better its factors stand for the result."
            )
        for name in self.drawn:
            if not form.members[name].importance_factors:
                reason = "too safe for FORM to reach" if form.members[name].life_status == "past_horizon" else "FAILED"
                yield Absent(f'No factors for "{name}": {reason}.')
        if found := {name: factors for name in self.drawn if (factors := form.members[name].importance_factors)}:
            roles = list(dict.fromkeys(role for factors in found.values() for role in factors))
            rows = [[role, *(f"{f[role]:.0%}" if role in f else "" for f in found.values())] for role in roles]
            bars = [(next(iter(found.values())).get(role, 0.0), BLUE) for role in roles]
            for label, each in (("Life by FORM", form), ("Life as assessed", own)) if form is not own else ():
                rows.append([label, *(life_text(each.members[name], horizon) for name in found)])
                bars.append((0.0, ""))
            yield BarTable(
                title, ["Variable", *found], rows, notes=[note, "The bars are the first member's."], bars=bars
            )

    def influences(self) -> Iterator[Block]:
        yield from lives.sensitivity(self._scenario, self.drawn, COLUMNS)
        yield from lives.updates({self._name: self._scenario})

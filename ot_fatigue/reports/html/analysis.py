"""The report of an analysis."""

from collections.abc import Iterator

from ot_fatigue.core.errors import FatigueError, InputError
from ot_fatigue.damage.miner import MinerRule
from ot_fatigue.damage.protocol import CrackModel
from ot_fatigue.reliability.result import FatigueResult
from ot_fatigue.reports import lives
from ot_fatigue.reports.html.answer import Answer
from ot_fatigue.reports.html.importance import importance_blocks, influence_blocks
from ot_fatigue.reports.html.indices import index_blocks
from ot_fatigue.reports.html.inputs import input_sections
from ot_fatigue.reports.html.lead import MOST_ROWS, Lead
from ot_fatigue.reports.html.members import check_blocks, crack_blocks, lives_table, member_blocks
from ot_fatigue.reports.html.page import Absent, Block, Page, Section
from ot_fatigue.reports.html.stresses import stress_blocks
from ot_fatigue.reports.html.subject import Subject
from ot_fatigue.reports.tables import Line


def analysis_page(result: FatigueResult, subject: Subject) -> Page:
    """Raises `InputError` if the result is not the subject's."""
    _check_match(result, subject)
    lead = Lead(result, subject)
    answer = Answer(lead)
    advice = answer.advice()
    sections = [
        Section("Members' lives", _attempt(member_blocks(lead))),
        Section("Reliability through the years", _attempt(index_blocks(lead))),
        Section("Crack sizes", _attempt(crack_blocks(lead))) if lead.has(CrackModel) or not subject else None,
        Section("Deterministic check", _attempt(check_blocks(lead))) if lead.has(MinerRule) else None,
        Section("Stresses", _attempt(stress_blocks(lead))),
        Section("What the lives depend on", [*_attempt(importance_blocks(lead)), *influence_blocks(lead)]),
        Section("Every member", [lives_table(lead, lead.ranked, "Members' lives")])
        if lead.ranked[MOST_ROWS:]
        else None,
        *input_sections(subject, list(result.scenarios), lead.name),
    ]
    return Page(
        kind="Fatigue assessment",
        title=result.title or subject.title or "Untitled bridge",
        facts=[*answer.facts(), advice.fact],
        summary=[Line(answer.basis()), Line(advice.text), *[lives.system_lives(result)] * (len(result.scenarios) > 1)],
        alarms=[*answer.alarms(), *advice.alarms],
        warnings=[*_warnings(result), *advice.warnings, *lead.warnings],
        sections=[section for section in sections if section],
        method=list(_method(result)),
    )


def _check_match(result: FatigueResult, subject: Subject) -> None:
    for name, scenario in result.scenarios.items() if subject else ():
        model = subject.model(name)
        if model.structure.members != list(scenario.members) or result.age not in (None, model.age):
            raise InputError("the result has other members, or another age, than this study. Run the study again.")


def _attempt(part: Iterator[Block]) -> list[Block]:
    """What explains the answer may be out of reach where the answer was not. The report then says why."""
    blocks: list[Block] = []
    try:
        for block in part:
            blocks.append(block)
    except FatigueError as error:
        blocks.append(Absent(f"Not shown: {error}"))
    return blocks


def _warnings(result: FatigueResult) -> Iterator[str]:
    for warning, names in result.scenarios_by_warning.items():
        quoted = ", ".join(f'"{name}"' for name in names)
        yield warning if len(names) == len(result.scenarios) else f"scenario {quoted}: {warning}"


def _method(result: FatigueResult) -> Iterator[tuple[str, str]]:
    yield "Target", f"{result.criterion} reliability index of {result.target_beta:g}"
    yield "Horizon", f"{result.horizon:.6g} years"
    for name, scenario in result.scenarios.items():
        samples = f", {scenario.samples:,} points" if scenario.samples else ""
        worth = f" worth {scenario.effective_samples:,.0f}" if samples and scenario.effective_samples else ""
        yield f'Method, scenario "{name}"', f"{scenario.method}{samples}{worth}"
    yield "Precision asked for", f"{result.precision:g} in the index"
    yield "Seed", str(result.seed)

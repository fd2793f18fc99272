"""The reports of plans."""

from collections.abc import Iterator, Mapping
from datetime import date

import openturns as ot

from ot_fatigue.core.description import fields_in_words, in_words
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.files.schema.document import PRIOR
from ot_fatigue.planning.detection import draw_detection_curves
from ot_fatigue.planning.front import MaintenanceResult
from ot_fatigue.planning.policy import PolicyValue
from ot_fatigue.planning.risk import RiskResult
from ot_fatigue.planning.schedule import ScheduleResult
from ot_fatigue.reliability.wording import index_text, legend
from ot_fatigue.reports.dates import age_text
from ot_fatigue.reports.html.answer import due_fact
from ot_fatigue.reports.html.inputs import input_sections
from ot_fatigue.reports.html.page import Block, Fact, Figure, Page, Section
from ot_fatigue.reports.html.stresses import ranges_table
from ot_fatigue.reports.html.subject import Subject
from ot_fatigue.reports.planning import (
    maintenance_tables,
    money,
    optimisation_graphs,
    risk_tables,
    schedule_tables,
    when,
)
from ot_fatigue.reports.tables import Line, Table


def schedule_page(result: ScheduleResult, subject: Subject) -> Page:
    """The latest inspections that hold the target."""
    opened = subject.opened
    technique = next((name for name, each in _techniques(subject).items() if each is result.technique), "the technique")
    *visits, verdict = schedule_tables(result, technique, opened)
    lost, held = result.lost_at is not None, result.horizon if result.lost_at is None else result.lost_at
    alarms = [f"No schedule holds the target: it is LOST at {age_text(held, opened)}. Do not use these visits."] * lost
    if result.overdue_since is not None:
        alarms.append(
            f"An inspection is OVERDUE: the index fell to its target at {age_text(result.overdue_since, opened)}."
        )
    whose = "each inspected member" if result.each_member else "the bridge"
    facts = [
        _first_visit(result, opened),
        Fact("Visits", str(len(result.visits)), f"From {age_text(result.start, opened)}.", "bad" if lost else ""),
        Fact("Technique", technique, f"On {'every member' if result.members == 'all' else in_words(result.members)}."),
        Fact(
            "Target lost at" if lost else "Target held to",
            f"{held:.1f} years",
            f"The {result.criterion} index of {whose} at {result.target_beta:g}.",
            "bad" if lost else "",
        ),
    ]
    caption = (
        "The index falls until each visit, and rises when that finds nothing. Where it is too safe, it is left out."
    )
    curves = draw_detection_curves({technique: result.technique})
    return Page(
        kind="Inspection schedule",
        title=subject.title or "Untitled bridge",
        facts=facts,
        summary=[_history(result.scenario), verdict, *visits],
        alarms=alarms,
        warnings=result.warnings,
        sections=[
            Section(
                "Reliability under the schedule",
                [
                    Figure([result.drawReliabilityIndex()], caption, 3.0),
                    Figure([curves], "What the technique finds.", 2.2),
                ],
            ),
            *_plan_inputs(subject, result.scenario, result.start, costs=False),
        ],
        method=[
            *_terms(result),
            ("Technique", "; ".join(map(": ".join, fields_in_words(result.technique)))),
            ("Members inspected", result.members if isinstance(result.members, str) else ", ".join(result.members)),
            ("Least interval", f"{result.min_interval:g} years"),
            ("Method", result.method),
            ("Seed", str(result.seed)),
        ],
    )


def _history(scenario: str) -> Line:
    if scenario == PRIOR:
        return Line("This plan is for the prior: no past inspection or repair is counted.")
    return Line(f'This plan follows the history of scenario "{scenario}".')


def _first_visit(result: ScheduleResult, opened: date | None) -> Fact:
    label = "Next inspection"
    if not result.visits:
        return Fact(label, "None needed", "For this target, up to the horizon.")
    if result.overdue_since is not None:
        return Fact(label, "Overdue", "It is due at once.", "bad")
    return due_fact(result.visits[0].time, result.start, opened, "The first of the visits.")


def _terms(result: ScheduleResult | RiskResult) -> list[tuple[str, str]]:
    return [
        ("History", f'scenario "{result.scenario}", to the age of {result.start:.4g}'),
        ("Target", f"{result.criterion} reliability index of {result.target_beta:g}"),
        ("Horizon", f"{result.horizon:.6g} years"),
    ]


def risk_page(result: RiskResult, subject: Subject) -> Page:
    """Policies by their expected cost and their reliability."""
    best = result.getCheapest(meeting_target=True)
    shown = best or result.getCheapest() or result.never
    tables = [part for part in risk_tables(result, subject.opened) if isinstance(part, Table)]
    values = (result.never, *result.stated, *result.front)
    alarms = ["NO policy meets the target. The one shown is only the cheapest."] * (best is None)
    if any(value.status == "failed" for value in values):
        alarms.append(
            "The index of some policies FAILED: the sample cannot tell it. This says nothing of their safety."
        )
    index = "Least annual index" if result.criterion == "annual" else "Index at the horizon"
    error = "" if shown.standard_error is None else f" Standard error {shown.standard_error:.2f}."
    facts = [
        Fact("Policy", shown.policy.name or "Unnamed", "The cheapest" + " that meets the target" * bool(best) + "."),
        due_fact(shown.times[0], result.start, subject.opened, f'With "{shown.policy.technique}".')
        if shown.times
        else Fact("Next inspection", "None", "This policy never inspects."),
        Fact(
            "Expected cost",
            money(shown.cost),
            f"Standard error {money(shown.cost_standard_error)}. Never inspecting: {money(result.never.cost)}.",
        ),
        Fact(
            index,
            index_text(shown.beta, shown.status),
            f"The target is {result.target_beta:g}.{error}",
            "" if best else "bad",
        ),
    ]
    caption = "Expected discounted cost against reliability. A policy with no index is left out."
    meanings = [Line(text) for text in legend((value.status for value in values), result.horizon)]
    front, *others = optimisation_graphs(result, _techniques(subject))
    return Page(
        kind="Risk-based inspection plan",
        title=subject.title or "Untitled bridge",
        facts=facts,
        summary=[_history(result.scenario), Line(_policy(shown)), _costs(shown)],
        alarms=alarms,
        warnings=result.warnings,
        sections=[
            Section("Policies", [Figure([front], caption, 3.0), tables[-1], *meanings]),
            *(
                [Section("What to inspect", [*tables[:-1], *_figure(others, "What each technique finds.")])]
                * bool(others or tables[1:])
            ),
            *_plan_inputs(subject, result.scenario, result.start),
        ],
        method=[
            *_terms(result),
            (
                "Method",
                f"{result.samples:,} weighted lives of the bridge, the same for every policy and unseen by the search",
            ),
            ("Seed", str(result.seed)),
        ],
    )


def _policy(value: PolicyValue) -> str:
    policy = value.policy
    if not value.times:
        return "The policy is never to inspect."
    members = "every member" if policy.members == "all" else ", ".join(policy.members)
    repaired = f"whose reading is {policy.repair_above:g} mm or more" if policy.repair_above else "that is found"
    ages = ", ".join(f"{time:.4g}" for time in value.times)
    return f'Inspect {members} with "{policy.technique}" at the age of {ages}, and repair every crack {repaired}.'


def _costs(value: PolicyValue) -> Table:
    row = [
        *map(money, (value.inspection_cost, value.repair_cost, value.failure_cost, value.cost)),
        f"{value.repairs:.2g}",
    ]
    headers = ["Inspections", "Repairs", "Failure", "Total", "Number of repairs"]
    return Table("Its expected costs, discounted to the start of the plan", headers, [row], labels=0)


def maintenance_page(result: MaintenanceResult, subject: Subject) -> Page:
    """The plans of Huang et al. 2016."""
    values, parts = [*result.front, *result.stated], maintenance_tables(result)
    cheapest, longest = min(values, key=lambda v: v.cost), max(values, key=lambda v: v.expected_life)
    facts = [
        Fact("Member", result.model.name, f"{len(result.front)} plans on the front, and {len(result.stated)} stated."),
        Fact("Left alone", f"{result.model.life:.1f} years", "Until the mean crack is critical: no safe life."),
        Fact(
            "Cheapest plan",
            money(cheapest.cost),
            f"{cheapest.expected_life:.1f} years; visits: {when(cheapest.plan.times)}.",
        ),
        Fact(
            "Longest expected life",
            f"{longest.expected_life:.1f} years",
            f"For {money(longest.cost)}; visits: {when(longest.plan.times)}.",
        ),
    ]
    front, *others = optimisation_graphs(result, _techniques(subject))
    caption = "No plan on the front is both cheaper and longer-lived than another."
    return Page(
        kind="Maintenance plans",
        title=subject.title or result.model.name,
        facts=facts,
        summary=[part for part in parts if isinstance(part, Line)],
        warnings=result.warnings,
        sections=[
            Section("Plans", [Figure([front], caption, 3.0), *(part for part in parts if isinstance(part, Table))]),
            Section(
                "The crack",
                [
                    *_figure(others[:2], "The crack as it grows, and is found."),
                    *_figure(others[2:], "The mean crack under a plan."),
                ],
            ),
            *_plan_inputs(subject, result.scenario, 0.0),
        ],
        method=[
            ("Objectives", "expected life and life-cycle cost (Huang et al. 2016, Eq. 12 to 19)"),
            ("Search", "NSGA-II" if result.front else "none: only the stated plans are valued"),
            ("Seed", str(result.seed)),
        ],
    )


def _techniques(subject: Subject) -> Mapping[str, Technique]:
    return subject.study.techniques if subject.study else {}


def _figure(graphs: list[ot.Graph], caption: str) -> Iterator[Block]:
    if graphs:
        yield Figure(graphs, caption, 2.1, alike=False)


def _plan_inputs(subject: Subject, scenario: str, start: float, *, costs: bool = True) -> list[Section]:
    inputs, *rest = input_sections(subject, [scenario], scenario)
    blocks = [*inputs.blocks, *([ranges_table(subject.model(scenario), start)] if subject else [])]
    if costs and subject.study:
        document = subject.study.document
        rows = [*fields_in_words(document.costs)]
        if document.risk:
            repair = document.repair[document.risk.repair]
            rows.append(("a repair leaves", in_words({"size": repair.size, **repair.changes})))
        blocks.append(Table("Costs, in the study's currency", ["Name", "Value"], rows, labels=2))
    return [Section(inputs.title, blocks), *rest]

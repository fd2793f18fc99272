"""What the report's lives depend on."""

from collections.abc import Iterator

from ot_fatigue.core.drawing import BLUE
from ot_fatigue.reliability.governing import form_on
from ot_fatigue.reliability.wording import life_text
from ot_fatigue.reports import lives
from ot_fatigue.reports.html.lead import COLUMNS, Lead
from ot_fatigue.reports.html.page import Absent, BarTable, Block


def importance_blocks(lead: Lead) -> Iterator[Block]:
    """The method's own factors, or else those of a FORM run."""
    own, horizon = lead.scenario, lead.result.horizon
    note = "Each variable's part in the scatter at the design point, at the member's life or else the horizon."
    if any(curve.importance_factors for curve in own.members.values()):
        form, title = own, f"Importance factors, by {own.method}"
    else:
        lead.require_life()
        form = form_on(lead.subject.model(lead.name), lead.drawn, lead.settings)
        title = "Importance factors, from a separate FORM run"
        note += (
            f" The lives above are by {own.method}. FORM is run only for these factors, on one detail of each of "
            "these members, with the evidence on them and the first finds elsewhere. The nearer its life is to "
            "the assessed one, the better its factors stand for the result."
        )
    for name in lead.drawn:
        if not form.members[name].importance_factors:
            reason = "too safe for FORM to reach" if form.members[name].life_status == "past_horizon" else "FAILED"
            yield Absent(f'No factors for "{name}": {reason}.')
    if found := {name: factors for name in lead.drawn if (factors := form.members[name].importance_factors)}:
        roles = list(dict.fromkeys(role for factors in found.values() for role in factors))
        rows = [[role, *(f"{f[role]:.0%}" if role in f else "" for f in found.values())] for role in roles]
        bars = [(next(iter(found.values())).get(role, 0.0), BLUE) for role in roles]
        for label, each in (("Life by FORM", form), ("Life as assessed", own)) if form is not own else ():
            rows.append([label, *(life_text(each.members[name], horizon) for name in found)])
            bars.append((0.0, ""))
        yield BarTable(title, ["Variable", *found], rows, notes=[note, "The bars are the first member's."], bars=bars)


def influence_blocks(lead: Lead) -> Iterator[Block]:
    """The uncertain parameters of the model, and what the evidence did."""
    yield from lives.sensitivity(lead.scenario, lead.drawn, COLUMNS)
    yield from lives.updates({lead.name: lead.scenario})

"""What a valid study holds, and what checking it could not see."""

from typing import Any

from ot_fatigue.files.study import Study
from ot_fatigue.reports.tables import Line, Part


def _unchecked(study: Study) -> list[str]:
    notes = []
    if study.script:
        notes.append(f"{study.script.name} was not run, so its model, nodes and elements are not checked.")
    if study.outline is None:
        notes.append("Which of the elements are members is known only once the bridge is solved.")
    return notes


def contents_data(study: Study) -> dict[str, Any]:
    """For JSON. `members` is left out where the bridge decides them."""
    members = {} if study.outline is None else {"members": [member.name for member in study.outline]}
    return {"title": study.title, **members, "scenarios": study.scenarios, "unchecked": _unchecked(study)}


def contents(study: Study) -> list[Part]:
    """For the terminal."""
    counts = {} if study.outline is None else {"member": len(study.outline)}
    counts |= {"scenario": len(study.scenarios), "event": sum(map(len, study.events.values()))}
    held = ", ".join(f"{count:,} {what}{'s' * (count != 1)}" for what, count in counts.items())
    return [Line(f"{study.path} is valid: {held}."), *map(Line, _unchecked(study))]

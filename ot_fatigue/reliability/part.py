"""A few of a bridge's members as a model of their own."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from ot_fatigue.evidence.events import Event
from ot_fatigue.reliability.model import FatigueModel


def touches(model: FatigueModel, event: Event, member: str) -> bool:
    """Whether an event applies to this member, by its name or through its group."""
    own = model.structure.details_of(member)[0]
    return event.members == "all" or any(own in model.structure.details_of(name) for name in event.members)


def part_of(model: FatigueModel, members: Collection[str], events: Iterable[Event]) -> FatigueModel:
    """One detail of each of these members, in series, with what these events did to them."""
    named = ((event, [name for name in members if touches(model, event, name)]) for event in events)
    part = replace(
        model,
        members=[replace(member, count=1, group=None) for member in model.members if member.name in members],
        events=[replace(event, members=names) for event, names in named if names],
        cut_sets=None,
        dependence=(),
    )
    links = [link for link in model.dependence if set(link.roles) <= set(part.space.names)]
    return replace(part, dependence=links) if links else part

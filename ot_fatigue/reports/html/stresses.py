"""The report's influence lines and spectra."""

from collections.abc import Iterator, Sequence

import numpy as np

from ot_fatigue.core.drawing import graph, line, nth_style
from ot_fatigue.coupling import Stresses
from ot_fatigue.loading.history import Loading
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reports.drawings import draw_exceedance, draw_influence_lines
from ot_fatigue.reports.html.lead import Lead
from ot_fatigue.reports.html.page import Absent, Block, Figure
from ot_fatigue.reports.spectra import spectra_table
from ot_fatigue.reports.tables import Table

MOST_TRACKS = 4


def stress_blocks(lead: Lead) -> Iterator[Block]:
    """The spectra are those of today, or else of the horizon."""
    model, drawn, age = lead.subject.model(lead.name), lead.drawn, lead.now
    loadings = _loadings(model)
    yield from _influence_lines(lead.stresses, drawn)
    graphs = (
        [drawing] if (drawing := draw_exceedance({name: loadings[name].spectrum_at(age) for name in drawn})) else []
    )
    caption = f"A year's cycles at the age of {age:.4g}, without the load scale, stress factors or stress changes."
    if any(len(loadings[name].starts) > 1 for name in drawn):
        ages = np.linspace(0, lead.result.horizon, 301)
        yearly = [np.diff(loadings[name].moment(3.0, ages)) / np.diff(ages) for name in drawn]
        lines = [line((ages[1:] + ages[:-1]) / 2, yearly[k], name, *nth_style(k)) for k, name in enumerate(drawn)]
        graphs.append(graph("Loading through the years", "Age (years)", "Yearly sum of n S³ (MPa³)", lines))
        caption += " The loading changes with the years, and the lives follow it."
    yield (
        Figure(graphs, caption, 2.3, alike=False)
        if graphs
        else Absent(f"These members have no cycles at the age of {age:.4g}.")
    )
    yield ranges_table(model, age)


def ranges_table(model: FatigueModel, age: float) -> Table:
    """The most damaged members' spectra at this age."""
    spectra = {name: loading.spectrum_at(age) for name, loading in _loadings(model).items()}
    return spectra_table(spectra, age, "The command spectra gives all.")


def _loadings(model: FatigueModel) -> dict[str, Loading]:
    return {member.name: Loading(member.eras, (), member.corrosion) for member in model.members}


def _influence_lines(stresses: Stresses | None, drawn: Sequence[str]) -> Iterator[Block]:
    lines = {name: stresses.influence_lines(name) for name in drawn if name in stresses.lengths} if stresses else {}
    if not lines:
        yield Absent("There are no influence lines to show: these members come with their spectra.")
        return
    tracks = list(dict.fromkeys(track for own in lines.values() for track in own))
    graphs = [
        draw_influence_lines({name: own[track] for name, own in lines.items() if track in own}, track)
        for track in tracks[:MOST_TRACKS]
    ]
    more = f" The first {MOST_TRACKS} of {len(tracks)} tracks." * (len(tracks) > MOST_TRACKS)
    caption = "Static stress under an axle of 1 kN, without impact or any model update. Tension is positive."
    yield Figure(graphs, caption + more, 2.3)

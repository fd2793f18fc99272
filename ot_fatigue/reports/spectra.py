"""Members' spectra, for the terminal and for JSON."""

from collections.abc import Mapping
from typing import Any

from ot_fatigue.loading.spectrum import Spectrum
from ot_fatigue.reports.tables import Table

MOST_ROWS = 30


def spectra_data(spectra: Mapping[str, Spectrum], age: float) -> dict[str, Any]:
    """Every cycle, unbinned."""
    keys = ("ranges", "cycles_per_year", "means")
    members = {
        name: {key: values.tolist() for key in keys if (values := getattr(spectrum, key)) is not None}
        for name, spectrum in spectra.items()
    }
    return {"at": age, "members": members}


def spectra_table(spectra: Mapping[str, Spectrum], age: float, rest: str = "--json gives all.") -> Table:
    """The most damaged first. `rest` says where those that are left out can be had."""
    ranked = sorted(spectra.items(), key=lambda item: -float(f"{item[1].moment(3):.6e}"))
    notes = ["The equivalent range does the same damage in as many cycles, for m = 3."]
    if len(ranked) > MOST_ROWS:
        notes.append(f"The {MOST_ROWS} most damaged of {len(ranked):,} members. {rest}")
    headers = ["Member", "Largest range", "Equivalent range", "Cycles a year", "Sum of n S^3"]
    rows = [[name, *_figures(spectrum)] for name, spectrum in ranked[:MOST_ROWS]]
    return Table(f"Stress ranges in MPa at the age of {age:.4g}", headers, rows, notes=notes)


def _figures(spectrum: Spectrum) -> list[str]:
    cycles, moment = spectrum.cycles_per_year.sum(), spectrum.moment(3)
    largest = spectrum.ranges[spectrum.cycles_per_year > 0].max(initial=0)
    return [f"{largest:.1f}", f"{(moment / cycles) ** (1 / 3) if cycles else 0:.1f}", f"{cycles:,.0f}", f"{moment:.3e}"]

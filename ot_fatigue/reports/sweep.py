"""A speed sweep, for the terminal and for JSON."""

from typing import Any

import numpy as np

from ot_fatigue.coupling import SpeedSweep
from ot_fatigue.reports.tables import Part, Table

MOST_MEMBERS, MOST_SPEEDS, BAR = 12, 30, 30


def sweep_data(sweep: SpeedSweep, m: float) -> dict[str, Any]:
    """Damage is the sum of n S^m of one passage."""
    members = {
        name: {
            "largest_range": sweep.largest_range[name].tolist(),
            "damage": damage.tolist(),
            "static_damage": sweep.static_damage[name],
            "worst_speed": sweep.worst_speed(name),
        }
        for name, damage in sweep.damage.items()
    }
    return {"speeds": sweep.speeds.tolist(), "frequencies": sweep.frequencies.tolist(), "m": m, "members": members}


def sweep_tables(sweep: SpeedSweep, m: float) -> list[Part]:
    """The most damaged member by speed, then each member's worst speed."""
    names = sorted(sweep.damage, key=lambda name: -sweep.damage[name].max())

    def row(name: str, k: int) -> list[str]:
        static = sweep.static_damage[name]
        ratio = f"{sweep.damage[name][k] / static:.2f}" if static else "no static stress"
        return [f"{sweep.speeds[k]:g}", f"{sweep.largest_range[name][k]:.1f}", ratio]

    headers, damage = ["Speed (km/h)", "Largest range (MPa)", "Damage / static"], sweep.damage[names[0]]
    # Each row is the worst of its band of speeds, so that no peak falls between rows.
    bands = np.array_split(np.arange(len(damage)), min(len(damage), MOST_SPEEDS))
    peaks = [int(band[damage[band].argmax()]) for band in bands]
    bars = [("#" * round(BAR * damage[k] / (damage.max() or 1))).ljust(BAR, ".") for k in peaks]
    by_speed = [[*row(names[0], k), bar] for k, bar in zip(peaks, bars, strict=True)]
    by_member = [[name, *row(name, int(sweep.damage[name].argmax()))] for name in names[:MOST_MEMBERS]]
    notes = [f"Damage is the sum of n S^{m:.4g} of one passage. --json gives every member and speed."]
    if len(sweep.frequencies):
        notes.append("The lowest frequencies are " + ", ".join(f"{f:.2f}" for f in sweep.frequencies[:6]) + " Hz.")
    return [
        Table(f"Member {names[0]}, by speed", [*headers, "Damage"], by_speed, labels=0),
        Table("Each member's worst speed", ["Member", *headers], by_member, notes=notes),
    ]

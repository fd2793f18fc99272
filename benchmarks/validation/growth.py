"""Growth laws, geometries and fracture, against fixed steps of time."""

import math

import ot_fatigue as otf
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table
from tests.damage.stepwise import grow, newman_raju
from tests.damage.test_growth import BASE, LAWS, STEPS, by_size, crack, edge, life, paris, steady

TITLE = "Crack growth"
THICKNESS, WIDTH, ASPECT = 20.0, 400.0, 0.3
PEER = {"stress": 659.9935186733534, "thickness": 6.310453838040592, "depth": 0.89, "half_length": 2.67}
PEER_INTENSITY = 35.744426954844926
"""MPa sqrt(m) at the deepest point, in a plate twice as wide as thick: a regression value of UKAEA's PROCESS."""


def _edge_crack(name: str) -> tuple[float, float]:
    fields, rate, cycles, failed = LAWS[name]
    ours = life(crack(**fields))
    return grow([BASE["initial_size"]], edge, rate, cycles, failed, ours / STEPS)[0], ours


def _surface_crack(bending: float) -> tuple[float, float]:
    def factors(depth: float, half_length: float) -> list[float]:
        tips = (newman_raju(depth, half_length, THICKNESS, WIDTH / 2, angle) for angle in (math.pi / 2, 0.0))
        return [tension * (1 - bending + bending * eased) for tension, eased in tips]

    ours = life(crack(geometry=otf.SurfaceCrack(THICKNESS, WIDTH, ASPECT, grows="both", bending=bending)))
    sizes = [BASE["initial_size"], BASE["initial_size"] / ASPECT]
    return grow(sizes, factors, paris, steady(), lambda time, depth, _: by_size(time, depth), ours / STEPS)[0], ours


def compare() -> Section:
    lives = {f"Edge crack: {name}": _edge_crack(name) for name in LAWS}
    lives |= {f"Surface crack, growing both ways: {share:.0%} bending": _surface_crack(share) for share in (0.0, 0.5)}
    stepped, ours = zip(*lives.values(), strict=True)
    geometry = otf.SurfaceCrack(PEER["thickness"], 2 * PEER["thickness"], PEER["depth"] / PEER["half_length"])
    intensity = PEER["stress"] * float(geometry(PEER["depth"])) * math.sqrt(math.pi * PEER["depth"] / 1000)
    reference, own, gap = beside(PEER_INTENSITY, intensity, ".6f", 4)
    return Section(
        [Finding("Growth laws, surface cracks, fracture", "Fixed steps", largest_gap(ours, stepped), 0.005, "{:.2%}")],
        [
            f"""The reference is section 2.3 of Imam and Kaliyaperumal in plain Python, with {STEPS:,} steps to a life.
            It shares no code with the package, but both were written from one reading of the equations. Lives are in
            years, under a made-up spectrum of three ranges. In the cases `toughness`, `diagram` and `collapse` the
            crack fractures.""",
            table(
                ["Case", "Fixed steps", "Ours", "Gap"], ([name, *beside(*two, ".2f", 2)] for name, two in lives.items())
            ),
            f"""Newman and Raju's stress intensity has one outside check, in tension at the deepest point. UKAEA's
            PROCESS code gives {reference} MPa sqrt(m) for a crack {PEER["depth"]} mm deep and {2 * PEER["half_length"]}
            mm long. Ours is {own}, a gap of {gap}.""",
        ],
    )

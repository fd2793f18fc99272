"""Each method against the studies of tests/reference."""

import json
import math
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.validation.section import Finding, Section, beside, table
from benchmarks.validation.sources import REFERENCE, read_json, solved
from ot_fatigue.files.results import result_json
from tests.reference.compare import result_faults

TITLE = "Reference studies"
SAMPLED = "importance_sampling"
STUDIES = {
    "calumet": ("Ten members; inspections, measurements, repairs", "Quadrature", ("integration", SAMPLED)),
    "samseung": ("Five girders; a change of stress", "Quadrature", ("integration", SAMPLED)),
    "stiffeners": ("Every kind of event; large measured cracks", "Quadrature", ("integration", SAMPLED)),
    "pratt": ("An OpenSeesPy truss under trains", "Direct stiffness, quadrature", ("integration", SAMPLED)),
    "whole_bridge": ("300 members", "Quadrature", ("integration",)),
    "riveted": ("A bilinear S-N curve", "Quadrature", (SAMPLED,)),
    "two_stage": ("A two-stage law with a threshold", "8 million samples", (SAMPLED,)),
    "gamma_rib": ("The Gamma process", "Closed form", ("closed_form",)),
}
PARIS = ("calumet", "samseung", "stiffeners", "pratt")
APPROXIMATED = (*PARIS, "riveted", "two_stage")
APPROXIMATIONS = ("form", "sorm")


class Pair(NamedTuple):
    """One index. Ours is infinite where the method gave none."""

    scenario: str
    member: str | None
    reference: float
    ours: float

    @property
    def gap(self) -> float:
        return self.ours - self.reference


def pairs(study: str, method: str) -> Iterator[Pair]:
    """Every index from -2 to 5 that the reference gives."""
    for name, want in read_json(REFERENCE / f"{study}.json")["scenarios"].items():
        for member, curve in [*want["members"].items(), (None, want["system"])]:
            for ours, right in zip(solved(study, method).getReliabilityIndex(member, name), curve["beta"], strict=True):
                if right is not None and -2 <= right <= 5:
                    yield Pair(name, member, right, math.inf if ours is None else ours)


def worst(compared: list[Pair]) -> Pair:
    return max(compared, key=lambda pair: abs(pair.gap))


def _life(study: str, method: str) -> str:
    """The system's, before updating."""
    reference = read_json(REFERENCE / f"{study}.json")["scenarios"]["prior"]["system"]["life"]
    return "{} / {} ({})".format(*beside(reference, solved(study, method).getFatigueLife(scenario="prior"), ".2f"))


def _accurate(study: str, method: str) -> list[str]:
    result, path = solved(study, method), REFERENCE / f"{study}.json"
    pair = worst(compared := list(pairs(study, method)))
    faults = list(result_faults(json.loads(result_json(result)), path, exact=method != SAMPLED))
    return [
        *(f"`{study}`", f"`{method}`", str(len(compared))),
        *(f"{pair.reference:.4f}", f"{pair.ours:.4f}", f"{pair.gap:+z.4f}"),
        _life(study, method),
        f"**{len(faults)} faults**" if faults else "Passes",
    ]


def _span(compared: list[Pair]) -> str:
    gaps = [pair.gap for pair in compared if math.isfinite(pair.gap)]
    missing = f"; {len(compared) - len(gaps)} not given" if len(gaps) < len(compared) else ""
    return f"{min(gaps):+z.3f} to {max(gaps):+z.3f}{missing}" if gaps else missing.lstrip("; ")


def compare() -> Section:
    runs = [(study, method) for study, (*_, methods) in STUDIES.items() for method in methods]
    exact = [pair for study, method in runs if method != SAMPLED for pair in pairs(study, method)]
    sampled = [pair for study, method in runs if method == SAMPLED for pair in pairs(study, method)]
    rough = {
        (study, method, updated): [pair for pair in pairs(study, method) if (pair.scenario != "prior") == updated]
        for study in APPROXIMATED
        for method in APPROXIMATIONS
        for updated in (False, True)
    }
    smooth = [pair for (s, _, updated), each in rough.items() if s in PARIS and not updated for pair in each]
    everything = [pair for each in rough.values() for pair in each if math.isfinite(pair.gap)]
    promised = [p for p in rough["calumet", "form", True] if p.member in ("13", "27") and int(p.scenario) <= 6]
    beta = "{:.3f} in beta"
    return Section(
        [
            Finding("`integration`, `closed_form`", "Quadrature", abs(worst(exact).gap), 0.01, "{:.4f} in beta"),
            Finding("`importance_sampling`", "Quadrature; Monte Carlo", abs(worst(sampled).gap), 0.05, beta),
            Finding("`form`, `sorm`: the Paris studies, no evidence", "Quadrature", abs(worst(smooth).gap), 0.05, beta),
            Finding(
                "`form`, `sorm`: any study",
                "Quadrature; Monte Carlo",
                abs(worst(everything).gap),
                0.2,
                beta,
                "confirm them by another method",
            ),
        ],
        [
            """The answers in `tests/reference` are from solvers that use neither OpenTURNS nor OpenSees. Those by
            quadrature are good to 0.003 in beta, and the sampled one to 0.006.""",
            table(["Study", "Covers", "Answers by"], ([f"`{name}`", *each[:2]] for name, each in STUDIES.items())),
            """Every index from -2 to 5 is compared, for each member, scenario and time, and the one with the largest
            gap is shown. The life is the system's before updating, in years. `compare.py` also checks every life, and
            that each sampling error accounts for its gap.""",
            table(
                ["Study", "Method", "Indices", "Reference", "Ours", "Gap", "Life: reference / ours", "`compare.py`"],
                (_accurate(*run) for run in runs),
            ),
            """FORM and SORM give no error of their own, so here is the span of their gaps in beta. **A positive gap is
            on the unsafe side.**""",
            table(
                ["Study", "Method", "Before updating", "After updating", "Life: reference / ours"],
                (
                    [
                        f"`{study}`",
                        f"`{method}`",
                        *(_span(rough[study, method, u]) for u in (False, True)),
                        _life(study, method),
                    ]
                    for study in APPROXIMATED
                    for method in APPROXIMATIONS
                ),
            ),
            f"""They are worst after measuring a crack, whose posterior is thin and curved, and at the corners that a
            threshold puts in the limit state. Their error can grow further with the number of measurements. For members
            13 and 27 of `calumet` in scenarios 1 to 6, where the target is 0.2, `form` is within
            {abs(worst(promised).gap):.3f}.""",
        ],
    )

"""The tables of docs/validation.md: each method's gap from the reference studies, and lives beside the papers'."""

import json
import warnings
from functools import cache
from pathlib import Path

import ot_fatigue as otf

REFERENCE = Path(__file__).parents[1] / "tests/reference"
METHODS = ("integration", "importance_sampling", "sorm", "form")

# Lee et al. 2017, Tables 4 to 6: members 13 and 27, and the system.
CALUMET = {
    "prior": (75.4, 78.2, 70.7),
    "1": (88.8, 84.2, 79.7),
    "2": (97.9, 88.1, 85.0),
    "3": (92.5, 85.8, 81.9),
    "4": (94.2, 88.8, 84.2),
    "5": (73.3, 75.3, 69.0),
    "6": (63.6, 70.7, 62.5),
    "7": (54.2, 65.3, 54.1),
    "8": (61.6, 65.4, 60.2),
}
# Lee, Samseung Bridge, Tables 3 and 5: girder 2.
SAMSEUNG = {"prior": (87,), "updated": (92,), "1": (102,), "2": (120,), "3": (98,), "4": (80,), "5": (108,)}


@cache
def run(study, method, scenarios=None):
    return otf.read_study(REFERENCE / f"{study}.toml").run(scenarios, method=method)


def gap(study, method, updated):
    """The largest difference in any index from -2 to 5, before or after updating."""
    gaps = []
    for name, want in json.loads((REFERENCE / f"{study}.json").read_text())["scenarios"].items():
        for member, curve in [*want["members"].items(), (None, want["system"])] if (name != "prior") == updated else ():
            pairs = zip(run(study, method).getReliabilityIndex(member, name), curve["beta"], strict=True)
            gaps += [abs(ours - right) for ours, right in pairs if right is not None and -2 <= right <= 5]
    return f"{max(gaps):.2g}"


def table(headers, rows):
    for cells in (headers, ["---"] * len(headers), *rows):
        print("|", " | ".join(cells), "|")
    print()


def lives(study, published, members):
    def row(scenario):
        results = run(study, "msr", tuple(published)), run(study, "integration")
        ours = [[result.getCurve(member, scenario).life for member in members] for result in results]
        cells = (
            " / ".join(f"{life:.1f}" if life else "none" for life in each) for each in (published[scenario], *ours)
        )
        return [scenario, *cells]

    table(["Scenario", "Paper", "`msr`", "`integration`"], map(row, published))


if __name__ == "__main__":
    warnings.simplefilter("ignore", otf.FatigueWarning)
    studies = dict.fromkeys(("calumet", "samseung", "stiffeners", "pratt"), METHODS) | {"whole_bridge": METHODS[:1]}
    rows = [
        [f"`{study}`", *(f"{gap(study, m, False)} / {gap(study, m, True)}" if m in methods else "" for m in METHODS)]
        for study, methods in studies.items()
    ]
    table(["Study", *(f"`{method}`" for method in METHODS)], rows)
    lives("calumet", CALUMET, ("13", "27", None))
    lives("samseung", SAMSEUNG, ("2",))

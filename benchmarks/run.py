"""Speed and peak memory of whole processes, as ratios to a plain OpenTURNS script that is timed in the same run.

python benchmarks/run.py [WORD ...]     only the rows whose name holds one of these words
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
REFERENCE, EXAMPLES = HERE.parent / "tests/reference", HERE.parent / "examples"
COMMAND = [sys.executable, "-m", "ot_fatigue"]


def measure(*command):
    """Wall seconds, peak resident megabytes, and what it printed."""
    with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as complaints:
        start = time.perf_counter()
        process = subprocess.Popen([*map(str, command)], stdout=printed, stderr=complaints)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        printed.seek(0)
        complaints.seek(0)
        if status:
            sys.exit(f"{command} failed:\n{complaints.read()}")
        return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), printed.read()


def large_study(folder, count):
    """Made-up members, each with a stress of its own; one crack is measured and the rest are found clear."""
    text = (REFERENCE / "whole_bridge.toml").read_text()
    technique = text[text.index("[technique.") : text.index("[[scenario]]")]
    members = "".join(
        f'[[member]]\nname = "M{k}"\nspectrum = {{ ranges = [{26 - 14 * k / count}], cycles_per_year = [10000] }}\n'
        for k in range(count)
    )
    clear = ", ".join(f'"M{k}"' for k in range(1, count))
    scenario = f"""[[scenario]]
name = "campaign"
events = [
  {{ time = 50, kind = "measured", members = ["M0"], technique = "standard", size = 0.6 }},
  {{ time = 50, kind = "no_detection", members = [{clear}], technique = "standard" }},
]
"""
    path = folder / f"{count}.toml"
    path.write_text(text[: text.index("[[member]]")] + members + technique + scenario)
    return path


def rows(folder):
    """Each row's name, its target in units, and its command."""
    calumet = [*COMMAND, "run", REFERENCE / "calumet.toml", "--method"]
    yield "calumet, integration", 0.1, [*calumet, "integration"]
    yield "calumet, importance_sampling", 1, [*calumet, "importance_sampling"]
    yield "calumet, form", 0.3, [*calumet, "form"]
    yield "whole_bridge", 0.1, [*COMMAND, "run", REFERENCE / "whole_bridge.toml"]
    for count in (100, 500, 1000, 5000):
        yield f"{count} members", 0.5 if count == 1000 else None, [*COMMAND, "run", large_study(folder, count)]
    for tool in ("ot-fatigue", "SystemFORM", "Pystra"):
        yield f"series of five, {tool}", None, [sys.executable, HERE / "series.py", tool]
    rib = [*COMMAND, "optimise", EXAMPLES / "stiffening_rib.toml", "--interventions", 2]
    yield "planning: the rib's front for two interventions", 0.1, rib
    schedule = [*COMMAND, "schedule", REFERENCE / "calumet.toml", "--technique", "standard", "--horizon", 150]
    yield "planning: a schedule for calumet to 150 years", 0.3, schedule
    yield "planning: risk-based policies for calumet", 2, [*COMMAND, "optimise", EXAMPLES / "calumet_planning.toml"]
    yield "--help", None, [*COMMAND, "--help"]


def main(words):
    _, memory, printed = measure(sys.executable, HERE / "baseline.py")
    unit = float(printed.split()[-1])
    print(f"One unit is {unit:.1f} s and {memory:.0f} MB, on {os.cpu_count()} cores.\n")
    print("| Work | Seconds | Units | Target | Peak MB | |\n|---|---|---|---|---|---|")
    measured = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, target, command in rows(Path(folder)):
            if not words or any(word in name for word in words):
                seconds, memory, printed = measured[name] = measure(*command)
                note = printed.strip() if "series" in name else "MISSED" if target and seconds > target * unit else ""
                print(
                    f"| {name} | {seconds:.1f} | {seconds / unit:.3f} | {target or ''} | {memory:.0f} | {note} |",
                    flush=True,
                )
    for few, many in (("100 members", "1000 members"), ("500 members", "5000 members")):
        if few in measured and many in measured:
            slower, larger = (measured[many][k] / measured[few][k] for k in (0, 1))
            print(f"\nFrom {few} to {many}: {slower:.1f} times the time and {larger:.1f} times the memory (target 12).")


if __name__ == "__main__":
    main(sys.argv[1:])

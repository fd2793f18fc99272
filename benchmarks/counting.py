"""Rainflow counting against pyLife and `rainflow`, and the memory that a long text record needs.

Run `python benchmarks/counting.py [GIGABYTES]`, with the extras "dev" and "benchmark". Times are CPU seconds.
"""

import json
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import psutil
import rainflow

from ot_fatigue.loading.rainflow import count_cycles

POINTS = 5_000_000


def seconds(function, *arguments, repeats=5):
    def once():
        start = time.process_time()
        function(*arguments)
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def by_pylife(history):
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    return FourPointDetector(recorder=LoopValueRecorder()).process(history)


def report(what, value, target):
    print(f"{what:<58} {value:>8.3f}   target {target:<7.3g} {'met' if value <= target else 'MISSED'}", flush=True)


def speed():
    noise = np.random.default_rng(0).normal(size=POINTS)
    count_cycles(noise)  # Compiles.
    for name, history in (("white noise", noise), ("random walk", np.cumsum(noise))):
        own = seconds(count_cycles, history)
        print(f"{POINTS:,} points of {name}: {own:.3f} s")
        if find_spec("pylife"):
            report("  over pyLife's time", own / seconds(by_pylife, history), 1.2)
        else:
            print('  pyLife is not compared: pip install "ot-fatigue[benchmark]"')
        report("  over rainflow's time", own / seconds(rainflow.count_cycles, history, repeats=1), 1 / 30)
    for name, envelope in (("constant amplitude", np.ones), ("decaying", lambda size: np.linspace(2, 1, size))):
        short, long = (seconds(count_cycles, envelope(n) * (-1.0) ** np.arange(n)) for n in (POINTS, 4 * POINTS))
        report(f"{name}: the power of the length by which time grows", np.log(long / short) / np.log(4), 1.3)


def write_record(path, size):
    """SIMULATED: a time and three gauges at 1000 Hz. The readings are drawn once, and get new last digits in turn."""
    readings = np.random.default_rng(0).normal(0, 30, (100_000, 3))
    rows = "".join(
        f"@{k // 1000:02}.{k % 1000:03},{a:.3f}#,{b:.3f}#,{c:.3f}#\n" for k, (a, b, c) in enumerate(readings)
    )
    with path.open("w") as file:
        file.write("Time (s),A (microstrain),B (microstrain),C (microstrain)\n")
        for turn in range(1, sys.maxsize):
            file.write(rows.replace("@", str(turn)).replace("#,", f"{turn:04}1,").replace("#", f"{turn:04}7"))
            if file.tell() >= size:
                return


def memory(gigabytes):
    with tempfile.TemporaryDirectory() as folder:
        record, counted = Path(folder, "record.csv"), Path(folder, "counted.json")
        write_record(record, gigabytes * 1e9)
        command = [sys.executable, "-m", "ot_fatigue", "count", str(record), "--json", str(counted)]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        peak = used = 0
        while process.poll() is None:
            peak, used = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
            time.sleep(0.02)
        samples = sum(channel["samples"] for channel in json.loads(counted.read_text())["channels"])
    print(f"{gigabytes:g} GB of text, {samples:,} readings: {used:.0f} s")
    report("  peak memory in MB", peak / 1e6, 500)


if __name__ == "__main__":
    speed()
    memory(float(sys.argv[1]) if len(sys.argv) > 1 else 1.0)

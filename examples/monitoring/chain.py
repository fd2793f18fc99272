"""From SIMULATED vibration to fatigue lives: records -> modes -> updated models -> stresses -> inspections -> lives.

Run `python chain.py [FOLDER]`. Each step is an ot-fatigue command that reads the file which the one before wrote.
It needs the extra "oma".
"""

import shutil
import subprocess
import sys
from pathlib import Path

from simulate import PLANTED, write_record

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "monitoring_results")
folder.mkdir(parents=True, exist_ok=True)
for name in ("girder.toml", "inspections.csv"):
    if not (folder / name).exists():
        shutil.copy(Path(__file__).with_name(name), folder)


def ot_fatigue(arguments):
    print(f"\n$ ot-fatigue {arguments}", flush=True)
    subprocess.run([sys.executable, "-m", "ot_fatigue", *arguments.split()], cwd=folder, check=True)


for year in PLANTED:
    write_record(year, folder / f"simulated_{year}.csv")
    ot_fatigue(f"identify simulated_{year}.csv --max-frequency 20 --json modes_{year}.json")
    ot_fatigue(f"update-model girder.toml modes_{year}.json --json model_{year}.json")
    print(f"Planted: {PLANTED[year]}")
ot_fatigue("run girder.toml --json lives.json")

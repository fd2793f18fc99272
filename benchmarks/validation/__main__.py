"""Write docs/validation.md, or the sections that are named."""

import argparse
import sys
import time

from benchmarks.validation import page

parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
parser.add_argument("subjects", nargs="*", metavar="SUBJECT", help=f"{', '.join(page.NAMES)}; by default all")
names = parser.parse_args().subjects or page.NAMES
if unknown := [name for name in names if name not in page.NAMES]:
    parser.error(f'no subject "{unknown[0]}". Choose from {", ".join(page.NAMES)}.')

# Each section is saved as it is done, so that an interrupted run loses only one.
for name in names:
    start = time.perf_counter()
    text = page.updated(page.PATH.read_text(encoding="utf-8") if page.PATH.exists() else "", [name])
    page.PATH.write_text(text, encoding="utf-8", newline="\n")
    done = (
        "NOT RUN, since ../shared/data is absent" if page.lacks_data(name) else f"{time.perf_counter() - start:.0f} s"
    )
    print(f"{name}: {done}", file=sys.stderr)

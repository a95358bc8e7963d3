#!/usr/bin/env python3
"""Runs tests, and prints for each tolerance the range that was measured beside the range that it allows.

Give it the command: measure_tolerances.py cargo test --release --test cli -- verification readme
"""

import os
import re
import subprocess
import sys
from collections import defaultdict

FINDING = re.compile(r"(tests/\S+):(\d+):\d+: measured (\S+), allowed (\S+) to (\S+)")


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    environment = os.environ | {"MEASURE_ONLY": "1", "RUST_TEST_NOCAPTURE": "1"}
    done = subprocess.run(sys.argv[1:], env=environment, stdout=subprocess.PIPE, text=True, check=False)
    measured: dict[tuple[str, int, float, float], list[float]] = defaultdict(list)
    for file, line, value, low, high in FINDING.findall(done.stdout):
        measured[file, int(line), float(low), float(high)].append(float(value))
    misses = 0
    for (file, line, low, high), values in sorted(measured.items()):
        holds = all(low <= value <= high for value in values)
        misses += not holds
        found = f"{min(values):.4g} to {max(values):.4g}"
        print("ok  " if holds else "MISS", f"{file}:{line}: measured {found}, allowed {low:g} to {high:g}")
    return done.returncode or int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())

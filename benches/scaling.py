#!/usr/bin/env python3
"""Compares time and memory of the dam of a million unknowns on 1, 2 and 4 MPI ranks of one thread each.

cargo build --release --features mpi && benches/scaling.py
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LEAST_SPEED_UP_ON_2 = 1.4
MOST_MEMORY_ON_4 = 0.45
PHASES = ("mesh", "order", "assemble", "factorize", "solve", "condensed", "elements")
COUNTS = ("interface_unknowns", "interface_factor_entries", "solves", "right_hand_sides", "messages", "bytes")


@dataclass
class Run:
    seconds: float
    """Of the whole command, with the start of MPI."""
    summary: dict[str, Any]

    @property
    def memory(self) -> int:
        return int(self.summary["peak_memory_bytes"])


def parse_arguments() -> argparse.Namespace:
    program = Path(__file__).resolve().parent.parent / "target/release/cicatrix"
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--program", type=Path, default=program)
    parser.add_argument("--launcher", default="mpirun --allow-run-as-root --oversubscribe")
    parser.add_argument("--example", default="dam-large", help="a job of `cicatrix new`")
    parser.add_argument("--ranks", type=int, nargs="+", default=[2, 4], help="to compare with one rank")
    parser.add_argument("--repeats", type=int, default=1, help="the fastest counts")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="changes the job")
    return parser.parse_args()


def execute(command: list[str], folder: Path) -> None:
    outcome = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if outcome.returncode != 0:
        sys.exit(f"{shlex.join(command)} failed:\n{outcome.stderr}")


def measure(arguments: argparse.Namespace, ranks: int, folder: Path) -> Run:
    command = [*shlex.split(arguments.launcher), "-n", str(ranks), str(arguments.program.resolve())]
    command += ["run", f"{arguments.example}.toml", "--out", "out", "--overwrite", "--quiet"]
    command += ["--backend", "cpu", "--threads", "1", *(f"--set={change}" for change in arguments.set)]
    start = time.monotonic()
    execute(command, folder)
    return Run(time.monotonic() - start, json.loads((folder / "out/summary.json").read_text()))


def print_table(runs: dict[int, Run]) -> None:
    def row(label: str, cells: list[str]) -> None:
        print(f"{label:<26}" + "".join(f"{cell:>15}" for cell in cells))

    serial = runs[1]
    print(f"{serial.summary['unknowns']:,} unknowns, {serial.summary['cracked_elements']} cracked elements")
    row("ranks", [str(ranks) for ranks in runs])
    row("wall time, s", [f"{run.seconds:.2f}" for run in runs.values()])
    for phase in PHASES:
        row(f"  {phase}", [f"{run.summary['seconds'][phase]:.2f}" for run in runs.values()])
    row("speed-up", [f"{serial.seconds / run.seconds:.2f}" for run in runs.values()])
    row("largest rank's memory, MB", [f"{run.memory / 1e6:.0f}" for run in runs.values()])
    row("  share of serial", [f"{run.memory / serial.memory:.0%}" for run in runs.values()])
    for count in COUNTS:
        counts = [run.summary.get("communication", {}).get(count, 0) for run in runs.values()]
        row(count.replace("_", " "), [f"{value:,}" for value in counts])


def meets_targets(runs: dict[int, Run]) -> bool:
    verdicts = []
    if 2 in runs:
        speed_up = runs[1].seconds / runs[2].seconds
        text = f"2 ranks are {speed_up:.2f} times as fast as 1 (target: at least {LEAST_SPEED_UP_ON_2})"
        verdicts.append((speed_up >= LEAST_SPEED_UP_ON_2, text))
    if 4 in runs:
        share = runs[4].memory / runs[1].memory
        text = f"the largest of 4 ranks needs {share:.0%} of serial (target: at most {MOST_MEMORY_ON_4:.0%})"
        verdicts.append((share <= MOST_MEMORY_ON_4, text))
    for is_met, text in verdicts:
        print(f"{'met' if is_met else 'MISSED'}: {text}")
    return all(is_met for is_met, _ in verdicts)


def main() -> None:
    arguments = parse_arguments()
    runs = {}
    with tempfile.TemporaryDirectory(dir=".") as name:
        folder = Path(name).resolve()
        execute([str(arguments.program.resolve()), "new", arguments.example], folder)
        for ranks in sorted({1, *arguments.ranks}):
            tries = [measure(arguments, ranks, folder) for _ in range(arguments.repeats)]
            runs[ranks] = min(tries, key=lambda run: run.seconds)
    print_table(runs)
    sys.exit(0 if meets_targets(runs) else 1)


if __name__ == "__main__":
    main()

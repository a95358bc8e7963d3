#!/usr/bin/env python3
"""Compares time and memory on 1, 2 and 4 MPI ranks of one thread each, and fails if a target is missed.

Run it with `make scaling`, on an idle machine. It takes the section of a million unknowns, or with --solid
the arch dam with six joints. Times include the start of MPI.
"""

import argparse
import shlex
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import arch
import timing

Runs = dict[int, timing.Run]


@dataclass
class Targets:
    """By the number of ranks, against one rank."""

    least_speed_up: dict[int, float]
    most_memory: dict[int, float]


SECTION = Targets(least_speed_up={2: 1.4}, most_memory={4: 0.45})
SOLID = Targets(least_speed_up={2: 1.5}, most_memory={2: 0.62, 4: 0.38})


def parse_arguments() -> argparse.Namespace:
    parser = timing.parser(__doc__, repeats=1, counts="fastest")
    parser.add_argument("--launcher", default="mpirun --allow-run-as-root --oversubscribe")
    job = parser.add_mutually_exclusive_group()
    job.add_argument("--example", default="dam-large", help="a job of `cicatrix new`")
    job.add_argument("--solid", action="store_true", help="the arch dam, of as many bricks as --bricks says")
    arch.add_bricks_option(parser)
    parser.add_argument("--ranks", type=int, nargs="+", default=[2, 4], help="to compare with one rank")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="changes the job")
    return parser.parse_args()


def write_job(given: argparse.Namespace, folder: Path) -> Path:
    if given.solid:
        return arch.write(arch.Dam(*given.bricks), folder).jointed
    timing.execute([given.binary.resolve(), "new", given.example], folder)
    return folder / f"{given.example}.toml"


def measure(given: argparse.Namespace, job: Path, ranks: int) -> timing.Run:
    launcher = [*shlex.split(given.launcher), "-n", str(ranks)]
    options = "--threads=1", *(f"--set={change}" for change in given.set)
    tries = (
        timing.run(given.binary, job, *options, launcher=launcher, within=job.parent)
        for _ in range(given.repeats)
    )
    return min(tries, key=lambda run: run.seconds)


def largest_rank(run: timing.Run) -> int:
    """In bytes. The launcher cannot tell it, since the ranks may be on other nodes."""
    return int(run.summary["peak_memory_bytes"])


def rows(runs: Runs) -> Iterator[Sequence[str]]:
    serial, every = runs[1], runs.values()
    yield "Seconds", *(f"{run.seconds:.2f}" for run in every)
    for part in serial.summary["seconds"]:
        yield f"`{part}`", *(f"{run.summary['seconds'][part]:.2f}" for run in every)
    yield "Speed-up", *(f"{serial.seconds / run.seconds:.2f}" for run in every)
    yield "Largest rank's MB", *(f"{largest_rank(run) / 1e6:,.0f}" for run in every)
    yield "Its share of one rank's", *(f"{largest_rank(run) / largest_rank(serial):.0%}" for run in every)
    counts = [run.summary.get("communication") or {} for run in every]
    for name in counts[-1]:
        yield f"`{name}`", *(f"{count.get(name, 0):,}" for count in counts)


def verdicts(runs: Runs, targets: Targets) -> Iterator[tuple[bool, str]]:
    for ranks, run in runs.items():
        if least := targets.least_speed_up.get(ranks):
            speed_up = runs[1].seconds / run.seconds
            text = f"{ranks} ranks are {speed_up:.2f} times as fast as 1 (target: at least {least})"
            yield speed_up >= least, text
        if most := targets.most_memory.get(ranks):
            share = largest_rank(run) / largest_rank(runs[1])
            text = f"the largest of {ranks} ranks needs {share:.0%} of serial (target: at most {most:.0%})"
            yield share <= most, text


def main() -> None:
    given = parse_arguments()
    # In the working folder, since other nodes do not see this one's temporary files.
    with tempfile.TemporaryDirectory(dir=Path.cwd()) as folder:
        job = write_job(given, Path(folder))
        runs = {ranks: measure(given, job, ranks) for ranks in sorted({1, *given.ranks})}
    serial = runs[1].summary
    print(timing.hardware())
    print(f"{serial['unknowns']:,} unknowns, {serial['cracked_elements']:,} cracked elements")
    timing.print_table(("Ranks", *map(str, runs)), rows(runs))
    print()
    found = list(verdicts(runs, SOLID if given.solid else SECTION))
    for is_met, text in found:
        print(f"{'met' if is_met else 'MISSED'}: {text}")
    sys.exit(0 if all(is_met for is_met, _ in found) else 1)


if __name__ == "__main__":
    main()

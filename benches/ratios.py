"""Measures the speed and memory ratios of the `dam-large` example side by side, and prints them in Markdown.

Run it with `make ratios`, on an idle machine. The cases take turns, so that a drift in speed touches all.
"""

import math
import sys

import timing

PROFILE = "mesh", "order", "assemble", "factorize", "solve", "condensed", "elements", "write"


def cases(size: float) -> dict[str, tuple[str, ...]]:
    """Each run's example and options. `size` is the element size of the largest, in mm."""

    def coarser(factor: float) -> str:
        return f"--set=mesh.size={factor * size:.4g}"

    return {
        "elastic": ("dam-large-elastic", coarser(1)),
        "whole": ("dam-large", coarser(1)),
        "a tenth": ("dam-large", coarser(math.sqrt(10))),
        "condensed": ("dam-large", coarser(2), "--strategy=condensed"),
        "refactor": ("dam-large", coarser(2), "--strategy=refactor"),
        "one thread": ("dam-large", coarser(1.5), "--threads=1"),
        "two threads": ("dam-large", coarser(1.5), "--threads=2"),
    }


def ratios(runs: dict[str, timing.Run]) -> list[tuple[str, str]]:
    def slower(first: str, second: str) -> str:
        return f"{runs[first].seconds / runs[second].seconds:.2f}"

    def larger(key: str) -> str:
        return f"{whole[key] / runs['a tenth'].summary[key]:.1f}"

    elastic, whole = runs["elastic"], runs["whole"].summary
    factorization = elastic.summary["seconds"]["factorize"]
    return [
        ("The whole analysis over one elastic run", slower("whole", "elastic")),
        ("The elastic run over its numeric factorization", f"{elastic.seconds / factorization:.2f}"),
        ("Peak bytes an unknown", f"{whole['peak_memory_bytes'] / whole['unknowns']:,.0f}"),
        (f"Time for {larger('unknowns')} times the unknowns", slower("whole", "a tenth")),
        (f"Memory for {larger('unknowns')} times the unknowns", larger("peak_memory_bytes")),
        ("`refactor` over `condensed`", slower("refactor", "condensed")),
        ("One thread over two", slower("one thread", "two threads")),
    ]


def profile(name: str, run: timing.Run) -> list[object]:
    summary = run.summary
    counts = f"{summary['unknowns']:,}", summary["threads"], summary["newton_iterations"]
    seconds = [run.seconds, *(summary["seconds"][part] for part in PROFILE)]
    return [name, *counts, f"{summary['peak_memory_bytes'] / 1e6:,.0f}", *(f"{part:.2f}" for part in seconds)]


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument(
        "--size", type=float, default=4, help="in mm; the default, 4, gives a million unknowns"
    )
    arguments = parser.parse_args()
    commands = cases(arguments.size)
    rounds: dict[str, list[timing.Run]] = {name: [] for name in commands}
    for turn in range(arguments.repeats):
        for name, command in commands.items():
            # Refactoring takes longer than all the others together, so it runs once.
            if name != "refactor" or turn == 0:
                rounds[name].append(timing.run(arguments.binary, *command))
                print(f"{name}: {rounds[name][-1].seconds:.2f} s", file=sys.stderr)

    runs = {name: timing.median(repeats) for name, repeats in rounds.items()}
    print(timing.hardware())
    timing.print_table(("Measure", "Ratio"), ratios(runs))
    print("\nTimes are in seconds. `write` runs behind the solve, so the parts need not add up to the total.")
    header = "Run", "Unknowns", "Threads", "Iterations", "MB", "total", *PROFILE
    timing.print_table(header, (profile(name, run) for name, run in runs.items()))


if __name__ == "__main__":
    main()

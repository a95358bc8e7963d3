"""Measures ratios of speed and memory side by side, and prints them in Markdown.

Run it with `make ratios`, on an idle machine. `section` is the example `dam-large`, `arch` the arch dam with
six joints on rigid rock, and `rock` that dam with twenty joints and its foundation, at two sizes.
"""

import math
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import arch
import timing

CASES = "section", "arch", "rock"
MANY_JOINTS = 20

Runs = dict[str, timing.Run]
Ratios = list[tuple[str, str]]


@dataclass
class Command:
    job: Path
    options: tuple[str, ...] = ()
    runs_once: bool = False


def measure(binary: Path, repeats: int, commands: dict[str, Command]) -> Runs:
    """The commands take turns, so that a drift in speed touches all."""
    rounds: dict[str, list[timing.Run]] = {name: [] for name in commands}
    for turn in range(repeats):
        for name, command in commands.items():
            if turn == 0 or not command.runs_once:
                rounds[name].append(timing.run(binary, command.job, *command.options))
                print(f"{name}: {rounds[name][-1].seconds:.2f} s", file=sys.stderr)
    return {name: timing.median(runs) for name, runs in rounds.items()}


def slower(runs: Runs, first: str, second: str) -> str:
    return f"{runs[first].seconds / runs[second].seconds:.2f}"


def cost(runs: Runs, measure: str, first: str, second: str) -> Ratios:
    memory = f"{runs[first].memory / runs[second].memory:.2f}"
    return [(f"{measure}: time", slower(runs, first, second)), (f"{measure}: memory", memory)]


def growth(runs: Runs, what: str, large: str, small: str) -> Ratios:
    factor = runs[large].summary["unknowns"] / runs[small].summary["unknowns"]
    return cost(runs, f"{what}, for {factor:.1f} times the unknowns", large, small)


def over_factorization(elastic: timing.Run) -> tuple[str, str]:
    factorization = elastic.summary["seconds"]["factorize"]
    return "The elastic run over its numeric factorization", f"{elastic.seconds / factorization:.2f}"


def section_commands(size: float) -> dict[str, Command]:
    """`size` is the element size of the largest, in mm."""

    def coarser(factor: float) -> str:
        return f"--set=mesh.size={factor * size:.4g}"

    dam = timing.example("dam-large")
    return {
        "elastic": Command(timing.example("dam-large-elastic"), (coarser(1),)),
        "whole": Command(dam, (coarser(1),)),
        "a tenth": Command(dam, (coarser(math.sqrt(10)),)),
        "condensed": Command(dam, (coarser(2), "--strategy=condensed")),
        # Refactoring takes longer than all the others together.
        "refactor": Command(dam, (coarser(2), "--strategy=refactor"), runs_once=True),
        "one thread": Command(dam, (coarser(1.5), "--threads=1")),
        "two threads": Command(dam, (coarser(1.5), "--threads=2")),
    }


def section_ratios(runs: Runs) -> Ratios:
    whole = runs["whole"]
    return [
        ("The whole analysis over one elastic run", slower(runs, "whole", "elastic")),
        over_factorization(runs["elastic"]),
        ("Peak bytes an unknown", f"{whole.memory / whole.summary['unknowns']:,.0f}"),
        *growth(runs, "The whole analysis", "whole", "a tenth"),
        ("`refactor` over `condensed`", slower(runs, "refactor", "condensed")),
        ("One thread over two", slower(runs, "one thread", "two threads")),
    ]


def arch_commands(bricks: list[int], folder: Path) -> dict[str, Command]:
    files = arch.write(arch.Dam(*bricks), folder)
    return {"elastic": Command(files.elastic), "jointed": Command(files.jointed)}


def arch_ratios(runs: Runs) -> Ratios:
    jointed = cost(runs, "Six joints and ten steps over the elastic run", "jointed", "elastic")
    return [over_factorization(runs["elastic"]), *jointed]


def rock_commands(small: list[int], large: list[int], folder: Path) -> dict[str, Command]:
    commands = {}
    for size, (across, up, through, layers) in {"small": small, "large": large}.items():
        files = arch.write(arch.Dam(across, up, through, MANY_JOINTS, layers), folder / size)
        # The large runs take minutes, and so scatter little.
        commands[f"{size} elastic"] = Command(files.elastic, runs_once=size == "large")
        commands[f"{size} jointed"] = Command(files.jointed, runs_once=size == "large")
    return commands


def rock_ratios(runs: Runs) -> Ratios:
    jointed = f"{MANY_JOINTS} joints and ten steps"
    return [
        *cost(runs, f"{jointed} over the elastic run, small", "small jointed", "small elastic"),
        *cost(runs, f"{jointed} over the elastic run, large", "large jointed", "large elastic"),
        *growth(runs, "The elastic run", "large elastic", "small elastic"),
        *growth(runs, jointed, "large jointed", "small jointed"),
    ]


def print_profiles(runs: Runs) -> None:
    parts = [part for part in next(iter(runs.values())).summary["seconds"] if part != "total"]

    def row(name: str, run: timing.Run) -> list[object]:
        summary = run.summary
        counts = f"{summary['unknowns']:,}", summary["threads"], summary["newton_iterations"]
        seconds = (f"{each:.2f}" for each in [run.seconds, *(summary["seconds"][part] for part in parts)])
        return [name, summary["strategy"], *counts, f"{run.memory / 1e6:,.0f}", *seconds]

    header = "Run", "Strategy", "Unknowns", "Threads", "Iterations", "MB", "total", *parts
    timing.print_table(header, (row(name, run) for name, run in runs.items()))


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--case", choices=CASES, nargs="+", default=CASES, help="default: all")
    about = "of the section's elements in mm; the default, 4, gives a million unknowns"
    parser.add_argument("--size", type=float, default=4, help=about)
    arch.add_bricks_option(parser)
    for option, counts in ("--small", [63, 12, 3, 2]), ("--large", [147, 28, 6, 4]):
        about = f"bricks of the dam on rock, and the rock's layers (default {' '.join(map(str, counts))})"
        names = "ACROSS", "UP", "THROUGH", "LAYERS"
        parser.add_argument(option, type=int, nargs=4, default=counts, metavar=names, help=about)
    given = parser.parse_args()

    print(timing.hardware())
    print("Times are in seconds. `write` runs behind the solve, so the parts need not add up to the total.")
    for case in given.case:
        with tempfile.TemporaryDirectory() as folder:
            if case == "section":
                commands, ratios = section_commands(given.size), section_ratios
            elif case == "arch":
                commands, ratios = arch_commands(given.bricks, Path(folder)), arch_ratios
            else:
                commands, ratios = rock_commands(given.small, given.large, Path(folder)), rock_ratios
            runs = measure(given.binary, given.repeats, commands)
        timing.print_table((f"Measure, {case}", "Ratio"), ratios(runs))
        print_profiles(runs)


if __name__ == "__main__":
    main()

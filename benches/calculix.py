"""Compares cicatrix with CalculiX on the arch dam as a monolith under its weight: one deck, the same threads.

Both are timed and weighed as whole processes. cicatrix also writes its snapshot and report, whereas CalculiX
prints only the crown's movement. CalculiX is run once, since it is slow.
"""

import math
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

import arch
import timing

GAUGES = "upstream_m", "lift_m"

# The elements are the same, so the answers agree in the seven digits that CalculiX prints.
LARGEST_GAP = 1e-5


def run_peer(deck: Path, threads: int) -> timing.Run:
    done = timing.execute(["ccx", deck.stem], deck.parent, OMP_NUM_THREADS=str(threads))
    # Its exit status is zero after some errors, too.
    if "Job finished" not in done.printed:
        raise SystemExit(f"CalculiX did not finish:\n{done.printed}")
    summary = {
        "unknowns": int(re.findall(r"number of equations\s+(\d+)", done.printed)[0]),
        "version": re.findall(r"Version ([\w.]+)", done.printed)[0],
        "solver": re.findall(r"using the (.+ solver)", done.printed)[0],
    }
    crown = deck.with_suffix(".dat").read_text().split()[-2:]
    history = {gauge: [float(value)] for gauge, value in zip(GAUGES, crown, strict=True)}
    return timing.Run(done.seconds, done.memory, summary, history)


def crown(run: timing.Run) -> list[float]:
    return [run.history[gauge][-1] for gauge in GAUGES]


def row(program: str, run: timing.Run) -> Sequence[object]:
    costs = f"{run.summary['unknowns']:,}", f"{run.seconds:.2f}", f"{run.memory / 1e6:,.0f}"
    return program, *costs, *(f"{1e3 * movement:.5f}" for movement in crown(run))


def compare(binary: Path, dam: arch.Dam, threads: int, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = arch.write(dam, Path(folder))
        runs = (timing.run(binary, files.elastic, f"--threads={threads}") for _ in range(repeats))
        ours, peer = timing.median(runs), run_peer(files.deck, threads)
    header = "Program", "Unknowns", "Seconds", "Peak MB", "Crown upstream, mm", "Crown upward, mm"
    timing.print_table(header, [row("CalculiX", peer), row("cicatrix", ours)])
    gap = math.dist(crown(ours), crown(peer)) / math.hypot(*crown(peer))
    print(f"\nCalculiX over cicatrix, time: {peer.seconds / ours.seconds:.1f}")
    print(f"cicatrix over CalculiX, memory: {ours.memory / peer.memory:.2f}")
    print(f"Gap between the crown's movements, over CalculiX's: {gap:.1e}")
    print(f"CalculiX {peer.summary['version']} with the {peer.summary['solver']}; threads: {threads}")
    if not gap <= LARGEST_GAP:
        raise SystemExit("The two programs disagree, so their times cannot be compared.")

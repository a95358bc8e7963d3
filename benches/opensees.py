"""Compares cicatrix with OpenSees on the notched beam: one thread, 60 steps, and as many unknowns.

The large case takes OpenSees several minutes, and is run once.
OpenSees is timed from building its model to its last step, and cicatrix as a whole process. Neither writes
snapshots. Both are given the crack's path. The errors are against tests/data/beam_reference.csv.
"""

import json
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import timing

BEAM = timing.example("beam")
REFERENCE = timing.REPOSITORY / "tests/data/beam_reference.csv"
FIRST_LOADING = [f"--set=stage.{name}=none" for name in ("unload", "rest", "reload")] + [
    "--set=output.every=0"
]


# cicatrix gets at least the unknowns of OpenSees, and if its mesher allows at most this many times as many.
MOST_UNKNOWNS = 1.05


@dataclass
class Case:
    """Element sizes in mm: for the peer, and where the search for a mesh like the peer's starts."""

    peer_size: float
    size: float
    uniform: bool

    def mesh(self, size: float) -> list[str]:
        if self.uniform:
            return ["--set=mesh.refine=none", f"--set=mesh.size={size:.4g}"]
        band = f"{{ along = [[0, 10], [0, 100]], within = 2, size = {size:.4g} }}"
        return [f"--set=mesh.refine.ligament={band}", f"--set=mesh.size={10 * size:.4g}"]


CASES = {"small": Case(4, 4, uniform=False), "large": Case(1, 1.7, uniform=True)}


def run_peer(case: Case) -> timing.Run:
    script = Path(__file__).with_name("opensees_beam.py")
    options = [str(case.peer_size), *["--uniform"] * case.uniform]
    done = timing.execute([sys.executable, script, *options], OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    found = json.loads(next(line for line in done.printed.splitlines() if line.startswith("{")))
    summary = {"unknowns": found["unknowns"], "newton_iterations": found["iterations"]}
    return timing.Run(found["seconds"], done.memory, summary, {"F_N": found["forces"]})


def matching_mesh(binary: Path, case: Case, unknowns: int) -> list[str]:
    """The overrides of the smallest mesh found that has at least this many unknowns."""
    size, counts = case.size, {}
    for _ in range(20):
        printed = timing.execute([binary, "check", BEAM, *case.mesh(size)]).printed
        count = int(re.findall(r"unknowns +(\d+)", printed)[0])
        counts[count] = case.mesh(size)
        if unknowns <= count <= MOST_UNKNOWNS * unknowns:
            break
        size *= math.sqrt(count / (1.02 * unknowns))
    return counts[min(count for count in counts if count >= unknowns)]


def row(program: str, run: timing.Run) -> Sequence[object]:
    forces, reference = run.history["F_N"], timing.columns(REFERENCE)["load_N"]
    peak = max(reference)
    gap = max(abs(found - expected) for found, expected in zip(forces, reference, strict=True))
    counts = f"{run.summary['unknowns']:,}", len(forces), run.summary["newton_iterations"]
    return program, *counts, f"{run.seconds:.3f}", f"{max(forces) / peak - 1:+.2%}", f"{gap / peak:.2%}"


def compare(binary: Path, name: str, repeats: int) -> None:
    case = CASES[name]
    peer = timing.median(run_peer(case) for _ in range(1 if case.uniform else repeats))
    mesh = matching_mesh(binary, case, peer.summary["unknowns"])
    options = ["--threads=1", *FIRST_LOADING, *mesh]
    ours = timing.median(timing.run(binary, BEAM, *options) for _ in range(repeats))
    counts = "Unknowns", "Steps", "Iterations"
    header = "Program", *counts, "Seconds", "Error of the peak", "Largest gap / peak"
    timing.print_table(header, [row("OpenSees", peer), row("cicatrix", ours)])
    print(f"\nOpenSees over cicatrix, {name} beam: {peer.seconds / ours.seconds:.0f}")
    print(f"openseespy {version('openseespy')}; mesh: {' '.join(mesh)}")

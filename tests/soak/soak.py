#!/usr/bin/env python3
"""Runs seeded valid jobs. Each must finish, or stop at a true collapse, with its energies in balance.

A collapse under a rising force counts as true if the same job, steered by the movement of the force instead,
falls short of the force that was asked for, by the rule of docs/theory.md. Any other collapse must have cut a
piece loose, or a dam's joint must have cracked through nine tenths of its section, since it has no friction.
A body that is pulled apart must be left with no force, and must have spent Gf times the area of its cracks.
"""

import argparse
import csv
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from energy import Rows, against_area, column, gap, held, outside
from generator import Job, Parting, generate, inline, toml
from specimens import Table

TOLERANCES = {
    # The stored energy without snapshots, against the energy of the stresses.
    "stresses": 1e-6,
    # Stored + dissipated, with the energy of the stresses, against the program's own work.
    "work": 0.02,
    # The same against the area under force and displacement.
    "area": 0.03,
    # The share of the energy that the area leaves out, since it passed in snap-backs.
    "snapped": 0.4,
}
CONTINUOUS_TOLERANCES = TOLERANCES | {
    "work": 0.01,
    # The largest force on a parted body, as a share of what its section could carry.
    "left": 1e-4,
    # How far the energy that parted it lies from Gf times the area.
    "spent": 0.01,
}


def run(binary: str, folder: Path, name: str, text: str) -> tuple[Table, Rows]:
    """The summary and the history of a run."""
    (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    words = [
        binary,
        "run",
        f"{name}.toml",
        "--overwrite",
        "--quiet",
        "--threads",
        "1",
        "--time-limit",
        "10 min",
    ]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        return {"status": f"exit {done.returncode}: {done.stderr.strip()}"}, []
    with (folder / f"{name}.out/history.csv").open(newline="", encoding="utf-8") as file:
        return json.loads((folder / f"{name}.out/summary.json").read_text(encoding="utf-8")), list(
            csv.DictReader(file)
        )


def falls_short(rows: Rows, asked: float) -> bool:
    """Whether the force stays below `asked`, at least until the body stores five times its peak's energy."""
    peak, energy_at_peak = -math.inf, math.inf
    for force, energy in zip(column(rows, "P_N"), column(rows, "stored_energy_J"), strict=True):
        if force / asked >= 1:
            return False
        if force / asked > peak:
            peak, energy_at_peak = force / asked, energy
        elif energy > 5 * energy_at_peak:
            return True
    return bool(rows)


def is_true_collapse(binary: str, folder: Path, job: Job, summary: Table, rows: Rows) -> bool:
    steps = [
        (index, left)
        for index, stage in enumerate(job.stages)
        for left in range(int(str(stage.get("steps", 1))), 0, -1)
    ]
    index, left = steps[len(rows) - 1]
    stage = job.stages[index]
    if "by" in stage or "gauge.u" not in job.tables or not isinstance(stage.get("to"), dict):
        return (
            "loose" in str(summary["reason"])
            or float(rows[-1]["crack_length_m"]) > 0.9e-3 * job.specimen.section
        )
    amount, unit = inline(stage["to"]).split('"')[1].split()
    force = float(rows[-1]["P_N"])
    asked = force + (float(amount) * (1e3 if unit == "kN" else 1) - force) / left
    reach = math.copysign(3 * job.opening + 3e3 * max(abs(float(row["u_m"])) for row in rows), asked)
    twin = {**stage, "name": "twin", "to": {"u": f"{reach} mm"}, "by": "P", "steps": 100}
    _, steered = run(binary, folder, "twin", toml(job.tables, [*job.stages[:index], twin]))
    return falls_short([row for row in steered if row["stage"] == "twin"], asked)


def conjugates(job: Job) -> list[tuple[str, str]]:
    """The columns of each load's force and movement."""
    loads = {name[5:]: table["kind"] for name, table in job.tables.items() if name.startswith("load.")}
    return [
        (f"{name}_N", "u_m") if kind == "force" else (f"{name}_reaction_N", f"{name}_m")
        for name, kind in loads.items()
    ]


def energy_gaps(binary: str, folder: Path, job: Job, rows: Rows) -> dict[str, float]:
    """The figures that `TOLERANCES` bounds, as far as the job allows them."""
    gaps, stressed, work = {}, rows, column(rows, "external_work_J")
    # Only under self-weight does a run without snapshots integrate the stresses.
    if "load.weight" not in job.tables:
        with_snapshots: dict[str, Table] = job.tables | {"output": {"every": 10_000}}
        _, stressed = run(binary, folder, "stressed", toml(with_snapshots, job.stages))
        if len(stressed) != len(rows):
            return {"stresses": math.inf}
        gaps["stresses"] = gap(column(rows, "stored_energy_J"), column(stressed, "stored_energy_J"), work)
    gaps["work"] = gap(held(stressed), work, work)
    if job.has_short_steps:
        check = against_area(stressed, conjugates(job))
        gaps |= {"area": check.gap, "snapped": 1 - check.coverage}
    return gaps


def parting_gaps(job: Job, parting: Parting, summary: Table, last: dict[str, str]) -> dict[str, float]:
    # What a snap-back sets free counts as dissipated, but is not spent on the cracks.
    set_free = sum(map(float, re.findall(r"set free (\S+) J", str(summary["warnings"]))))
    return {
        "left": max(abs(float(last[force])) for force, _ in conjugates(job)) / parting.capacity,
        "spent": outside(float(last["dissipated_J"]) - set_free, parting.least, parting.most),
    }


def judge(binary: str, root: Path, seed: int) -> tuple[bool, str]:
    job, folder = generate(seed), root / str(seed)
    folder.mkdir(parents=True, exist_ok=True)
    if job.mesh:
        (folder / job.mesh.name).write_text(job.mesh.text, encoding="utf-8")
    summary, rows = run(binary, folder, "job", toml(job.tables, job.stages))
    status = summary["status"]
    ends_well = status == "finished" or (
        status == "collapsed" and is_true_collapse(binary, folder, job, summary, rows)
    )
    gaps = energy_gaps(binary, folder, job, rows) if rows else {}
    if job.parting and status == "finished":
        gaps |= parting_gaps(job, job.parting, summary, rows[-1])
    tolerances = CONTINUOUS_TOLERANCES if job.formulation == "continuous" else TOLERANCES
    excesses = [name for name, value in gaps.items() if not value <= tolerances[name]]
    figures = "".join(
        f"; {name} {value:.1e}{' (too large)' * (name in excesses)}" for name, value in gaps.items()
    )
    title, iterations = f"seed {seed} ({job.family}, {job.formulation})", summary.get("newton_iterations", 0)
    return ends_well and not excesses, f"{title}: {status}{figures}; {iterations} iterations"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, help="how many jobs to run")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--binary", default="target/release/cicatrix")
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="how many jobs to run at once")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the jobs and their results")
    arguments = parser.parse_args()
    binary, seeds = (
        str(Path(arguments.binary).resolve()),
        range(arguments.first_seed, arguments.first_seed + arguments.jobs),
    )
    failed = 0
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.workers) as pool:
        for holds, text in pool.map(lambda seed: judge(binary, arguments.keep or Path(scratch), seed), seeds):
            failed += not holds
            print("ok    " if holds else "FAILED", text, flush=True)
    print(f"soak: {len(seeds) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())

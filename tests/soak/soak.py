#!/usr/bin/env python3
"""Runs seeded valid jobs. Each must finish, or stop at a true collapse, with its energies in balance.

A collapse under a rising force counts as true if the same job, steered by the movement of the force instead,
falls short of the force that was asked for, by the rule of docs/theory.md. Any other collapse must have cut a
piece loose. A dam that falls in a rising flood is judged by hand statics, and by such a twin where they leave
doubt. One that falls while a gauge steers it must have cracked through, with too little friction to hold it.
The forces on a dam's joints must be those of hand statics, and no flow may be negative.
A solid's reactions must balance its loads, and its cracks must have the area that they were drawn with.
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
from itertools import count, islice
from pathlib import Path

from energy import Rows, against_area, column, gap, held, outside
from generator import NAMES, Job, Parting, generate, inline, toml
from solids import SOLID_NAMES, generate_solid
from specimens import Table
from statics import joint_gaps, loads_in, reaction_gap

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
    # A joint's shear, and its compression plus uplift, against hand statics, as a share of their resultant.
    "shear": 0.01,
    "normal": 0.01,
    # How far its uplift lies outside of none and the full head, as the same share.
    "uplift": 0.01,
    # The most negative flow, as a share of the largest.
    "backflow": 1e-9,
    # How far the area of a crack in a solid lies from that of its surface within the body.
    "cut": 0.01,
    # The sum of a solid's loads and reactions, as a share of the largest load.
    "reactions": 1e-5,
}
# The two energies differ by what Newton's method leaves unbalanced, summed over a solid's many points.
SOLID_TOLERANCES = CONTINUOUS_TOLERANCES | {"stresses": 3e-6}
# In MPa. Reactions are judged against at least this stress on the body's section.
LEAST_STRESS = 1e-3


def read_rows(path: Path) -> Rows:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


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
    summary = json.loads((folder / f"{name}.out/summary.json").read_text(encoding="utf-8"))
    return summary, read_rows(folder / f"{name}.out/history.csv")


def falls_short(rows: Rows, load: str, asked: float) -> bool:
    """Whether the load stays below `asked`, at least until the body stores five times its peak's energy."""
    peak, energy_at_peak = -math.inf, math.inf
    for force, energy in zip(column(rows, load), column(rows, "stored_energy_J"), strict=True):
        if force / asked >= 1:
            return False
        if force / asked > peak:
            peak, energy_at_peak = force / asked, energy
        elif energy > 5 * energy_at_peak:
            return True
    return bool(rows)


def is_true_fall(binary: str, folder: Path, job: Job, index: int, left: int, rows: Rows) -> bool:
    """Of a dam, in the stage `index` with `left` of its steps to go."""
    stage, blocks, last = job.stages[index], job.specimen.blocks, rows[-1]
    targets = stage.get("to")
    if "by" in stage:
        length = last.get("crack_length_m") or 1e3 * float(last["crack_area_m2"]) / job.specimen.thickness
        is_through = float(length) > 0.9e-3 * job.specimen.section
        highest = max(rows, key=lambda row: float(row["P_m"]))
        return is_through and not (blocks and all(block.must_stand(loads_in(highest)) for block in blocks))
    if not isinstance(targets, dict) or "P" not in targets:
        return False
    amount, unit = targets["P"].split()
    level = float(last["P_m"])
    asked = level + (float(amount) * (1e-3 if unit == "mm" else 1) - level) / left
    loads = loads_in(last) | {"P": 1e3 * asked}
    if asked <= level or (blocks and all(block.must_stand(loads) for block in blocks)):
        return False
    if any(block.must_fall(loads) for block in blocks):
        return True
    # The steps grow, since the peak may come early or late.
    start = 1e3 * float(last["crest_m"])
    twins: list[Table] = [
        {"name": f"twin{k}", "to": {"crest": f"{start + job.opening * 2**k} mm"}, "by": "P", "steps": 6}
        for k in range(-7, 3)
    ]
    summary, steered = run(binary, folder, "twin", toml(job.tables, [*job.stages[:index], *twins]))
    steered = [row for row in steered if row["stage"].startswith("twin")]
    return summary["status"] == "finished" and falls_short(steered, "P_m", asked)


def is_true_collapse(binary: str, folder: Path, job: Job, summary: Table, rows: Rows) -> bool:
    steps = [
        (index, left)
        for index, stage in enumerate(job.stages)
        for left in range(int(str(stage.get("steps", 1))), 0, -1)
    ]
    index, left = steps[len(rows) - 1]
    stage = job.stages[index]
    if job.specimen.is_held:
        return False
    if job.specimen.kind == "water":
        return is_true_fall(binary, folder, job, index, left, rows)
    if "by" in stage or "gauge.u" not in job.tables or not isinstance(stage.get("to"), dict):
        return "loose" in str(summary["reason"])
    amount, unit = inline(stage["to"]).split('"')[1].split()
    force = float(rows[-1]["P_N"])
    asked = force + (float(amount) * (1e3 if unit == "kN" else 1) - force) / left
    reach = math.copysign(3 * job.opening + 3e3 * max(abs(float(row["u_m"])) for row in rows), asked)
    twin = {**stage, "name": "twin", "to": {"u": f"{reach} mm"}, "by": "P", "steps": 100}
    _, steered = run(binary, folder, "twin", toml(job.tables, [*job.stages[:index], twin]))
    return falls_short([row for row in steered if row["stage"] == "twin"], "P_N", asked)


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
        stored = column(rows, "stored_energy_J")
        gaps["stresses"] = gap(stored, column(stressed, "stored_energy_J"), work, job.specimen.least_work)
    gaps["work"] = gap(held(stressed), work, work, job.specimen.least_work)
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


def judge(binary: str, root: Path, seed: int, is_solid: bool) -> tuple[bool, str]:
    job, folder = (generate_solid if is_solid else generate)(seed), root / str(seed)
    folder.mkdir(parents=True, exist_ok=True)
    for file in job.files:
        (folder / file.name).write_text(file.text, encoding="utf-8")
    summary, rows = run(binary, folder, "job", toml(job.tables, job.stages))
    status = summary["status"]
    ends_well = status == "finished" or (
        status == "collapsed" and is_true_collapse(binary, folder, job, summary, rows)
    )
    gaps = energy_gaps(binary, folder, job, rows) if rows else {}
    if job.parting and status == "finished":
        gaps |= parting_gaps(job, job.parting, summary, rows[-1])
    if rows and job.formulation == "continuous" and job.specimen.blocks:
        gaps |= joint_gaps(job.specimen.blocks, rows, read_rows(folder / "job.out/crack_history.csv"))
    if rows and is_solid:
        # A long step may pass over the peak, and leave only rounding in the history.
        floor = LEAST_STRESS * job.specimen.ligament * job.specimen.thickness
        gaps |= reaction_gap(job.tables, job.specimen.body_loads, rows, floor)
    if rows and (areas := job.specimen.areas):
        cut = {
            row["crack"]: 1e6 * float(row["area_m2"])
            for row in read_rows(folder / "job.out/crack_history.csv")
        }
        gaps["cut"] = max(outside(cut[name], area, area) for name, area in areas.items())
    tolerances = CONTINUOUS_TOLERANCES if job.formulation == "continuous" else TOLERANCES
    if is_solid:
        tolerances = SOLID_TOLERANCES
    excesses = [name for name, value in gaps.items() if not value <= tolerances[name]]
    figures = "".join(
        f"; {name} {value:.1e}{' (too large)' * (name in excesses)}" for name, value in gaps.items()
    )
    title, iterations = f"seed {seed} ({job.family}, {job.formulation})", summary.get("newton_iterations", 0)
    if not ends_well and summary.get("reason"):
        status = f"{status} ({summary['reason']})"
    return ends_well and not excesses, f"{title}: {status}{figures}; {iterations} iterations"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, help="how many jobs to run")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--solids", action="store_true", help="solids, in place of sections")
    parser.add_argument(
        "--family", action="append", choices=sorted({*NAMES, *SOLID_NAMES}), help="skip the others"
    )
    parser.add_argument("--binary", default="target/release/cicatrix")
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="how many jobs to run at once")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the jobs and their results")
    arguments = parser.parse_args()
    binary, names = str(Path(arguments.binary).resolve()), SOLID_NAMES if arguments.solids else NAMES
    families = arguments.family or names
    if strangers := set(families) - set(names):
        parser.error(
            f"{', '.join(strangers)}: give --solids with the families of solids, and only with those"
        )
    wanted = (seed for seed in count(arguments.first_seed) if names[seed % len(names)] in families)
    seeds = list(islice(wanted, arguments.jobs))
    failed = 0
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.workers) as pool:
        root = arguments.keep or Path(scratch)
        for holds, text in pool.map(lambda seed: judge(binary, root, seed, arguments.solids), seeds):
            failed += not holds
            print("ok    " if holds else "FAILED", text, flush=True)
    print(f"soak: {len(seeds) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())

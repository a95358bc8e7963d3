#!/usr/bin/env python3
"""Runs seeded valid jobs. Each must finish, or stop at a true collapse, with its energies in balance.

A collapse under a rising force counts as true if the same job, steered by the movement of the force instead,
falls short of the force that was asked for, by the rule of docs/theory.md. Any other collapse must have cut a
piece loose, or a dam's joint must have cracked through nine tenths of its section, since it has no friction.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

from energy import Rows, against_area, column, gap, held
from specimens import SPECIMENS, Specimen, jittered_mesh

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
CURVES = ["exponential", "linear", "bilinear", "hyperbolic"]
Table = dict[str, object]


@dataclass
class Job:
    family: str
    specimen: Specimen
    tables: dict[str, Table]
    stages: list[Table]
    mesh: str | None
    # The crack opening, in mm, that the stages reach.
    opening: float
    # Whether the rows of the history lie close enough to give the area under them.
    has_short_steps: bool


def inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(entry)}" for key, entry in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def toml(tables: dict[str, Table], stages: list[Table]) -> str:
    parts = [
        *((f"[{name}]", table) for name, table in tables.items()),
        *(("[[stage]]", stage) for stage in stages),
    ]
    return "\n".join(
        head + "".join(f"\n{key} = {inline(value)}" for key, value in table.items()) + "\n"
        for head, table in parts
    )


def history(rng: Random, specimen: Specimen, opening: float) -> list[Table]:
    """Opens the crack in one to three rounds. Between them it is unloaded or pressed shut, and may rest."""
    stages = list(specimen.preload)
    rounds = rng.randint(1, 3)
    for number in range(1, rounds + 1):
        reach = f"{opening * number / rounds} mm"
        steer: Table = (
            {"to": {"P": reach}} if specimen.kind == "displacement" else {"to": {"w": reach}, "by": "P"}
        )
        pace = {"steps": rng.choice([1, 2, 5, 10, 20]), "duration": f"{rng.choice([0, 0, 5, 50])} h"}
        stages.append({"name": f"open{number}", **steer, **pace})
        if number < rounds:
            relief = {
                "force": ["0 N", "-2 kN"],
                "displacement": ["0 mm", "-0.003 mm"],
                "water": ["0 m", "2 m"],
            }
            shut = {
                "to": {"P": rng.choice(relief[specimen.kind])},
                "steps": rng.choice([1, 3]),
                "release": True,
            }
            stages.append({"name": f"shut{number}", **shut})
            rest = {"duration": f"{rng.choice([1, 24, 200])} h", "temperature": f"{rng.randint(5, 35)} °C"}
            stages.append({"name": f"rest{number}", **rest, "steps": rng.choice([1, 2])})
    return stages


def with_short_steps(stages: list[Table], opening: float) -> list[Table]:
    """The same way in many steps. They are shortest where an opening starts, as its peak comes early."""
    divided: list[Table] = []
    for stage in stages:
        name, targets = str(stage["name"]), stage.get("to")
        if name.startswith("open") and isinstance(targets, dict):
            start = dict.fromkeys(targets, f"{0.15 * opening} mm")
            divided.append({**stage, "name": f"start-{name}", "to": start, "steps": 20, "duration": "0 h"})
        divided.append(stage | {"steps": 40} if targets else stage)
    return divided


def generate(seed: int) -> Job:
    rng = Random(seed)
    family = SPECIMENS[seed % len(SPECIMENS)]
    specimen = family(rng)
    young, poisson = rng.uniform(20e3, 40e3), rng.uniform(0.1, 0.25)
    strength = rng.uniform(0.8, 1.5) if specimen.kind == "water" else rng.uniform(2, 4)
    energy, shear_weight = rng.uniform(0.06, 0.2), rng.choice([1, 1, 1, 0.7, 1.3])
    fracture = {"strength": f"{strength} MPa", "energy": f"{energy} N/mm", "curve": rng.choice(CURVES)}
    concrete: Table = {"young": f"{young} MPa", "poisson": poisson, "density": "2400 kg/m3"}
    concrete["fracture"] = fracture | {"shear_weight": shear_weight}
    if rng.random() < 0.75:
        concrete["healing"] = {
            "strength": f"{strength * rng.uniform(0.1, 0.5)} MPa",
            "energy": f"{energy * rng.uniform(0.25, 0.7)} N/mm",
            "curve": rng.choice(CURVES),
            "rate": "0.096 /h",
            "threshold": rng.uniform(0.3, 0.95),
            "contact": rng.uniform(1, 3),
            "release": rng.choice(["automatic", "staged"]),
            "cures": rng.choice(["closed", "in-place"]),
            "activation_energy": "40 kJ/mol",
        }
    # Well below G/k for the steepest curve, so that no element is too large to crack.
    steady = 0.25 * young / (2 + 2 * poisson) * energy / strength**2 / max(1, shear_weight**2)
    size = min(steady, specimen.ligament / rng.uniform(8, 24))
    mesh = jittered_mesh(rng, specimen.outline[2], size) if specimen.is_plain and rng.random() < 0.7 else None
    source: Table = {"outline": specimen.outline, "size": size} | (
        {"holes": specimen.holes} if specimen.holes else {}
    )
    tables: dict[str, Table] = {
        "mesh": {"unit": "mm", **({"file": "mesh.msh"} if mesh else source)},
        "section": {"kind": rng.choice(["plane-stress", "plane-strain"]), "thickness": "100 mm"},
        "material.concrete": concrete,
        **specimen.tables,
        "cracking": {"formulation": rng.choice(["consistent"] * 5 + ["classic"])},
        "output": {"every": 0},
    }
    extent = max(math.dist(specimen.outline[0], point) for point in specimen.outline)
    opening = energy / strength * rng.uniform(1, 6) + strength / young * extent
    stages = history(rng, specimen, opening)
    if specimen.kind == "force":
        tables["gauge.u"] = {key: tables["load.P"][key] for key in ("at", "direction")}
        if rng.random() < 0.25:
            stages[-1] = {
                "name": "overload",
                "to": {"P": f"{strength * specimen.ligament * 100} N"},
                "steps": 8,
            }
    # Weight and water have no column of movement. Of the other jobs, every second keeps its long steps.
    has_short_steps = specimen.kind != "water" and seed // len(SPECIMENS) % 2 == 0
    if has_short_steps:
        stages = with_short_steps(stages, opening)
    return Job(family.__name__, specimen, tables, stages, mesh, opening, has_short_steps)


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


def judge(binary: str, root: Path, seed: int) -> tuple[bool, str]:
    job, folder = generate(seed), root / str(seed)
    folder.mkdir(parents=True, exist_ok=True)
    if job.mesh:
        (folder / "mesh.msh").write_text(job.mesh, encoding="utf-8")
    summary, rows = run(binary, folder, "job", toml(job.tables, job.stages))
    status = summary["status"]
    ends_well = status == "finished" or (
        status == "collapsed" and is_true_collapse(binary, folder, job, summary, rows)
    )
    gaps = energy_gaps(binary, folder, job, rows) if rows else {}
    figures = "".join(f"; {name} {value:.1e}" for name, value in gaps.items())
    return (
        ends_well and all(value <= TOLERANCES[name] for name, value in gaps.items()),
        f"seed {seed} ({job.family}): {status}{figures}; {summary.get('newton_iterations', 0)} iterations",
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, help="how many jobs to run")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--binary", default="target/release/cicatrix")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the jobs and their results")
    arguments = parser.parse_args()
    binary, seeds = (
        str(Path(arguments.binary).resolve()),
        range(arguments.first_seed, arguments.first_seed + arguments.jobs),
    )
    failed = 0
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        for holds, text in pool.map(lambda seed: judge(binary, arguments.keep or Path(scratch), seed), seeds):
            failed += not holds
            print("ok    " if holds else "FAILED", text, flush=True)
    print(f"soak: {len(seeds) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())

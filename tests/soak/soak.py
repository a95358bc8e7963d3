#!/usr/bin/env python3
"""Runs seeded valid jobs. Each must finish, or stop at a true collapse, with its energies in balance.

A collapse under a rising force counts as true if the same job, steered by the movement of the force instead,
never reaches the force that was asked for. Any other collapse must have cut a piece loose, or a dam's joint
must have cracked through nine tenths of its section, since it has no friction.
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

from specimens import SPECIMENS, Specimen, jittered_mesh

BALANCE = 0.03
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
    return Job(family.__name__, specimen, tables, stages, mesh, opening)


def run(binary: str, folder: Path, name: str, text: str) -> tuple[Table, list[dict[str, str]]]:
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


def imbalance(rows: list[dict[str, str]]) -> float:
    """The largest gap between the work and the energy in the body, as a share of the most work so far."""
    worst, most = 0.0, 0.0
    for row in rows[1:]:
        work, stored, spent = (
            float(row[name]) for name in ("external_work_J", "stored_energy_J", "dissipated_J")
        )
        most = max(most, abs(work))
        worst = max(worst, abs(work - stored - spent) / most if most else 0.0)
    return worst


def is_true_collapse(binary: str, folder: Path, job: Job, summary: Table, rows: list[dict[str, str]]) -> bool:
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
    return max((float(row["P_N"]) / asked for row in steered if row["stage"] == "twin"), default=1) < 1


def judge(binary: str, root: Path, seed: int) -> tuple[bool, str]:
    job, folder = generate(seed), root / str(seed)
    folder.mkdir(parents=True, exist_ok=True)
    if job.mesh:
        (folder / "mesh.msh").write_text(job.mesh, encoding="utf-8")
    summary, rows = run(binary, folder, "job", toml(job.tables, job.stages))
    status, gap = summary["status"], imbalance(rows)
    holds = status == "finished" or (
        status == "collapsed" and is_true_collapse(binary, folder, job, summary, rows)
    )
    iterations = summary.get("newton_iterations", 0)
    return (
        holds and gap <= BALANCE,
        f"seed {seed} ({job.family}): {status}; imbalance {gap:.2%}; {iterations} iterations",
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

"""Makes a valid job from a seed: a specimen, its concrete, its mesh and a history of loads."""

import json
import math
from dataclasses import dataclass
from random import Random

from joints import LAYOUTS, Plate
from meshes import Grid, MeshFile, mesh_file, some_grid
from specimens import SPECIMENS, Specimen, Table

# Further openings that part a body, in Gf/ft. A wedge between joints may hang on a hinge until the last.
PARTING_STAGES = {"tear": 4, "part": 25, "clear": 200}
# These leave no traction by then. The hyperbolic curve does.
ENDING_CURVES = ["exponential", "linear", "bilinear"]
CURVES = [*ENDING_CURVES, "hyperbolic"]
FAMILIES = len(SPECIMENS) + len(LAYOUTS)
# In mm.
THICKNESS = 100


@dataclass
class Concrete:
    """In N and mm."""

    table: Table
    young: float
    strength: float
    energy: float
    # An element of this size is not too large to crack.
    steady_size: float


@dataclass
class Parting:
    # The force, in N, that the whole section carries at its strength.
    capacity: float
    # Bounds on Gf times the area of the cracks, in J.
    least: float
    most: float


@dataclass
class Job:
    family: str
    specimen: Specimen
    tables: dict[str, Table]
    stages: list[Table]
    formulation: str
    mesh: MeshFile | None
    # The crack opening, in mm, that the stages reach.
    opening: float
    # Whether the rows of the history lie close enough to give the area under them.
    has_short_steps: bool
    # If the stages part the body.
    parting: Parting | None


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
        if name == "overload":
            # A long step would span the kink at which a shut crack opens again.
            divided.append({"name": "relax", "to": {"P": "0 N"}})
        divided.append(stage | {"steps": 40} if targets else stage)
    return divided


def some_healing(rng: Random, strength: float, energy: float, formulation: str) -> Table:
    releases = ["automatic", "staged"] + ["at-threshold"] * (formulation == "continuous")
    return {
        "strength": f"{strength * rng.uniform(0.1, 0.5)} MPa",
        "energy": f"{energy * rng.uniform(0.25, 0.7)} N/mm",
        "curve": rng.choice(CURVES),
        "rate": "0.096 /h",
        "threshold": rng.uniform(0.3, 0.95),
        "contact": rng.uniform(1, 3),
        "release": rng.choice(releases),
        "cures": rng.choice(["closed", "in-place"]),
        "activation_energy": "40 kJ/mol",
    }


def some_concrete(rng: Random, strength: float, curves: list[str]) -> Concrete:
    young, poisson = rng.uniform(20e3, 40e3), rng.uniform(0.1, 0.25)
    energy, shear_weight = rng.uniform(0.06, 0.2), rng.choice([1, 1, 1, 0.7, 1.3])
    fracture = {"strength": f"{strength} MPa", "energy": f"{energy} N/mm", "curve": rng.choice(curves)}
    table: Table = {"young": f"{young} MPa", "poisson": poisson, "density": "2400 kg/m3"}
    table["fracture"] = fracture | {"shear_weight": shear_weight}
    # Well below G/k for the steepest curve.
    steady = 0.25 * young / (2 + 2 * poisson) * energy / strength**2 / max(1, shear_weight**2)
    return Concrete(table, young, strength, energy, steady)


def some_plate(rng: Random, concrete: Concrete) -> Plate:
    size = min(concrete.steady_size, rng.uniform(5, 20))
    width, height = (size * rng.uniform(9, 16) for _ in range(2))
    grid = some_grid(rng, [width, height], size) if rng.random() < 0.8 else None
    through_nodes = grid is not None and rng.random() < 0.35
    return Plate(
        rng, width, height, size, grid, through_nodes, concrete.table, concrete.strength, concrete.energy
    )


def mesh_table(specimen: Specimen, size: float, mesh: MeshFile | None) -> Table:
    if mesh:
        return {"unit": "mm", "file": mesh.name}
    holes = {"holes": specimen.holes} if specimen.holes else {}
    return {"unit": "mm", "outline": specimen.outline, "size": size, **holes}


def with_followers(stage: Table, followers: list[str]) -> Table:
    targets = stage.get("to")
    if followers and isinstance(targets, dict):
        return stage | {"to": targets | dict.fromkeys(followers, targets["P"])}
    return stage


def generate(seed: int) -> Job:
    rng, family = Random(seed), seed % FAMILIES
    grid: Grid | None
    if family < len(SPECIMENS):
        name, specimen = SPECIMENS[family].__name__, SPECIMENS[family](rng)
        formulation = rng.choices(["continuous", "consistent", "classic"], [11, 7, 2])[0]
        strength = rng.uniform(0.8, 1.5) if specimen.kind == "water" else rng.uniform(2, 4)
        concrete, heals = some_concrete(rng, strength, CURVES), rng.random() < 0.75
        if heals:
            concrete.table["healing"] = some_healing(rng, strength, concrete.energy, formulation)
        size = min(concrete.steady_size, specimen.ligament / rng.uniform(8, 16))
        is_gridded = specimen.is_plain and rng.random() < 0.7
        grid = some_grid(rng, specimen.outline[2], size, formulation == "continuous") if is_gridded else None
    else:
        layout, formulation, heals = LAYOUTS[family - len(SPECIMENS)], "continuous", rng.random() < 0.3
        concrete = some_concrete(rng, rng.uniform(2, 4), CURVES if heals else ENDING_CURVES)
        if heals:
            concrete.table["healing"] = some_healing(rng, concrete.strength, concrete.energy, formulation)
        plate = some_plate(rng, concrete)
        name, specimen, size, grid = layout.__name__, layout(plate), plate.size, plate.grid
    mesh = mesh_file(rng, grid) if grid else None
    tables: dict[str, Table] = {
        "mesh": mesh_table(specimen, size, mesh),
        "section": {"kind": rng.choice(["plane-stress", "plane-strain"]), "thickness": f"{THICKNESS} mm"},
        "material.concrete": concrete.table,
        **specimen.tables,
        **({} if formulation == "continuous" else {"cracking": {"formulation": formulation}}),
        "output": {"every": 0},
    }
    extent = max(math.dist(specimen.outline[0], point) for point in specimen.outline)
    softening = concrete.energy / concrete.strength
    opening = softening * rng.uniform(1, 6) + concrete.strength / concrete.young * extent
    stages = history(rng, specimen, opening)
    if specimen.kind == "force":
        tables["gauge.u"] = {key: tables["load.P"][key] for key in ("at", "direction")}
        if rng.random() < 0.25:
            overload = concrete.strength * specimen.ligament * THICKNESS
            stages[-1] = {"name": "overload", "to": {"P": f"{overload} N"}, "steps": 8}
    parting = None
    # An agent brings energy of its own, and may hold on for longer.
    if specimen.spends and not heals:
        for stage, further in PARTING_STAGES.items():
            reach = {"P": f"{opening + further * softening} mm"}
            stages.append({"name": stage, "to": reach, "steps": rng.choice([1, 4])})
        least, most = (1e-3 * THICKNESS * bound for bound in specimen.spends)
        parting = Parting(concrete.strength * specimen.ligament * THICKNESS, least, most)
    # Weight and water have no column of movement. Of the other jobs, every second keeps its long steps.
    has_short_steps = specimen.kind != "water" and seed // FAMILIES % 2 == 0
    if has_short_steps:
        stages = with_short_steps(stages, opening)
    stages = [with_followers(stage, specimen.followers) for stage in stages]
    return Job(name, specimen, tables, stages, formulation, mesh, opening, has_short_steps, parting)

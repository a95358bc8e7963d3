"""Makes a valid job from a seed: a specimen, its concrete, its mesh and a history of loads."""

import json
import math
from dataclasses import dataclass
from random import Random

from cycles import CYCLES
from dams import DAMS
from joints import LAYOUTS, Plate
from laws import CURVES, ENDING_CURVES, Concrete, friction_entry, some_concrete, some_healing
from meshes import Grid, MeshFile, mesh_file, some_grid
from specimens import SPECIMENS, THICKNESS, Specimen, Table

# Further openings that part a body, in Gf/ft. A wedge between joints may hang on a hinge until the last.
PARTING_STAGES = {"tear": 4, "part": 25, "clear": 200}
# These bring their own materials and stages.
SCENARIOS = [*DAMS, *CYCLES]
NAMES = [family.__name__ for families in (SPECIMENS, LAYOUTS, SCENARIOS) for family in families]
FAMILIES = len(NAMES)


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
    files: list[MeshFile]
    # The crack opening, in mm, that the stages reach.
    opening: float
    # Whether the rows of the history lie close enough to give the area under them.
    has_short_steps: bool
    # If the stages part the body.
    parting: Parting | None


def inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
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
    """Opens the crack in one to five rounds. Between them it is unloaded or pressed shut, and may rest."""
    stages = list(specimen.preload)
    rounds = rng.choice([1, 2, 3, 3, 5])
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


def some_plate(rng: Random, concrete: Concrete, cells: tuple[float, float] = (9, 16)) -> Plate:
    size = min(concrete.steady_size, rng.uniform(5, 20))
    width, height = (size * rng.uniform(*cells) for _ in range(2))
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


def add_friction(rng: Random, concrete: Concrete, specimen: Specimen) -> None:
    friction = rng.uniform(0.2, 1.2)
    for owner in (concrete.table, *specimen.tables.values()):
        if isinstance(fracture := owner.get("fracture"), dict):
            owner["fracture"] = fracture | {"friction": friction_entry(rng, friction)}
    for block in specimen.blocks:
        block.friction = friction
    if specimen.spends:
        # Rubbing adds to what parting costs, by an amount that is not known.
        specimen.spends = (specimen.spends[0], math.inf)


def common_tables(rng: Random, specimen: Specimen, size: float, mesh: MeshFile | None) -> dict[str, Table]:
    return {
        "mesh": mesh_table(specimen, size, mesh),
        "section": {"kind": rng.choice(["plane-stress", "plane-strain"]), "thickness": f"{THICKNESS} mm"},
        "output": {"every": 0},
    }


def scenario_job(rng: Random, family: int) -> Job:
    scenario = SCENARIOS[family - len(SPECIMENS) - len(LAYOUTS)](rng)
    specimen, size = scenario.specimen, scenario.size
    is_gridded = specimen.is_plain and rng.random() < 0.7
    mesh = mesh_file(rng, some_grid(rng, specimen.outline[2], size)) if is_gridded else None
    tables = common_tables(rng, specimen, size, mesh) | specimen.tables
    stages, reach, has_short_steps = scenario.stages, scenario.reach, scenario.has_short_steps
    files = [mesh] if mesh else []
    return Job(NAMES[family], specimen, tables, stages, "continuous", files, reach, has_short_steps, None)


def opened(
    rng: Random,
    name: str,
    specimen: Specimen,
    concrete: Concrete,
    tables: dict[str, Table],
    files: list[MeshFile],
    has_short_steps: bool,
) -> Job:
    """With stages in which the load P opens its cracks, and parts it if it can."""
    extent = max(math.dist(specimen.outline[0], point) for point in specimen.outline)
    softening = concrete.energy / concrete.strength
    opening = softening * rng.uniform(1, 6) + concrete.strength / concrete.young * extent
    stages = history(rng, specimen, opening)
    if specimen.kind == "force":
        tables["gauge.u"] = {key: tables["load.P"][key] for key in ("at", "direction")}
        if rng.random() < 0.25:
            overload = concrete.strength * specimen.ligament * specimen.thickness
            stages[-1] = {"name": "overload", "to": {"P": f"{overload} N"}, "steps": 8}
    parting = None
    # An agent brings energy of its own, and may hold on for longer.
    if specimen.spends and "healing" not in concrete.table:
        for stage, further in PARTING_STAGES.items():
            reach = {"P": f"{opening + further * softening} mm"}
            stages.append({"name": stage, "to": reach, "steps": rng.choice([1, 4])})
        least, most = (1e-3 * specimen.thickness * bound for bound in specimen.spends)
        parting = Parting(concrete.strength * specimen.ligament * specimen.thickness, least, most)
    if has_short_steps:
        stages = with_short_steps(stages, opening)
    stages = [with_followers(stage, specimen.followers) for stage in stages]
    formulation = str(tables.get("cracking", {}).get("formulation", "continuous"))
    return Job(name, specimen, tables, stages, formulation, files, opening, has_short_steps, parting)


def generate(seed: int) -> Job:
    rng, family = Random(seed), seed % FAMILIES
    if family >= len(SPECIMENS) + len(LAYOUTS):
        return scenario_job(rng, family)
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
    # Statics can judge a dam with friction only if the way of its crack is known.
    may_rub = formulation == "continuous" and (specimen.kind != "water" or bool(specimen.blocks))
    if may_rub and rng.random() < 0.4:
        add_friction(rng, concrete, specimen)
    tables: dict[str, Table] = {
        **common_tables(rng, specimen, size, mesh),
        "material.concrete": concrete.table,
        **specimen.tables,
        **({} if formulation == "continuous" else {"cracking": {"formulation": formulation}}),
    }
    # Weight and water have no column of movement. Of the other jobs, every second keeps its long steps.
    has_short_steps = specimen.kind != "water" and seed // FAMILIES % 2 == 0
    return opened(rng, name, specimen, concrete, tables, [mesh] if mesh else [], has_short_steps)

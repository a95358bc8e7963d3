"""Makes a valid job of a solid from a seed: a section that is extruded, or a body from a mesh file."""

from collections.abc import Callable
from functools import partial
from random import Random

from blocks import BLOCKS, Box, rubbed_block, small_box
from cycles import rubbed_plate, seasoned_plate
from dams import dam_on_rock, dam_with_branch, dam_with_lift
from generator import Job, add_friction, mesh_table, opened, some_plate
from joints import Plate, along_edges, end_to_end, in_series, inside, kinked, network, star
from laws import CURVES, ENDING_CURVES, Concrete, some_concrete, some_healing
from meshes import MeshFile, mesh_file
from solid_dams import arch, monoliths
from specimens import Scenario, Specimen, Table

# A solid costs far more a cell, so its section has fewer.
PLATE_CELLS = (6, 8)
DAM_COARSENING = 2
# The share of the jobs that could have short steps, and do.
SHORT_STEPS = 0.3


def some_healing_concrete(rng: Random) -> Concrete:
    heals = rng.random() < 0.3
    concrete = some_concrete(rng, rng.uniform(2, 4), CURVES if heals else ENDING_CURVES)
    if heals:
        concrete.table["healing"] = some_healing(rng, concrete.strength, concrete.energy, "continuous")
    return concrete


def opened_job(
    rng: Random, name: str, specimen: Specimen, concrete: Concrete, mesh: Table, files: list[MeshFile]
) -> Job:
    if rng.random() < 0.4:
        add_friction(rng, concrete, specimen)
    tables: dict[str, Table] = {"mesh": mesh, "output": {"every": 0}, "material.concrete": concrete.table}
    return opened(rng, name, specimen, concrete, tables | specimen.tables, files, rng.random() < SHORT_STEPS)


def staged_job(name: str, scenario: Scenario, mesh: Table, files: list[MeshFile]) -> Job:
    specimen, stages, reach = scenario.specimen, scenario.stages, scenario.reach
    tables: dict[str, Table] = {"mesh": mesh, "output": {"every": 0}}
    return Job(
        name,
        specimen,
        tables | specimen.tables,
        stages,
        "continuous",
        files,
        reach,
        scenario.has_short_steps,
        None,
    )


def extruded_plate(layouts: list[Callable[[Plate], Specimen]], rng: Random, name: str) -> Job:
    concrete = some_healing_concrete(rng)
    plate, layers = some_plate(rng, concrete, PLATE_CELLS), rng.choice([1, 1, 2, 3])
    specimen = rng.choice(layouts)(plate)
    specimen.thickness = layers * plate.size * rng.choice([0.1, 1, 1, 4])
    file = mesh_file(rng, plate.grid) if plate.grid else None
    mesh = mesh_table(specimen, plate.size, file) | {
        "extrude": {"length": specimen.thickness, "layers": layers}
    }
    return opened_job(rng, name, specimen, concrete, mesh, [file] if file else [])


def extruded_cycle(rng: Random, name: str) -> Job:
    scenario = rng.choice([rubbed_plate, seasoned_plate])(rng)
    extrude = {"length": scenario.specimen.thickness, "layers": 1}
    return staged_job(
        name, scenario, mesh_table(scenario.specimen, scenario.size, None) | {"extrude": extrude}, []
    )


def extruded_dam(rng: Random, name: str) -> Job:
    scenario = rng.choice([dam_on_rock, dam_with_lift, dam_with_branch])(rng, DAM_COARSENING)
    specimen, layers = scenario.specimen, rng.choice([1, 1, 2])
    specimen.thickness = layers * scenario.size * rng.choice([0.3, 1, 3])
    for block in specimen.blocks:
        block.thickness = specimen.thickness
    # A plane of symmetry would put a shear along z on the joints, which statics cannot give.
    specimen.tables["support.rock"]["fix"] = ["x", "y", "z"]
    extrude = {"length": specimen.thickness, "layers": layers}
    return staged_job(name, scenario, mesh_table(specimen, scenario.size, None) | {"extrude": extrude}, [])


def block(layout: Callable[[Box, Concrete], Specimen], rng: Random, name: str) -> Job:
    concrete = some_healing_concrete(rng)
    box = small_box(rng, min(concrete.steady_size, rng.uniform(5, 30)))
    specimen = layout(box, concrete)
    return opened_job(rng, name, specimen, concrete, *box.meshed())


def staged_body(family: Callable[[Random], tuple[Box, Scenario]], rng: Random, name: str) -> Job:
    box, scenario = family(rng)
    return staged_job(name, scenario, *box.meshed())


SOLIDS: list[tuple[str, Callable[[Random, str], Job]]] = [
    *((layout.__name__, partial(block, layout)) for layout in BLOCKS),
    *((family.__name__, partial(staged_body, family)) for family in (rubbed_block, monoliths, arch)),
    ("extruded_joint", partial(extruded_plate, [kinked, kinked, end_to_end, along_edges, in_series, inside])),
    ("extruded_junction", partial(extruded_plate, [star, star, network])),
    ("extruded_dam", extruded_dam),
    ("extruded_cycle", extruded_cycle),
]
SOLID_NAMES = [name for name, _ in SOLIDS]


def generate_solid(seed: int) -> Job:
    name, make = SOLIDS[seed % len(SOLIDS)]
    return make(Random(seed), name)

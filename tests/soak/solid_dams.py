"""Seeded solid dams from mesh files, in mm: gravity monoliths on rock, and arches."""

import math
from random import Random

from blocks import Box, some_box
from dams import EXPANSION, LEAST_YOUNG, Dam
from lattices import some_frame, some_lattice
from laws import some_joint_law, some_rest
from meshes import Point
from specimens import Scenario, Table, support
from statics import CONCRETE, WATER


class Monoliths(Box):
    """The section of `dam`, drawn out along v, on one layer of rock."""

    dam: Dam

    def drawn(self, across: float, through: float, up: float) -> Point:
        dam, rows = self.dam, self.lattice.counts[2]
        height = (up * rows - 1) / (rows - 1)
        (u, w), (top_u, top_w) = dam.on_base(across), (across * dam.crest[0], dam.height)
        if height < 0:
            return [u, through * self.sizes[1], w + (up * rows - 1) * dam.size]
        return [u + height * (top_u - u), through * self.sizes[1], w + height * (top_w - w)]


def monoliths(rng: Random) -> tuple[Box, Scenario]:
    """The loads and the stages are those of a section. A contraction joint may stand on the base joint."""
    height, counts = rng.uniform(4e3, 40e3), [rng.randint(5, 7), rng.randint(2, 3), rng.randint(3, 4)]
    width = height * rng.uniform(0.7, 1)
    toe, crest = [width, rng.choice([0, rng.uniform(-0.1, 0.1)]) * width], [0.25 * height, height]
    dam = Dam(rng, height, toe, crest, 0, height / (counts[2] - 1), rng.random() < 0.5)
    dam.add_bed("base", [0, 0], toe)
    scenario, length = dam.scenario(), width * rng.uniform(0.4, 1)
    box = Monoliths(rng, some_lattice(rng, counts), some_frame(rng), [width, length, height], 0)
    box.dam, lattice, frame, tables = dam, box.lattice, box.frame, scenario.specimen.tables
    scenario.specimen.thickness = dam.blocks[0].thickness = length

    def along(point: Point, *shares: float) -> list[Point]:
        return [frame.point(point[0], share * length, point[1]) for share in shares]

    lattice.cell_groups["rock"] = lambda node: node[2] <= 1
    dry = lattice.plane("dry", 0, counts[0], lambda node: node[2] >= 1)
    tables["material.rock"]["region"], tables["load.P"]["at"] = "rock", "front"
    tables["support.rock"] = support("base", "x", "y", "z")
    tables["load.quake"]["direction"] = frame.direction(1, 0, 0)
    tables["gauge.crest"] = {"at": along([0, height], 0.25)[0], "direction": frame.direction(1, 0, 0)}
    if dam.has_tail:
        tables["load.tail"]["at"] = dry
    if "faces" in tables["load.cold"]:
        tables["load.cold"]["faces"] = [
            {"at": "front", "share": rng.uniform(0, 0.5)},
            {"at": dry, "share": 1},
        ]
    base = tables["crack.base"]
    del base["path"]
    ring = along(dam.on_base(-0.2), -0.2, 1.2) + along(dam.on_base(1.2), 1.2, -0.2)
    base.update(rng.choice([{"surface": lattice.plane("bed", 2, 1)}, {"polygon": ring}]))
    if isinstance(seepage := base.get("seepage"), dict):
        for drain in seepage.get("drains", []):
            drain["at"] = along(drain["at"], *rng.choice([(0, 1), (0.1, 0.7)]))
    # Water in a contraction joint could push a monolith over sideways, which statics would not foresee.
    if "enters_cracks" not in tables["load.P"] and rng.random() < 0.6:
        bonded, heals, keyed = (rng.random() < 0.5 for _ in range(3))
        law = some_joint_law(rng, 0.7, dam.size, LEAST_YOUNG / 2.5, bonded=bonded, heals=heals, keyed=keyed)
        tables["crack.head"] = {
            "surface": lattice.plane("head", 1, 1, lambda node: node[2] >= 1),
            **law.tables,
        }
        # The gauge steers one monolith, so the other can fall once its base has cracked through.
        scenario.specimen.section = dam.blocks[0].length
    return box, scenario


def arch(rng: Random) -> tuple[Box, Scenario]:
    """A bent wall that rigid banks hold up, with radial joints that may stand on a level one."""
    size, young, counts = rng.uniform(2e3, 10e3), rng.uniform(20e3, 35e3), [rng.randint(6, 8), 2, 3]
    box = some_box(rng, size, counts, rng.uniform(1, 2), elevation=rng.uniform(3e5, 2e6))
    box.sizes[1] *= rng.uniform(0.3, 0.6)
    frame, height, has_bed = box.frame, box.sizes[2], rng.random() < 0.5
    lake: Table = {"kind": "water", "at": "left"}
    if rng.random() < 0.3:
        lake["enters_cracks"] = {"full_opening": f"{rng.uniform(0.02, 0.2)} mm"}
    cold: Table = {"kind": "temperature"}
    if rng.random() < 0.5:
        cold["faces"] = [{"at": "left", "share": rng.uniform(0, 0.5)}, {"at": "right", "share": 1}]
    concrete = {
        "young": f"{young} MPa",
        "poisson": 0.2,
        "density": "2400 kg/m3",
        "expansion": f"{EXPANSION} /K",
    }
    tables: dict[str, Table] = {
        "material.concrete": concrete,
        **{f"support.{bank}": support(bank, "x", "y", "z") for bank in ("front", "back")},
        "load.weight": {"kind": "gravity"},
        "load.cold": cold,
        "load.P": lake,
    }
    steps = rng.choice([[counts[0] // 2], [2, counts[0] - 2]])
    routes = {f"joint{step}": box.upright_joint(f"joint{step}", step, int(has_bed)) for step in steps}
    if has_bed:
        # It ends at the outer joints, or a cell short of the banks.
        first, last = steps if len(steps) > 1 and rng.random() < 0.5 else (1, counts[0] - 1)
        routes["bed"] = {"surface": box.lattice.plane("bed", 2, 1, lambda node: first <= node[0] <= last)}
    seeps = rng.random() < 0.4
    for name, route in routes.items():
        bonded, heals, keyed = (rng.random() < 0.5 for _ in range(3))
        friction = rng.uniform(0.6, 1.2)
        law = some_joint_law(rng, friction, size, young / 2.5, bonded=bonded, heals=heals, keyed=keyed)
        tables[f"crack.{name}"] = route | law.tables | ({"seepage": {"aperture": "0.1 mm"}} if seeps else {})

    def stage(name: str, **targets: object) -> Table:
        return {"name": name, "to": targets, "steps": rng.choice([1, 2, 4])}

    def level(share: float) -> str:
        return f"{frame.origin[2] + share * height} mm"

    def body_loads(row: dict[str, str]) -> Point:
        depth = max(0, 1e3 * float(row["P_m"]) - frame.origin[2])
        thrust = WATER * depth**2 / 2 * math.dist(box.drawn(0, 0, 0), box.drawn(1, 0, 0))
        return frame.direction(0, thrust, -float(row["weight"]) * CONCRETE * box.footprint * height)

    stages: list[Table] = [{"name": "build", "to": {"weight": 1}}]
    stages += [stage("winter", cold=f"{-rng.uniform(3, 20)} K"), some_rest(rng, "grout")]
    stages.append(stage("fill", P=level(rng.uniform(0.7, 1))))
    if rng.random() < 0.5:
        stages += [stage("summer", cold=f"{rng.uniform(0, 10)} K"), stage("drawdown", P=level(0.2))]
        stages += [some_rest(rng, "rest"), stage("refill", P=level(1))]
    specimen = box.specimen(tables, "water")
    specimen.is_held, specimen.body_loads = True, body_loads
    return box, Scenario(specimen, size, stages, 0)

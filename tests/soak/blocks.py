"""Seeded solid blocks, in mm, that are pulled apart or rubbed at their joints."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise, product
from random import Random

from lattices import Frame, Lattice, some_frame, some_lattice, stl
from laws import Concrete, some_joint_law, some_rest
from meshes import MeshFile, Point
from specimens import Scenario, Specimen, Table, gauge, support


@dataclass
class Box:
    """Upright, and clamped at its base. Its axis u may be bent into an arc, with v pointing to the centre."""

    rng: Random
    lattice: Lattice
    frame: Frame
    sizes: Point
    # The angle of the arc.
    bend: float
    files: list[MeshFile] = field(default_factory=list)

    def drawn(self, across: float, through: float, up: float) -> Point:
        """The (u, v, w) at these shares of its sizes."""
        u, v, w = (across - 0.5) * self.sizes[0], (through - 0.5) * self.sizes[1], up * self.sizes[2]
        if not self.bend:
            return [u, v, w]
        radius = self.sizes[0] / self.bend
        return [(radius - v) * math.sin(u / radius), radius - (radius - v) * math.cos(u / radius), w]

    def at(self, across: float, through: float, up: float) -> Point:
        return self.frame.point(*self.drawn(across, through, up))

    @property
    def footprint(self) -> float:
        # Cells of the first order cut the arc short.
        angle = 0 if self.lattice.is_quadratic else self.bend / self.lattice.counts[0]
        return self.sizes[0] * self.sizes[1] * (math.sin(angle) / angle if angle else 1)

    def meshed(self) -> tuple[Table, list[MeshFile]]:
        """The `[mesh]` table and the files, once all groups are made."""
        counts = self.lattice.counts
        mesh = self.lattice.file(self.rng, lambda steps: self.at(*(steps[k] / counts[k] for k in range(3))))
        return {"unit": "mm", "file": mesh.name, "up": self.frame.up}, [mesh, *self.files]

    def specimen(self, tables: dict[str, Table], kind: str = "displacement") -> Specimen:
        width, depth, height = self.sizes
        tables = {"support.base": support("base", "x", "y", "z")} | tables
        return Specimen([[0, 0], [width, height]], width, tables, kind=kind, thickness=depth)

    def grip(self, name: str, at: str, u: float, v: float, w: float) -> dict[str, Table]:
        """Moves a place along a direction, and holds it along the other two."""
        ways = {"": (u, v, w), "_side": (-v, u, 0), "_guide": (-u * w, -v * w, u * u + v * v)}
        if u == v == 0:
            ways |= {"_side": (1, 0, 0), "_guide": (0, 1, 0)}
        return {
            f"load.{name}{ending}": {
                "kind": "displacement",
                "at": at,
                "direction": self.frame.direction(*way),
            }
            for ending, way in ways.items()
        }

    def sloping(self, up: float, slope_u: float, slope_v: float) -> Table:
        """A polygon that overhangs all round."""
        reach, level = 2 * max(self.sizes), up * self.sizes[2]
        corners = [(reach * a, reach * b) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        ring = [self.frame.point(u, v, level + slope_u * u + slope_v * v) for u, v in corners]
        return {"polygon": ring[:: self.rng.choice([1, -1])]}

    def level_joint(self, step: int) -> Table:
        """On the faces of the cells."""
        group = self.lattice.plane("bed", 2, step)
        return self.rng.choice([{"surface": group}, self.sloping(step / self.lattice.counts[2], 0, 0)])

    def upright_joint(self, name: str, step: int, foot: int) -> Table:
        """On the faces of the cells, from the step `foot` up."""
        across, _, up = self.lattice.counts
        group = self.lattice.plane(name, 0, step, lambda node: node[2] >= foot)
        low = foot / up if foot else -0.2
        ring = [self.at(step / across, *at) for at in ((-0.2, low), (1.2, low), (1.2, 1.2), (-0.2, 1.2))]
        return self.rng.choice([{"surface": group}, {"polygon": ring}])

    def mapped(self) -> tuple[Table, float]:
        """A rolling surface, as a survey gives it, and its area within an unbent box."""
        rng, count = self.rng, self.rng.choice([1, 2, 6])
        shares = [-0.2, *(k / count for k in range(count + 1)), 1.2]
        level, phases = rng.uniform(0.4, 0.6), [rng.uniform(0, 6) for _ in range(2)]
        swell = 0.06 * min(self.sizes) / self.sizes[2]

        def corner(a: float, b: float) -> Point:
            return self.at(a, b, level + swell * (math.sin(3 * a + phases[0]) + math.sin(3 * b + phases[1])))

        triangles, area = [], 0.0
        for (a, b), (c, d) in product(pairwise(shares), repeat=2):
            for third in (corner(b, c), corner(a, d)):
                triangles.append([corner(a, c), third, corner(b, d)])
                p, q, r = (math.dist(*ends) for ends in pairwise([*triangles[-1], corner(a, c)]))
                if min(a, c) >= 0 and max(b, d) <= 1:
                    area += math.sqrt((p + q + r) * (p + q - r) * (p - q + r) * (q + r - p)) / 4
        self.files.append(stl(triangles))
        return {"surface": {"file": self.files[-1].name}}, area

    def joint_across(self) -> tuple[Table, float]:
        """Its route, and its area."""
        rng, way = self.rng, self.rng.choice(["faces", "slope", "slope" if self.bend else "mapped"])
        if way == "faces":
            return self.level_joint(rng.randint(1, self.lattice.counts[2] - 1)), self.footprint
        if way == "mapped":
            return self.mapped()
        slopes = [rng.uniform(-0.2, 0.2) * self.sizes[2] / max(self.sizes[:2]) for _ in range(2)]
        return self.sloping(rng.uniform(0.4, 0.6), *slopes), self.footprint * math.hypot(1, *slopes)


def some_box(rng: Random, size: float, counts: list[int], bend: float, elevation: float = 0) -> Box:
    """No edge of its lattice is longer than `size`, but for disorder and the bend."""
    lattice = some_lattice(rng, counts, may_stray=not bend)
    sizes = [count * size * rng.uniform(0.6, 1) for count in counts]
    return Box(rng, lattice, some_frame(rng, elevation), sizes, bend)


def small_box(rng: Random, size: float) -> Box:
    counts = [rng.randint(4, 5), rng.randint(2, 3), rng.randint(3, 4)]
    return some_box(rng, size, counts, rng.choice([0, 0, rng.uniform(0.3, 0.8)]))


def pulled(box: Box, cracks: dict[str, Table]) -> Specimen:
    """By a movement that may be oblique, or by a force that a gauge steers."""
    lean = box.rng.choice([0, 0.5])
    tables = cracks | box.grip("P", "top", box.rng.uniform(-lean, lean), box.rng.uniform(-lean, lean), 1)
    if box.rng.random() < 0.7:
        return box.specimen(tables)
    tables["load.P"] |= {"kind": "force", "rigid": True}
    direction = tables["load.P"]["direction"]
    assert isinstance(direction, list)
    return box.specimen(tables | {"gauge.w": gauge("top", "base", direction)}, "force")


def cut_block(box: Box, concrete: Concrete) -> Specimen:
    route, area = box.joint_across()
    specimen = pulled(box, {"crack.main": route})
    specimen.areas = {"main": area}
    if specimen.kind == "displacement":
        specimen.spends = (concrete.energy * area / specimen.thickness,) * 2
    return specimen


def two_materials(box: Box, concrete: Concrete) -> Specimen:
    """The joint is the border of a softer material, which may be one that never cracks."""
    rng, step = box.rng, box.rng.randint(1, box.lattice.counts[2] - 1)
    law = {key: value for key, value in concrete.table.items() if key in ("fracture", "healing")}
    box.lattice.cell_groups["fill"] = lambda node: node[2] >= step
    fill: Table = {"young": f"{rng.uniform(15, 20)} GPa", "poisson": 0.2, "region": "fill"}
    tables = {"crack.main": box.level_joint(step) | law, "material.fill": rng.choice([fill, fill | law])}
    specimen = box.specimen(tables | box.grip("P", "top", rng.choice([0, 0.4]), 0, 1))
    specimen.areas = {"main": box.footprint}
    specimen.spends = (concrete.energy * box.footprint / specimen.thickness,) * 2
    return specimen


def with_a_front(box: Box, concrete: Concrete) -> Specimen:
    """A slit or a joint that ends within the block: a disc inside, at a side or at an edge."""
    rng, corners = box.rng, box.rng.choice([4, 7, 16])
    centre = [rng.choice([0, 0.5]) for _ in range(2)]
    u, v, w = box.drawn(centre[0], centre[1], rng.choice([0.5, rng.uniform(0.4, 0.6)]))
    # One that covers the middle of no cell is refused.
    radii = [
        size * rng.uniform(0.3, 0.45) * (2 - 2 * at) for size, at in zip(box.sizes, centre, strict=False)
    ]
    slope = rng.choice([0, 0.2])
    turns = [2 * math.pi * (k + 0.5) / corners for k in range(corners)]
    rim = [(radii[0] * math.cos(turn), radii[1] * math.sin(turn)) for turn in turns]
    crack: Table = {"polygon": [box.frame.point(u + a, v + b, w + slope * a) for a, b in rim]}
    if rng.random() < 0.5:
        crack["fracture"] = {"strength": "0 MPa"}
    return box.specimen({"crack.main": crack} | box.grip("P", "top", rng.choice([0, 0.4]), 0, 1))


def tee(box: Box, concrete: Concrete) -> Specimen:
    """An upright joint stands on a level one. The two blocks are drawn up and apart."""
    rng, (across, _, up) = box.rng, box.lattice.counts
    middle, foot = across // 2, rng.randint(1, up - 2)
    bed, head, level = box.level_joint(foot), box.upright_joint("head", middle, foot), foot / up
    if not box.bend and rng.random() < 0.5:
        level, share = rng.uniform(0.3, 0.6), (middle + rng.uniform(-0.4, 0.4)) / across
        ring = [box.at(share, *at) for at in ((-1, level), (2, level), (2, 2), (-1, 2))]
        bed, head = box.sloping(level, 0, 0), {"polygon": ring}
    first = box.lattice.plane("first", 2, up, lambda node: node[0] < middle)
    second = box.lattice.plane("second", 2, up, lambda node: node[0] > middle)
    grips = box.grip("P", first, -1, 0, 1) | box.grip("Q", second, 1, rng.choice([0, 0.3]), 2)
    specimen = box.specimen({"crack.bed": bed, "crack.head": head} | grips)
    specimen.areas = {"bed": box.footprint, "head": box.sizes[1] * box.sizes[2] * (1 - level)}
    area = sum(specimen.areas.values())
    specimen.spends, specimen.followers = (concrete.energy * area / specimen.thickness,) * 2, ["Q"]
    return specimen


def crossed_block(box: Box, concrete: Concrete) -> Specimen:
    """A joint across, and steep ones at any bearing, which cross it or end anywhere."""
    rng, (route, area) = box.rng, box.joint_across()
    tables, reach = {"crack.main": route}, 2 * max(box.sizes)
    for number in range(rng.randint(1, 2)):
        u, v, _ = box.drawn(rng.uniform(0.3, 0.7), rng.uniform(0.3, 0.7), 0)
        turn, lean = rng.uniform(0, math.pi), rng.uniform(-0.4, 0.4)
        cos, sin, low = math.cos(turn), math.sin(turn), box.sizes[2] * rng.choice([-1, rng.uniform(0.1, 0.6)])
        ring = [(-reach, low), (reach, low), (reach, reach), (-reach, reach)]
        offsets = [(along, lean * (w - box.sizes[2] / 2), w) for along, w in ring]
        corners = [box.frame.point(u + a * cos - b * sin, v + a * sin + b * cos, w) for a, b, w in offsets]
        tables[f"crack.steep{number}"] = {"polygon": corners}
    specimen = box.specimen(tables | box.grip("P", "top", rng.choice([0, 0.4]), 0, 1))
    specimen.areas = {"main": area}
    specimen.spends = (concrete.energy * min(area, box.footprint) / specimen.thickness, math.inf)
    return specimen


def rubbed_block(rng: Random) -> tuple[Box, Scenario]:
    """Pressed by a force, and sheared by movements that turn from one direction to another."""
    size, young = rng.uniform(10, 200), rng.uniform(20e3, 40e3)
    box, friction, pressure = small_box(rng, size), rng.uniform(0.2, 1.2), 0.2 * 25 ** rng.random()
    bonded, heals, keyed = (rng.random() < share for share in (0.6, 0.4, 0.15))
    law = some_joint_law(rng, friction, size, young / 2.5, bonded=bonded, heals=heals, keyed=keyed)
    tables = box.grip("P", "top", 0, 0, -1) | {"crack.joint": box.joint_across()[0] | law.tables}
    tables["gauge.u"] = {key: tables["load.P"][key] for key in ("at", "direction")}
    tables["load.P"] |= {"kind": "force", "rigid": True}
    tables["material.concrete"] = {"young": f"{young} MPa", "poisson": rng.uniform(0.1, 0.25)}
    elastic = 6 * (friction * pressure + law.bond) / young * box.sizes[2]
    reach = elastic * rng.uniform(1.5, 4) + bonded * law.softening * rng.uniform(0.3, 3)
    stages: list[Table] = [{"name": "press", "to": {"P": f"{pressure * box.footprint} N"}, "steps": 2}]
    for number in range(rng.randint(2, 4)):
        turn = rng.uniform(0, 2 * math.pi)
        to = {"P_side": f"{reach * math.cos(turn)} mm", "P_guide": f"{reach * math.sin(turn)} mm"}
        stages.append({"name": f"shear{number}", "to": to, "steps": rng.choice([1, 2, 5, 10])})
        if heals:
            stages.append(some_rest(rng, f"rest{number}"))
    specimen = box.specimen(tables)
    specimen.is_held = True
    return box, Scenario(specimen, size, stages, reach)


BLOCKS: list[Callable[[Box, Concrete], Specimen]] = [
    cut_block,
    crossed_block,
    two_materials,
    with_a_front,
    tee,
]

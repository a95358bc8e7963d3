"""Hand statics, in N and mm, of a rigid block on a straight joint, and a run's forces against them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from energy import Rows
from meshes import Point

# In N/mm³.
WATER = 9.80665e-6
CONCRETE = 2.4 * WATER
# A mesh tips about a point a little inside the toe: this share of the joint.
EDGE = 0.05

# Water levels, and the multiples of gravity named `weight` and `quake`.
Loads = dict[str, float]


@dataclass
class Resultant:
    # Toward the toe.
    shear: float
    # Onto the joint.
    normal: float
    # Clockwise about the heel.
    moment: float


@dataclass
class Block:
    crack: str
    # Anticlockwise. The first edge is the joint, from the heel to the toe.
    outline: list[Point]
    # The faces, anticlockwise, that each water wets.
    wetted: dict[str, list[Point]]
    thickness: float
    friction: float
    # The most stress that the joint holds without friction, in tension or in shear.
    bond: float
    # If not, it may fall in ways that are not considered here.
    is_whole: bool = True

    @property
    def length(self) -> float:
        return math.dist(*self.outline[:2])

    def resultant(self, loads: Loads, joint_level: float = -math.inf) -> Resultant:
        """Of the loads, and of water that stands in the whole joint at `joint_level`."""
        heel, toe = self.outline[:2]
        forces: list[tuple[Point, Point]] = []
        for a, b in pairwise(self.outline[1:]):
            area = ((a[0] - heel[0]) * (b[1] - heel[1]) - (a[1] - heel[1]) * (b[0] - heel[0])) / 2
            centre = [sum(values) / 3 for values in zip(heel, a, b, strict=True)]
            weight = CONCRETE * area
            forces.append((centre, [weight * loads.get("quake", 0), -weight * loads["weight"]]))
        for name, face in self.wetted.items():
            forces += [force for a, b in pairwise(face) for force in water_forces(a, b, loads[name])]
        forces += water_forces(heel, toe, joint_level)
        x, y = (self.thickness * sum(force[axis] for _, force in forces) for axis in (0, 1))
        moment = sum((at[1] - heel[1]) * force[0] - (at[0] - heel[0]) * force[1] for at, force in forces)
        cos, sin = ((toe[axis] - heel[axis]) / self.length for axis in (0, 1))
        return Resultant(x * cos + y * sin, x * sin - y * cos, self.thickness * moment)

    def flooded(self, loads: Loads) -> Resultant:
        """With the most uplift that there can be."""
        return self.resultant(loads, max(loads[name] for name in self.wetted))

    def must_stand(self, loads: Loads) -> bool:
        """Even with no bond, and with no uplift or the most."""
        return self.is_whole and all(
            abs(total.shear) < self.friction * total.normal
            and EDGE * total.normal < total.moment / self.length < (1 - EDGE) * total.normal
            for total in (self.resultant(loads), self.flooded(loads))
        )

    def must_fall(self, loads: Loads) -> bool:
        """Even with its whole bond and no uplift."""
        total, bond = self.resultant(loads), self.bond * self.length * self.thickness
        slides = abs(total.shear) > self.friction * (total.normal + bond) + bond
        return slides or total.moment / self.length > total.normal + bond / 2


def water_forces(a: Point, b: Point, level: float) -> list[tuple[Point, Point]]:
    """Places and forces, for each thickness, on an edge that has the body on its left."""
    if level <= min(a[1], b[1]):
        return []
    if level < max(a[1], b[1]):
        shore = [a[0] + (b[0] - a[0]) * (level - a[1]) / (b[1] - a[1]), level]
        a, b = (a, shore) if a[1] < b[1] else (shore, b)
    forces = []
    # The pressure is the sum of two triangles.
    for near, far in ((a, b), (b, a)):
        mean = WATER * (level - near[1]) / 2
        place = [(2 * p + q) / 3 for p, q in zip(near, far, strict=True)]
        forces.append((place, [mean * (a[1] - b[1]), mean * (b[0] - a[0])]))
    return forces


def loads_in(row: dict[str, str]) -> Loads:
    levels = {name: 1e3 * float(row[f"{name}_m"]) for name in ("P", "tail") if f"{name}_m" in row}
    return levels | {name: float(row[name]) for name in ("weight", "quake") if name in row}


def joint_gaps(blocks: list[Block], rows: Rows, crack_rows: Rows) -> dict[str, float]:
    """The largest misses in `crack_history.csv`."""
    loads, named = {row["step"]: loads_in(row) for row in rows}, {block.crack: block for block in blocks}
    gaps = dict.fromkeys(["shear", "normal", "uplift"], 0.0)
    for row in crack_rows:
        block = named.get(row["crack"])
        if block is None or row["step"] == "0":
            continue
        dry, uplift = block.resultant(loads[row["step"]]), float(row["uplift_N"] or 0)
        misses = {
            "shear": abs(float(row["shear_N"]) - abs(dry.shear)),
            "normal": abs(float(row["compression_N"]) + uplift - dry.normal),
            "uplift": max(-uplift, uplift - dry.normal + block.flooded(loads[row["step"]]).normal),
        }
        gaps = {name: max(gaps[name], misses[name] / math.hypot(dry.shear, dry.normal)) for name in gaps}
    flows = [float(row["flow_m3_per_s"] or 0) for row in crack_rows]
    if any(flows):
        gaps["backflow"] = max(0.0, -min(flows)) / max(map(abs, flows))
    return gaps


def reaction_gap(
    tables: dict[str, dict[str, object]],
    body_loads: Callable[[dict[str, str]], Point] | None,
    rows: Rows,
    floor: float,
) -> dict[str, float]:
    """How far a solid's reactions miss its loads, if known, as a share of the largest or of `floor`."""
    loads = {name[5:]: table for name, table in tables.items() if name.startswith("load.")}
    if body_loads is None and any(table["kind"] in ("gravity", "water") for table in loads.values()):
        return {}
    miss, largest = 0.0, floor
    for row in rows:
        forces = [body_loads(row)] if body_loads else []
        for name, table in loads.items():
            size, direction = row.get(f"{name}_N") or row.get(f"{name}_reaction_N"), table.get("direction")
            if size and isinstance(direction, list):
                forces.append([float(size) * part / math.hypot(*direction) for part in [*direction, 0][:3]])
        reaction = [float(row[f"reaction_{axis}_N"]) for axis in "xyz"]
        miss = max(miss, math.hypot(*map(sum, zip(reaction, *forces, strict=True))))
        largest = max([largest, *(math.hypot(*force) for force in forces)])
    return {"reactions": miss / largest} if largest else {}

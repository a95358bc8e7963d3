"""Seeded plates, in mm, that are pulled apart at joints and at cracks that meet. They need `continuous`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import TypeVar

from meshes import Grid, Point
from specimens import Specimen, Table, support

Entry = TypeVar("Entry")

# A tracked crack may be this much longer than the straight way across.
DETOUR = 1.15
# The least share of the concrete's strength and energy that a joint has, unless it has none.
WEAKEST = 0.4


@dataclass
class Joint:
    table: Table
    # Gf times the length, in N.
    energy: float


@dataclass
class Plate:
    rng: Random
    width: float
    height: float
    # The edge of an element.
    size: float
    # None if the program meshes the outline.
    grid: Grid | None
    through_nodes: bool
    concrete: Table
    strength: float
    energy: float

    def at(self, across: float, up: float) -> Point:
        """The place at these shares of the width and the height, or a node near it."""
        if self.grid and self.through_nodes:
            return nearest_entry(nearest_entry(self.grid.rows, up), across)
        return [across * self.width, up * self.height]

    def within(self, across: tuple[float, float], up: tuple[float, float]) -> Point:
        return self.at(self.rng.uniform(*across), self.rng.uniform(*up))

    def on_side(self, across: float) -> Point:
        return self.at(across, self.rng.uniform(0.35, 0.65))

    def either_way(self, path: list[Point]) -> list[Point]:
        return path[:: self.rng.choice([1, -1])]

    def joint(self, path: list[Point], share: float | None = None) -> Joint:
        """With this share of the concrete's strength and energy, or else with a random one."""
        table: Table = {"path": self.either_way(path)}
        share = self.rng.choice([1, self.rng.uniform(WEAKEST, 1)]) if share is None else share
        fracture = self.concrete["fracture"]
        if share == 0:
            table["fracture"] = {"strength": "0 MPa"}
        elif share < 1 and isinstance(fracture, dict):
            weaker = {"strength": f"{share * self.strength} MPa", "energy": f"{share * self.energy} N/mm"}
            table["fracture"] = fracture | weaker
            table |= {key: value for key, value in self.concrete.items() if key == "healing"}
        return Joint(table, share * self.energy * sum(math.dist(a, b) for a, b in pairwise(path)))

    def specimen(
        self, tables: dict[str, Table], cracks: list[Table], spends: tuple[float, float]
    ) -> Specimen:
        outline: list[Point] = [[0, 0], [self.width, 0], [self.width, self.height], [0, self.height]]
        named = {f"crack.c{number}": crack for number, crack in enumerate(cracks)}
        return Specimen(outline, self.width, tables | named, kind="displacement", spends=spends)

    def pulled(self, cracks: list[Table], least: float, most: float) -> Specimen:
        """The stress is uniform until it cracks, and the top moves away without turning."""
        tables: dict[str, Table] = {
            "support.base": support([[0, 0], [self.width, 0]], "y"),
            "support.pin": support([0, 0], "x"),
            "support.guide": support([0, self.height], "x"),
            "load.P": {
                "kind": "displacement",
                "at": [[0, self.height], [self.width, self.height]],
                "direction": [0, 1],
            },
        }
        return self.specimen(tables, cracks, (least, most))

    def parted_at(self, joints: list[Joint]) -> Specimen:
        energy = sum(joint.energy for joint in joints)
        return self.pulled([joint.table for joint in joints], energy, energy)


def nearest_entry(entries: list[Entry], share: float) -> Entry:
    """Only a share of 0 or 1 gives the first or the last."""
    index = round(share * (len(entries) - 1))
    return entries[min(max(index, 1), len(entries) - 2) if 0 < share < 1 else index]


def way_across(plate: Plate, bends: int) -> list[Point]:
    shares = [(bend + plate.rng.uniform(-0.2, 0.2)) / (bends + 1) for bend in range(1, bends + 1)]
    places = [plate.on_side(share) for share in [0, *shares, 1]]
    # Two bends may have gone to one column of nodes.
    return [places[0], *(b for a, b in pairwise(places) if b[0] - a[0] > 0.9 * plate.size)]


def kinked(plate: Plate) -> Specimen:
    return plate.parted_at([plate.joint(way_across(plate, plate.rng.randint(0, 3)))])


def end_to_end(plate: Plate) -> Specimen:
    """One of the joints may have no strength."""
    legs = [list(leg) for leg in pairwise(way_across(plate, plate.rng.randint(1, 2)))]
    slit = plate.rng.randrange(2 * len(legs))
    return plate.parted_at([plate.joint(leg, 0 if index == slit else None) for index, leg in enumerate(legs)])


def along_edges(plate: Plate) -> Specimen:
    """The edges may also be the border of a softer material, which may be one that never cracks."""
    rng = plate.rng
    path = nearest_entry(plate.grid.rows, rng.uniform(0.3, 0.7)) if plate.grid else way_across(plate, 1)
    specimen = plate.parted_at([plate.joint(path, rng.uniform(WEAKEST, 1))])
    if plate.grid is None or rng.random() < 0.6:
        region = [*path, [plate.width, plate.height], [0, plate.height]]
        fill: Table = {"young": f"{rng.uniform(15, 20)} GPa", "poisson": 0.2}
        specimen.tables["material.fill"] = rng.choice([plate.concrete | fill, fill]) | {"region": region}
    return specimen


def in_series(plate: Plate) -> Specimen:
    """Of level joints only the weakest opens, and only one of equal ones."""
    rng = plate.rng
    shares = rng.choice([[1.0, 1.0], [0.8, 0.8, 0.8], [0.7, 1.0], [0.9, 0.6, 0.9], [0.9, 0.6]])
    levels = [plate.height * (k + 1 + rng.uniform(-0.2, 0.2)) / (len(shares) + 1) for k in range(len(shares))]
    joints = [plate.joint([[0, y], [plate.width, y]], share) for y, share in zip(levels, shares, strict=True)]
    energy = min(joint.energy for joint in joints)
    return plate.pulled([joint.table for joint in joints], energy, energy)


def star(plate: Plate) -> Specimen:
    """A T, a Y or a crossing. Each block is drawn outward by its corner, so that every ray opens."""
    rng, shape = plate.rng, plate.rng.choice("TYX")
    centre = plate.within((0.4, 0.6), (0.4, 0.6))
    left, right = plate.on_side(0), plate.on_side(1)
    bottom, top = (plate.within((0.35, 0.65), (up, up)) for up in (0, 1))
    if shape == "T":
        paths = [[left, centre, right], [centre, top]]
        if not plate.through_nodes:
            share = centre[0] / plate.width
            paths = [[left, right], [[centre[0], left[1] + share * (right[1] - left[1])], top]]
    elif shape == "Y":
        paths = [[centre, mouth] for mouth in (left, right, top)]
    else:
        paths = rng.choice([[[left, right], [bottom, top]], [[left, centre, right], [bottom, centre, top]]])
    corners = [(0, 1), (1, 1), (0, 0), (1, 0)][: 4 if shape == "X" else 3]
    tables: dict[str, Table] = {}
    names = ["P", "Q", "R", "S"][: len(corners)]
    for name, (across, up) in zip(names, corners, strict=True):
        # At least one edge long, and clear of the mouths.
        inward = 0.12 * plate.width * (1 - 2 * across)
        corner = [across * plate.width, up * plate.height]
        grip = [
            corner,
            plate.grid.rows[-up][1 - 3 * across] if plate.grid else [corner[0] + inward, corner[1]],
        ]
        x, y = (0, -1) if name == "R" and shape != "X" else (2 * across - 1, 2 * up - 1)
        tables[f"load.{name}"] = {"kind": "displacement", "at": grip, "direction": [x, y]}
        tables[f"load.{name}_guide"] = {"kind": "displacement", "at": grip, "direction": [-y, x]}
    slit = rng.randrange(4 * len(paths))
    joints = [plate.joint(path, 0 if index == slit else None) for index, path in enumerate(paths)]
    energy = sum(joint.energy for joint in joints)
    specimen = plate.specimen(tables, [joint.table for joint in joints], (energy, energy))
    specimen.followers = names[1:]
    return specimen


def network(plate: Plate) -> Specimen:
    """A joint across, and others that end anywhere. Which of them open is not known."""
    rng = plate.rng
    joints = [plate.joint(way_across(plate, rng.randint(0, 1)))]
    for _ in range(rng.randint(1, 3)):
        ends = [plate.within(side, (0.15, 0.85)) for side in ((0.1, 0.4), (0.6, 0.9))]
        path = rng.choice([ends, [plate.on_side(0), ends[1]], [ends[0], plate.within((0.5, 0.8), (1, 1))]])
        joints.append(plate.joint(path, rng.uniform(WEAKEST, 1)))
    least = WEAKEST * plate.energy * plate.width
    return plate.pulled([joint.table for joint in joints], least, sum(joint.energy for joint in joints))


def inside(plate: Plate) -> Specimen:
    """A slit or a joint that never reaches the boundary, so the plate stays whole."""
    rng = plate.rng
    path = [plate.within(side, (0.3, 0.7)) for side in ((0.15, 0.35), (0.65, 0.85))]
    specimen = plate.pulled([plate.joint(path, rng.choice([0, None])).table], 0, 0)
    specimen.spends = None
    return specimen


def from_inside(plate: Plate) -> Specimen:
    energy = plate.energy * plate.width
    return plate.pulled([{"start": plate.within((0.2, 0.8), (0.3, 0.7))}], energy, DETOUR * energy)


def approaching(plate: Plate) -> Specimen:
    """A tip that runs toward another tip, or toward the end of a joint, less than an element to one side."""
    rng = plate.rng
    start = plate.on_side(0)
    y = start[1] + rng.choice([0, rng.uniform(-0.8, 0.8)]) * plate.size
    reach = plate.width * rng.uniform(0.2, 0.6)
    share = rng.choice([0, 1, rng.uniform(WEAKEST, 1)])
    joint = plate.joint([[plate.width - reach, y], [plate.width, y]], share)
    tracked = Joint({"start": [plate.width, y]}, plate.energy * reach)
    other = rng.choice([joint, tracked])
    energy = plate.energy * (plate.width - reach) + other.energy
    # The way from one level to the other may be a step.
    most = DETOUR * energy + plate.energy * abs(y - start[1])
    return plate.pulled([{"start": start}, other.table], energy, most)


def passing(plate: Plate) -> Specimen:
    """Tips a few elements apart in height, which may overlap but must not both cross the plate."""
    start = plate.on_side(0)
    y = start[1] + plate.rng.choice([-1, 1]) * plate.rng.uniform(0.8, 2.5) * plate.size
    energy = plate.energy * plate.width
    return plate.pulled([{"start": start}, {"start": [plate.width, y]}], energy, 1.5 * energy)


def shallow_crossing(plate: Plate) -> Specimen:
    """Two joints across, with thin wedges between them."""
    levels = [plate.rng.uniform(0.25, 0.47), plate.rng.uniform(0.53, 0.75)]
    joints = [plate.joint([plate.at(0, up), plate.at(1, 1 - up)]) for up in levels]
    least = WEAKEST * plate.energy * plate.width
    return plate.pulled([joint.table for joint in joints], least, sum(joint.energy for joint in joints))


def across_a_joint(plate: Plate) -> Specimen:
    """A tip that meets a steep joint, which may take a part of the opening."""
    joint = plate.joint([plate.within((0.35, 0.65), (up, up)) for up in (0.1, 0.9)])
    energy = plate.energy * plate.width
    return plate.pulled([{"start": plate.on_side(0)}, joint.table], energy, DETOUR * energy + joint.energy)


LAYOUTS: list[Callable[[Plate], Specimen]] = [
    kinked,
    end_to_end,
    along_edges,
    in_series,
    star,
    star,
    network,
    inside,
    from_inside,
    approaching,
    approaching,
    passing,
    shallow_crossing,
    across_a_joint,
]

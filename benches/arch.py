#!/usr/bin/env python3
"""Writes a made-up arch dam of 20-node bricks: an Abaqus deck, and two jobs for it (m, N, z up).

The dam is 120 m high and spans 100° about the z axis; the reservoir lies toward +y. jointed.toml takes ten
steps: the weight, a cold season and the reservoir. elastic.toml is the monolith under its weight, which is
also the step that CalculiX finds in arch.inp.
"""

import argparse
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

HEIGHT, END_HEIGHT, RADIUS, HALF_ANGLE = 120.0, 20.0, 150.0, math.radians(50)
ROCK_REACH = 60.0
POISSON, GRAVITY = 0.2, 9.80665

# Points of the lattice count half cells: bank to bank, downstream to upstream, and rock to crest.
Point = tuple[int, int, int]
CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = [*CORNERS, *([(a + b) // 2 for a, b in zip(CORNERS[i], CORNERS[j], strict=True)] for i, j in EDGES)]


@dataclass(frozen=True)
class Material:
    name: str
    region: str
    young: float
    density: float
    expansion: float


CONCRETE = Material("concrete", "dam", 30e9, 2400, 1e-5)
# The rock has settled under its own weight before the dam is built, and the season does not reach it.
ROCK = Material("rock", "foundation", 20e9, 0, 0)


@dataclass(frozen=True)
class Dam:
    """The counts of its bricks and joints, and the layers of bricks in the rock: none, if that is rigid."""

    across: int
    up: int
    through: int
    joints: int = 6
    rock: int = 0

    def __post_init__(self) -> None:
        if min(self.across, self.up, self.through) < 1 or min(self.joints, self.rock) < 0:
            raise SystemExit("A dam needs a brick or more each way, and no count may be negative.")
        if self.across <= self.joints:
            raise SystemExit(f"{self.joints} joints need at least {self.joints + 1} bricks across.")

    @property
    def materials(self) -> list[Material]:
        return [CONCRETE, ROCK] if self.rock else [CONCRETE]

    def bricks(self, material: Material) -> list[Point]:
        """The first corner of each. The rock lies under and beside the dam, and runs on up and downstream."""
        margin = 2 * self.rock if material is ROCK else 0
        corners = itertools.product(
            range(-margin, 2 * self.across + margin, 2),
            range(-margin, 2 * self.through + margin, 2),
            range(-margin, 2 * self.up, 2),
        )
        return [(i, j, k) for i, j, k in corners if not margin or k < 0 or not 0 <= i < 2 * self.across]

    def is_held(self, point: Point) -> bool:
        (i, j, k), margin = point, 2 * self.rock
        at_valley_end = margin > 0 and j in (-margin, 2 * self.through + margin)
        return at_valley_end or k == -margin or i in (-margin, 2 * self.across + margin)

    def split(self, index: int, bricks: int) -> tuple[float, float]:
        """A coordinate of the lattice as a share of the dam, and as metres before or beyond it."""
        inside = min(max(index, 0), 2 * bricks)
        return inside / (2 * bricks), (index - inside) * ROCK_REACH / (2 * max(self.rock, 1))

    def place(self, point: Point) -> tuple[float, float, float]:
        across, aside = self.split(point[0], self.across)
        through, ahead = self.split(point[1], self.through)
        up, above = self.split(point[2], self.up)
        side = 2 * across - 1
        foot = (HEIGHT - END_HEIGHT) * side**2
        z = foot + up * (HEIGHT - foot)
        depth = 1 - z / HEIGHT
        radius = RADIUS + 30 * depth * (1 - depth) - (1 - through) * (6 + 18 * depth) + ahead
        angle = side * HALF_ANGLE + aside / RADIUS
        return radius * math.sin(angle), radius * math.cos(angle), z + above


def mesh_lines(dam: Dam) -> Iterator[str]:
    bricks = {material: dam.bricks(material) for material in dam.materials}
    points = {(i + a, j + b, k + c) for i, j, k in itertools.chain(*bricks.values()) for a, b, c in BRICK}
    numbers = {point: str(number) for number, point in enumerate(sorted(points), 1)}
    yield "*NODE"
    for point, node in numbers.items():
        yield "{}, {:.10g}, {:.10g}, {:.10g}".format(node, *dam.place(point))
    labels = itertools.count(1)
    for material, corners in bricks.items():
        yield f"*ELEMENT, TYPE=C3D20, ELSET={material.region}"
        for i, j, k in corners:
            nodes = [numbers[i + a, j + b, k + c] for a, b, c in BRICK]
            # A line holds at most 16 numbers.
            yield f"{next(labels)}, {', '.join(nodes[:15])},\n{', '.join(nodes[15:])}"
    yield "*NSET, NSET=rock"
    yield from (node for point, node in numbers.items() if dam.is_held(point))
    yield f"*NSET, NSET=crown\n{numbers[dam.across, 2 * dam.through, 2 * dam.up]}"


def surface_lines(dam: Dam) -> Iterator[str]:
    """Each joint lies on the faces that are nearest to an even division, and ends on the rock."""
    bricks = list(enumerate(dam.bricks(CONCRETE), 1))
    yield "*SURFACE, NAME=upstream"
    yield from (f"{label}, S5" for label, (_, j, _) in bricks if j == 2 * dam.through - 2)
    for joint in range(1, dam.joints + 1):
        column = 2 * round(joint * dam.across / (dam.joints + 1))
        yield f"*SURFACE, NAME=joint{joint}"
        yield from (f"{label}, S6" for label, (i, _, _) in bricks if i == column)


def step_lines(dam: Dam) -> Iterator[str]:
    for material in dam.materials:
        yield f"*MATERIAL, NAME={material.name}\n*ELASTIC\n{material.young}, {POISSON}"
        yield f"*DENSITY\n{material.density}"
        yield f"*SOLID SECTION, ELSET={material.region}, MATERIAL={material.name}"
    yield f"*BOUNDARY\nrock, 1, 3\n*STEP\n*STATIC\n*DLOAD\n{CONCRETE.region}, GRAV, {GRAVITY}, 0, 0, -1"
    yield "*NODE PRINT, NSET=crown\nU\n*END STEP"


def job_lines(dam: Dam, is_jointed: bool) -> Iterator[str]:
    yield 'mesh = { file = "arch.inp", unit = "m", up = "z" }'
    yield 'support.rock = { at = "rock", fix = ["x", "y", "z"] }'
    yield f"gauge.upstream = {{ at = [0, {RADIUS}, {HEIGHT}], direction = [0, 1, 0] }}"
    yield f"gauge.lift = {{ at = [0, {RADIUS}, {HEIGHT}], direction = [0, 0, 1] }}"
    for material in dam.materials:
        yield f'\n[material.{material.name}]\nregion = "{material.region}"'
        yield f'young = "{material.young / 1e9:g} GPa"\npoisson = {POISSON}'
        yield f'density = "{material.density} kg/m3"\nexpansion = "{material.expansion} /K"'
    yield '\n[load]\nweight = { kind = "gravity" }'
    if is_jointed:
        yield 'season = { kind = "temperature" }\nlake = { kind = "water", at = "upstream" }'
    yield '\n[[stage]]\nname = "build"\nto = { weight = 1 }'
    if is_jointed:
        yield '\n[[stage]]\nname = "cool"\nto = { season = "-15 K" }\nsteps = 3'
        yield '\n[[stage]]\nname = "fill"\nto = { lake = "115 m" }\nsteps = 6'
        for joint in range(1, dam.joints + 1):
            yield f'\n[crack.joint{joint}]\nsurface = "joint{joint}"'
            yield 'fracture = { strength = "0 MPa", keyed = true }'


@dataclass(frozen=True)
class Files:
    deck: Path
    elastic: Path
    jointed: Path


def write(dam: Dam, folder: Path) -> Files:
    def save(name: str, *parts: Iterable[str]) -> Path:
        with (folder / name).open("w") as file:
            file.writelines(f"{line}\n" for line in itertools.chain(*parts))
        return folder / name

    folder.mkdir(parents=True, exist_ok=True)
    return Files(
        deck=save("arch.inp", mesh_lines(dam), surface_lines(dam), step_lines(dam)),
        elastic=save("elastic.toml", job_lines(dam, is_jointed=False)),
        jointed=save("jointed.toml", job_lines(dam, is_jointed=True)),
    )


def add_bricks_option(parser: argparse.ArgumentParser) -> None:
    """For the scripts that time the dam on rigid rock."""
    about = "of the arch dam; the default, 112 32 8, gives 374,000 unknowns"
    names = "ACROSS", "UP", "THROUGH"
    parser.add_argument("--bricks", type=int, nargs=3, default=[112, 32, 8], metavar=names, help=about)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("across", type=int, help="bricks from bank to bank")
    parser.add_argument("up", type=int, help="bricks from the rock to the crest")
    parser.add_argument("through", type=int, help="bricks through the thickness")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--joints", type=int, default=6, help="default 6")
    parser.add_argument("--rock", type=int, default=0, help="layers of bricks in 60 m of rock; default rigid")
    given = parser.parse_args()
    write(Dam(given.across, given.up, given.through, given.joints, given.rock), given.folder)


if __name__ == "__main__":
    main()

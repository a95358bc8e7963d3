"""Seeded meshes of a rectangle, in mm, as Gmsh or Abaqus text."""

import math
from dataclasses import dataclass
from random import Random

Point = list[float]


@dataclass
class Grid:
    """Rows of nodes, from the origin upward."""

    rows: list[list[Point]]
    # The share of the cells that are divided into two triangles.
    triangles: float


@dataclass
class MeshFile:
    name: str
    text: str


def some_grid(rng: Random, corner: Point, size: float, may_skew: bool = True) -> Grid:
    """Even, jittered or skewed, from the origin to `corner`."""
    triangles = rng.choice([0, 0, 0, 0.5, 1, 1])
    # The program halves every edge of a mesh that has triangles.
    across, up = (max(3, round(extent / size / (2 if triangles else 1))) for extent in corner)
    jitter, skew = rng.choice([(0, 0), (0.2, 0), (0.24, 0), (0, 0.5), (0.1, 0.4)]) if may_skew else (0.2, 0)
    lean = skew * rng.uniform(-1, 1) * min(across, up) / math.pi

    def node(i: int, j: int) -> Point:
        x = i + (0 < i < across) * rng.uniform(-jitter, jitter)
        y = j + (0 < j < up) * rng.uniform(-jitter, jitter)
        y += (0 < j < up) * lean * math.sin(math.pi * y / up) * (2 * x / across - 1)
        return [x / across * corner[0], y / up * corner[1]]

    return Grid([[node(i, j) for i in range(across + 1)] for j in range(up + 1)], triangles)


def cells_of(rng: Random, grid: Grid) -> list[list[int]]:
    """The corners of each cell, anticlockwise and counted from 1."""
    cells, stride = [], len(grid.rows[0])
    for first in (j * stride + i for j in range(len(grid.rows) - 1) for i in range(1, stride)):
        corners, turn = [first, first + 1, first + stride + 1, first + stride], rng.randrange(4)
        a, b, c, d = corners[turn:] + corners[:turn]
        cells += [[a, b, c], [a, c, d]] if rng.random() < grid.triangles else [[a, b, c, d]]
    return cells


def gmsh(nodes: list[Point], cells: list[list[int]]) -> MeshFile:
    node_lines = [f"{number} {x} {y} 0" for number, (x, y) in enumerate(nodes, 1)]
    cell_lines = [
        " ".join(map(str, [number, len(cell) - 1, 0, *cell])) for number, cell in enumerate(cells, 1)
    ]
    sections = {
        "MeshFormat": ["2.2 0 8"],
        "Nodes": [str(len(nodes)), *node_lines],
        "Elements": [str(len(cells)), *cell_lines],
    }
    blocks = (f"${name}\n" + "\n".join(lines) + f"\n$End{name}\n" for name, lines in sections.items())
    return MeshFile("mesh.msh", "".join(blocks))


def abaqus(nodes: list[Point], cells: list[list[int]]) -> MeshFile:
    lines = ["*Node", *(f"{number}, {x}, {y}" for number, (x, y) in enumerate(nodes, 1))]
    for corners in sorted({len(cell) for cell in cells}):
        lines.append(f"*Element, type=CPS{corners}")
        lines += [
            ", ".join(map(str, [number, *cell]))
            for number, cell in enumerate(cells, 1)
            if len(cell) == corners
        ]
    return MeshFile("mesh.inp", "\n".join(lines) + "\n")


def mesh_file(rng: Random, grid: Grid) -> MeshFile:
    return rng.choice([gmsh, abaqus])([node for row in grid.rows for node in row], cells_of(rng, grid))

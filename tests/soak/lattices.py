"""Seeded solid meshes of a mapped box, in mm, as Gmsh or Abaqus text, and surfaces as STL.

A body is drawn in its own axes (u, v, w), with w up. A `Frame` turns those into the job's.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product
from random import Random

from meshes import MeshFile, Point

# A node's steps along u, v and w.
Index = tuple[int, ...]
Cell = list[Index]
Test = Callable[[Index], bool]


@dataclass
class Shape:
    """Corners are counted from 0, and edges and faces come in Abaqus's order."""

    edges: str
    faces: str
    gmsh_edges: str
    # Of the first and the second order.
    gmsh_types: tuple[int, int]


# By their number of corners.
SHAPES = {
    4: Shape("01 12 20 03 13 23", "012 031 132 230", "01 12 20 03 23 13", (4, 11)),
    6: Shape("01 12 20 34 45 53 03 14 25", "012 354 0341 1452 2530", "01 02 03 12 14 25 34 35 45", (6, 18)),
    8: Shape(
        "01 12 23 30 45 56 67 74 04 15 26 37",
        "0123 4765 0451 1562 2673 3740",
        "01 03 04 12 15 23 26 37 45 47 56 67",
        (5, 17),
    ),
}
GMSH_FACETS = {3: ("01 12 20", (2, 9)), 4: ("01 12 23 30", (3, 16))}


@dataclass
class Frame:
    up: str
    # About the upward axis.
    turn: float
    origin: Point

    def direction(self, u: float, v: float, w: float) -> Point:
        cos, sin = math.cos(self.turn), math.sin(self.turn)
        u, v = cos * u - sin * v, sin * u + cos * v
        return [u, v, w] if self.up == "z" else [v, w, u]

    def point(self, u: float, v: float, w: float) -> Point:
        return self.direction(u + self.origin[0], v + self.origin[1], w + self.origin[2])


def some_frame(rng: Random, elevation: float = 0) -> Frame:
    """Some lie hundreds of kilometres from the origin, as a surveyor's do."""
    far = rng.random() < 0.3
    origin = [far * rng.uniform(2e8, 8e8), far * rng.uniform(1e9, 5e9), far * elevation]
    return Frame(rng.choice("yz"), rng.choice([0, rng.uniform(0, 2 * math.pi)]), origin)


def picked(cell: Cell, corners: str) -> list[Cell]:
    return [[cell[int(corner)] for corner in part] for part in corners.split()]


def turned_right(cell: Cell) -> Cell:
    third = {4: 2, 6: 2, 8: 3}[len(cell)]
    a, b, c = ([p - q for p, q in zip(cell[k], cell[0], strict=True)] for k in (1, third, third + 1))
    volume = sum(a[k] * (b[k - 2] * c[k - 1] - b[k - 1] * c[k - 2]) for k in range(3))
    return cell if volume > 0 else picked(cell, {4: "0213", 6: "021354", 8: "03214765"}[len(cell)])[0]


def some_cells(rng: Random, counts: list[int], mixture: str) -> Iterator[Cell]:
    """Columns along one axis, of bricks or of two wedges. A wedge may be three tetrahedra."""
    axis = rng.randrange(3)
    across, along, layers = (counts[(axis + k) % 3] for k in (1, 2, 0))
    # Tetrahedra share whole faces if every wedge takes its edges in one order.
    rank = {column: rng.random() for column in product(range(across + 1), range(along + 1))}
    wedge_layers = {"tetrahedra": 0, "wedges and tetrahedra": layers // 2}.get(mixture, layers)
    for i, j in product(range(across), range(along)):
        turn, ring = rng.randrange(4), [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
        a, b, c, d = ring[turn:] + ring[:turn]
        is_whole = rng.random() < {"bricks": 1, "bricks and wedges": 0.5}.get(mixture, 0)
        bases = (
            [[a, b, c, d]]
            if is_whole
            else [sorted(it, key=rank.__getitem__) for it in ([a, b, c], [a, c, d])]
        )
        for base, layer in product(bases, range(layers)):
            steps = [(k, *column) for k in (layer, layer + 1) for column in base]
            prism: Cell = [tuple(node[(k - axis) % 3] for k in range(3)) for node in steps]
            yield from map(turned_right, [prism] if layer < wedge_layers else picked(prism, "0125 0145 0345"))


@dataclass
class Lattice:
    counts: list[int]
    cells: list[Cell]
    # Each corner's steps, with its disorder.
    strayed: dict[Index, Point]
    is_quadratic: bool
    # A group holds the faces or the cells whose corners all pass its test.
    face_groups: dict[str, Test] = field(default_factory=dict)
    cell_groups: dict[str, Test] = field(default_factory=dict)

    def plane(self, name: str, axis: int, step: int, within: Test = lambda _: True) -> str:
        """Adds a group of faces, which is made flat."""
        self.face_groups[name] = lambda node: node[axis] == step and within(node)
        for node, steps in self.strayed.items():
            if node[axis] == step:
                steps[axis] = step
        return name

    def faces(self, name: str) -> list[tuple[int, int, Cell]]:
        """Each once, with the numbers of a cell and of its side."""
        found = {
            frozenset(face): (number, side, face)
            for number, cell in enumerate(self.cells, 1)
            for side, face in enumerate(picked(cell, SHAPES[len(cell)].faces), 1)
            if all(map(self.face_groups[name], face))
        }
        return list(found.values())

    def file(self, rng: Random, place: Callable[[Point], Point]) -> MeshFile:
        """`place` gives the point at a number of steps along each axis."""
        numbers: dict[frozenset[Index], int] = {}

        def nodes(corners: Cell, edges: str) -> list[int]:
            ends = [[corner] for corner in corners] + picked(corners, edges) * self.is_quadratic
            return [numbers.setdefault(frozenset(pair), len(numbers) + 1) for pair in ends]

        is_gmsh = rng.random() < 0.5
        rest = self.gmsh_elements(nodes) if is_gmsh else self.abaqus_elements(nodes)
        means = (
            [sum(self.strayed[end][k] for end in ends) / len(ends) for k in range(3)] for ends in numbers
        )
        rows = [[number, *place(steps)] for number, steps in enumerate(means, 1)]
        if not is_gmsh:
            lines = ["*Node", *(", ".join(map(str, row)) for row in rows), *rest, "*End"]
            return MeshFile("mesh.inp", "\n".join(lines) + "\n")
        names = [f'{2 + (name in self.cell_groups)} {tag} "{name}"' for name, tag in self.tags().items()]
        sections = {
            "PhysicalNames": names,
            "Nodes": [" ".join(map(str, row)) for row in rows],
            "Elements": rest,
        }
        blocks = (
            f"${name}\n{len(it)}\n" + "\n".join(it) + f"\n$End{name}\n" for name, it in sections.items()
        )
        return MeshFile("mesh.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(blocks))

    def tags(self) -> dict[str, int]:
        return {name: tag for tag, name in enumerate([*self.face_groups, *self.cell_groups], 1)}

    def region(self, cell: Cell) -> str:
        return next((name for name, test in self.cell_groups.items() if all(map(test, cell))), "body")

    def gmsh_elements(self, nodes: Callable[[Cell, str], list[int]]) -> list[str]:
        tags, rows = self.tags(), []
        for name in self.face_groups:
            for _, _, face in self.faces(name):
                edges, types = GMSH_FACETS[len(face)]
                rows.append([types[self.is_quadratic], 2, tags[name], tags[name], *nodes(face, edges)])
        for cell in self.cells:
            shape, tag = SHAPES[len(cell)], tags.get(self.region(cell), len(tags) + 1)
            rows.append([shape.gmsh_types[self.is_quadratic], 2, tag, tag, *nodes(cell, shape.gmsh_edges)])
        return [" ".join(map(str, [number, *row])) for number, row in enumerate(rows, 1)]

    def abaqus_elements(self, nodes: Callable[[Cell, str], list[int]]) -> list[str]:
        lines, last_head = [], ""
        for number, cell in enumerate(self.cells, 1):
            row = [str(entry) for entry in [number, *nodes(cell, SHAPES[len(cell)].edges)]]
            head = f"*Element, type=C3D{len(row) - 1}, elset={self.region(cell)}"
            lines += [head] * (head != last_head)
            lines.append(",\n".join(", ".join(part) for part in (row[:16], row[16:]) if part))
            last_head = head
        for name in self.face_groups:
            lines += [f"*Surface, name={name}", *(f"{cell}, S{side}" for cell, side, _ in self.faces(name))]
        return lines


def some_lattice(rng: Random, counts: list[int], may_stray: bool = True) -> Lattice:
    """Its sides are the groups `front`, `back`, `left`, `right`, `base` and `top`."""
    mixture = rng.choice(["bricks", "wedges", "tetrahedra", "bricks and wedges", "wedges and tetrahedra"])
    disorder = may_stray * rng.choice([0, 0.1, 0.2])
    strayed = {
        node: [step + rng.uniform(-disorder, disorder) for step in node]
        for node in product(*(range(count + 1) for count in counts))
    }
    lattice = Lattice(counts, list(some_cells(rng, counts, mixture)), strayed, rng.random() < 0.5)
    for axis, (low, high) in enumerate([("front", "back"), ("left", "right"), ("base", "top")]):
        lattice.plane(low, axis, 0)
        lattice.plane(high, axis, counts[axis])
    return lattice


def stl(triangles: list[list[Point]]) -> MeshFile:
    loops = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in corners) for corners in triangles)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return MeshFile("crack.stl", f"solid crack\n{facets}endsolid crack\n")

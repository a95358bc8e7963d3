#!/usr/bin/env python3
"""Measures the CPU time and peak memory of `cicatrix mesh` on square grids of 8-node cells."""

import argparse
import json
import math
import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO


class Grid:
    """Nodes are numbered row by row from 1, with a gap where each cell's centre would be."""

    def __init__(self, nodes: float) -> None:
        self.side = round(math.sqrt(nodes / 3))
        self.width = 2 * self.side + 1
        self.cell_count = self.side**2
        self.node_count = self.width**2 - self.cell_count

    def nodes(self) -> Iterator[tuple[int, float, float]]:
        for row in range(self.width):
            for column in range(0, self.width, 1 + row % 2):
                yield 1 + row * self.width + column, column / 7, row / 7

    def cells(self) -> Iterator[list[int]]:
        """The number of each cell, followed by those of its nodes."""
        up = self.width
        offsets = 0, 2, 2 * up + 2, 2 * up, 1, up + 2, 2 * up + 1, up
        for cell in range(self.cell_count):
            first = 1 + 2 * (cell // self.side * up + cell % self.side)
            yield [cell + 1, *(first + offset for offset in offsets)]


def write_gmsh(grid: Grid, out: BinaryIO, binary: bool) -> None:
    def record(layout: str, *values: float) -> None:
        if binary:
            out.write(struct.pack(f"<{layout}", *values))
        else:
            out.write(f"{' '.join(map(str, values))}\n".encode())

    out.write(b"$MeshFormat\n4.1 1 8\n\1\0\0\0\n" if binary else b"$MeshFormat\n4.1 0 8\n")
    out.write(b"$EndMeshFormat\n$Nodes\n")
    record("4Q", 1, grid.node_count, 1, grid.width**2)
    record("3iQ", 2, 1, 0, grid.node_count)
    for number, _, _ in grid.nodes():
        record("Q", number)
    for _, x, y in grid.nodes():
        record("3d", x, y, 0)
    out.write(b"\n$EndNodes\n$Elements\n")
    record("4Q", 1, grid.cell_count, 1, grid.cell_count)
    record("3iQ", 2, 1, 16, grid.cell_count)
    for cell in grid.cells():
        record("9Q", *cell)
    out.write(b"\n$EndElements\n")


def write_abaqus(grid: Grid, out: BinaryIO) -> None:
    out.write(b"*NODE\n")
    out.writelines(f"{number}, {x}, {y}\n".encode() for number, x, y in grid.nodes())
    out.write(b"*ELEMENT, TYPE=CPS8\n")
    out.writelines(f"{', '.join(map(str, cell))}\n".encode() for cell in grid.cells())


WRITERS: dict[str, Callable[[Grid, BinaryIO], None]] = {
    "Gmsh 4.1 text": lambda grid, out: write_gmsh(grid, out, binary=False),
    "Gmsh 4.1 binary": lambda grid, out: write_gmsh(grid, out, binary=True),
    "Abaqus": write_abaqus,
}


def measure(program: str, path: Path, grid: Grid) -> tuple[float, int]:
    """CPU seconds and peak bytes of one reading."""
    with subprocess.Popen([program, "mesh", str(path), "--json"], stdout=subprocess.PIPE) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status or json.loads(printed)["cells"] != grid.cell_count:
        sys.exit("the mesh was not read correctly")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/cicatrix")
    parser.add_argument("nodes", nargs="*", type=float, default=[1e6, 1e7])
    arguments = parser.parse_args()
    print("| Format | Nodes | File, MB | CPU time, s | Peak memory, MB |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid")
        for name, write in WRITERS.items():
            for grid in map(Grid, arguments.nodes):
                with path.open("wb") as out:
                    write(grid, out)
                seconds, peak = min(measure(arguments.program, path, grid) for _ in range(3))
                figures = f"{path.stat().st_size / 1e6:.0f} | {seconds:.2f} | {peak / 1e6:.0f}"
                print(f"| {name} | {grid.node_count:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()

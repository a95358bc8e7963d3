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
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import BinaryIO


class Grid:
    """Nodes are numbered row by row from 1, with a gap where each cell's centre would be."""

    def __init__(self, nodes: float) -> None:
        self.side = round(math.sqrt(nodes / 3))
        self.width = 2 * self.side + 1
        self.xs = [column / 7 for column in range(self.width)]
        self.cell_count = self.side**2
        self.node_count = self.width**2 - self.cell_count

    def node_rows(self) -> Iterator[tuple[range, slice, float]]:
        """For each row of nodes: their numbers, which of the columns they are in, and y."""
        for row in range(self.width):
            first, step = 1 + row * self.width, 1 + row % 2
            yield range(first, first + self.width, step), slice(None, None, step), row / 7

    def cell_rows(self) -> Iterator[tuple[int, ...]]:
        """For each row of cells: the number of each, followed by those of its nodes."""
        up = self.width
        offsets = 0, 2, 2 * up + 2, 2 * up, 1, up + 2, 2 * up + 1, up
        for row in range(self.side):
            first = 1 + 2 * row * up
            nodes = (range(first + offset, first + offset + up, 2) for offset in offsets)
            numbers = range(1 + row * self.side, 1 + (row + 1) * self.side)
            yield tuple(chain.from_iterable(zip(numbers, *nodes, strict=False)))


def lines(values: Sequence[int], each: int, separator: bytes) -> bytes:
    return (separator.join([b"%d"] * each) + b"\n") * (len(values) // each) % tuple(values)


def write_gmsh(grid: Grid, out: BinaryIO, binary: bool) -> None:
    def write(values: Sequence[int], each: int, layout: str = "") -> None:
        out.write(struct.pack(layout or f"={len(values)}Q", *values) if binary else lines(values, each, b" "))

    out.write(b"$MeshFormat\n4.1 1 8\n" + struct.pack("=i", 1) if binary else b"$MeshFormat\n4.1 0 8")
    out.write(b"\n$EndMeshFormat\n$Nodes\n")
    write([1, grid.node_count, 1, grid.width**2, 2, 1, 0, grid.node_count], 4, "=4Q3iQ")
    for numbers, _, _ in grid.node_rows():
        write(numbers, 1)
    xs = [struct.pack("=d", x) if binary else f"{x}".encode() for x in grid.xs]
    for _, columns, y in grid.node_rows():
        rest = struct.pack("=2d", y, 0) if binary else f" {y} 0\n".encode()
        out.write(rest.join(xs[columns]) + rest)
    out.write(b"\n$EndNodes\n$Elements\n")
    write([1, grid.cell_count, 1, grid.cell_count, 2, 1, 16, grid.cell_count], 4, "=4Q3iQ")
    for cells in grid.cell_rows():
        write(cells, 9)
    out.write(b"\n$EndElements\n")


def write_abaqus(grid: Grid, out: BinaryIO) -> None:
    out.write(b"*NODE\n")
    starts = [f"%d, {x}".encode() for x in grid.xs]
    for numbers, columns, y in grid.node_rows():
        rest = f", {y}\n".encode()
        out.write((rest.join(starts[columns]) + rest) % tuple(numbers))
    out.write(b"*ELEMENT, TYPE=CPS8\n")
    out.writelines(lines(cells, 9, b", ") for cells in grid.cell_rows())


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
    parser.add_argument("--format", choices=WRITERS, help="measure only this one")
    parser.add_argument("nodes", nargs="*", type=float, default=[1e6, 1e7])
    arguments = parser.parse_args()
    print("| Format | Nodes | File, MB | CPU time, s | Peak memory, MB |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid")
        for name in [arguments.format] if arguments.format else WRITERS:
            for grid in map(Grid, arguments.nodes):
                with path.open("wb") as out:
                    WRITERS[name](grid, out)
                seconds, peak = measure(arguments.program, path, grid)
                figures = f"{path.stat().st_size / 1e6:.0f} | {seconds:.2f} | {peak / 1e6:.0f}"
                print(f"| {name} | {grid.node_count:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()

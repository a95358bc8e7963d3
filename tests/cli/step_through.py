"""Runs a folder's view.py in ParaView, plays the animation, and writes what each step shows to seen.csv."""

import runpy
import sys
from pathlib import Path

from paraview import servermanager, simple
from paraview.servermanager import Proxy


def widest_gap(body: Proxy) -> float:
    """The longest stretch of x that no cell covers."""
    grid = servermanager.Fetch(body)
    spans = sorted(grid.GetCell(cell).GetBounds()[:2] for cell in range(grid.GetNumberOfCells()))
    gap, covered = 0.0, spans[0][0]
    for left, right in spans:
        gap, covered = max(gap, left - covered), max(covered, right)
    return gap


sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")

body, cracks = simple.FindSource("body"), simple.FindSource("cracks")
scene = simple.GetAnimationScene()
rows = ["step,right_end,stress,opening,gap"]
for step in scene.TimeKeeper.TimestepValues:
    scene.AnimationTime = step
    simple.Render()
    shape, gap = body.GetDataInformation(), widest_gap(body)
    stress, opening = body.CellData["stress_xx"].GetRange()[1], cracks.CellData["opening"].GetRange()[1]
    rows.append(f"{step},{shape.GetBounds()[1]},{stress},{opening},{gap}")
Path("seen.csv").write_text("\n".join(rows))

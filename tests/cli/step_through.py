"""Runs a folder's view.py in ParaView, plays the animation, and writes what each step shows to seen.csv."""

import runpy
import sys
from pathlib import Path

from paraview import simple

sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")

body, cracks = simple.FindSource("body"), simple.FindSource("cracks")
scene = simple.GetAnimationScene()
rows = ["step,cells,right_end,stress,opening"]
for step in scene.TimeKeeper.TimestepValues:
    scene.AnimationTime = step
    simple.Render()
    shape = body.GetDataInformation()
    stress, opening = body.CellData["stress_xx"].GetRange()[1], cracks.CellData["opening"].GetRange()[1]
    rows.append(f"{step},{shape.GetNumberOfCells()},{shape.GetBounds()[1]},{stress},{opening}")
Path("seen.csv").write_text("\n".join(rows))

"""Runs a solid's view.py in ParaView, then opens a second run, and writes what they show to seen.json."""

import json
import runpy
import sys
from pathlib import Path

from paraview import servermanager, simple
from paraview.servermanager import Proxy


def integrals(source: Proxy) -> dict[str, list[float]]:
    """Of each field, over the volume or the area."""
    sums = servermanager.Fetch(simple.IntegrateVariables(Input=source))
    kinds = [sums.GetCellData(), sums.GetPointData()]
    arrays = [kind.GetArray(index) for kind in kinds for index in range(kind.GetNumberOfArrays())]
    return {array.GetName(): list(array.GetTuple(0)) for array in arrays}


other, sys.argv = sys.argv[1], sys.argv[2:]
runpy.run_path(sys.argv[0], run_name="__main__")

body, cracks = simple.FindSource("body"), simple.FindSource("cracks")
scene, steps = simple.GetAnimationScene(), []
for step in scene.TimeKeeper.TimestepValues:
    scene.AnimationTime = step
    simple.RenderAllViews()
    ranges = {name: cracks.PointData[name].GetRange() for name in ("opening", "opened")}
    bounds = [source.GetDataInformation().GetBounds() for source in (body, cracks)]
    steps.append(ranges | {"body": bounds[0], "cracks": bounds[1]})
views = [
    {"up": list(view.CameraViewUp), "eye": list(view.CameraPosition)} for view in simple.GetRenderViews()
]

mixed = simple.XDMFReader(FileNames=[str(Path(other, "results.xdmf").resolve())])
mixed.UpdatePipeline(1)
last = simple.ForceTime(Input=mixed, ForcedTime=1, IgnorePipelineTime=1)
sized = servermanager.Fetch(simple.CellSize(Input=last))
volumes = sized.GetCellData().GetArray("Volume")
cells = {sized.GetCellType(cell): volumes.GetValue(cell) for cell in range(sized.GetNumberOfCells())}
seen = {"steps": steps, "views": views, "cells": cells, "integrals": integrals(last)}
Path("seen.json").write_text(json.dumps(seen))

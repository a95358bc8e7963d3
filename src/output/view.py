"""Opens a cicatrix run in ParaView: the body warped and coloured, with its cracks.

    paraview --script=dam.out/view.py
    pvpython dam.out/view.py --picture dam.png --step 12 --colour stress_yy

Every run writes this script into its output folder, and it shows the run that it lies in.
"""

import argparse
import math
import os
import re
import sys
from pathlib import Path

# HDF5's file locking fails on some cluster file systems, and a snapshot never changes once it is written.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

from paraview import simple
from paraview.servermanager import Proxy

UNITS = {"displacement": "m", "opening": "m", "sliding": "m", "stress": "Pa", "traction": "Pa", "water": "Pa"}
# The largest displacement is drawn as this share of the body's diagonal.
WARP_SHARE = 0.04
# Each stop is a position, then red, green and blue. Blue cracks stand out on a pale to red body.
BODY_COLOURS = [0, 0.88, 0.88, 0.86, 0.15, 0.99, 0.85, 0.5, 0.4, 0.95, 0.45, 0.15, 1, 0.55, 0.0, 0.05]
CRACK_COLOURS = [0, 0.0, 0.0, 0.2, 0.3, 0.1, 0.3, 0.9, 1, 0.1, 0.85, 0.85]


def own_path() -> Path:
    """ParaView's window does not tell a script where it lies, but on Linux its command line does."""
    if globals().get("__file__"):
        return Path(__file__)
    command = Path("/proc/self/cmdline")
    words = os.fsdecode(command.read_bytes()) if command.exists() else ""
    named = re.search(r"\0--script[=\0]([^\0]+)", words)
    return Path(named[1] if named else "view.py")


def read_options() -> argparse.Namespace:
    here = own_path().resolve().parent
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path, default=here, help="another run's output folder")
    parser.add_argument("--colour", default="largest_principal_stress", help="the field shown on the body")
    parser.add_argument("--crack-colour", default="opening", help="the field shown on the cracks")
    parser.add_argument("--warp", type=float, help="the factor on displacements")
    parser.add_argument("--step", type=int, help="the step to show (default: the last)")
    parser.add_argument("--picture", type=Path, help="save the view as this PNG file")
    parser.add_argument("--size", type=int, nargs=2, default=[1200, 900], help="of the picture, in pixels")
    started_as_script = bool(sys.argv) and Path(sys.argv[0]).name == own_path().name
    return parser.parse_args(sys.argv[1:] if started_as_script else [])


def open_index(path: Path) -> Proxy:
    if not path.is_file():
        raise SystemExit(f"there is no {path}: name a run's output folder, of a job with snapshots")
    return simple.XDMFReader(registrationName=path.name, FileNames=[str(path.resolve())])


def parted(body: Proxy, index: Path, field: str) -> Proxy:
    """The body with each opened cell replaced by its parts, which move with their own sides of the crack."""
    if not index.is_file() or field in ("material", "parted"):
        return body
    whole = simple.Threshold(registrationName="whole cells", Input=body, Scalars=["CELLS", "parted"])
    whole.LowerThreshold, whole.UpperThreshold = 0, 0
    return simple.AppendDatasets(registrationName="parted body", Input=[whole, open_index(index)])


def steps_of(reader: Proxy) -> list[float]:
    times = reader.TimestepValues
    return [times] if isinstance(times, float) else list(times) or [0.0]


def warp_factor(body: Proxy, steps: list[float]) -> float:
    """A round factor that suits the whole run, judged from a few of its steps."""
    largest = 0.0
    for step in [*steps[:: math.ceil(len(steps) / 8)], steps[-1]]:
        body.UpdatePipeline(step)
        largest = max(largest, body.PointData["displacement"].GetRange(-1)[1])
    left, right, bottom, top, _, _ = body.GetDataInformation().GetBounds()
    return float(f"{WARP_SHARE * math.hypot(right - left, top - bottom) / largest:.1g}") if largest else 1.0


def show(
    source: Proxy, name: str, view: Proxy, factor: float, field: str, ramp: list[float], corner: float
) -> Proxy:
    """Draws the source warped, coloured by the field's range in the step on view."""
    source.UpdatePipeline(view.ViewTime)
    fields = dict.fromkeys(source.CellData.keys(), "CELLS") | {"displacement": "POINTS"}
    if field not in fields:
        raise SystemExit(f"`{field}` is not a field of the {name}: choose from {', '.join(sorted(fields))}")
    warped = simple.WarpByVector(
        registrationName=name, Input=source, Vectors=["POINTS", "displacement"], ScaleFactor=factor
    )
    display = simple.Show(warped, view)
    simple.ColorBy(display, (fields[field], field), separate=True)
    display.Ambient, display.Diffuse = 1.0, 0.0
    colours = simple.GetColorTransferFunction(field, display, separate=True)
    colours.ColorSpace, colours.RGBPoints = "Lab", ramp
    display.RescaleTransferFunctionToDataRange(False, True)
    display.SetScalarBarVisibility(view, True)

    legend = simple.GetScalarBar(colours, view)
    unit = next((f" ({unit})" for word, unit in UNITS.items() if word in field), "")
    legend.Title, legend.ComponentTitle = field.replace("_", " ") + unit, ""
    legend.TitleColor = legend.LabelColor = [0, 0, 0]
    legend.WindowLocation, legend.Position, legend.ScalarBarLength = "Any Location", [0.86, corner], 0.38
    return display


def frame(view: Proxy, body: Proxy, size: list[int]) -> None:
    """Fits the body into the view, with room for the legends on its right."""
    left, right, bottom, top, _, _ = body.GetDataInformation().GetBounds()
    aspect = size[0] / size[1]
    half_height = 0.6 * max(top - bottom, (right - left) / (0.82 * aspect))
    centre = [0.5 * (left + right) + 0.16 * half_height * aspect, 0.5 * (bottom + top)]
    view.InteractionMode = "2D"
    view.CameraParallelProjection, view.CameraParallelScale = 1, half_height
    view.CameraFocalPoint, view.CameraPosition = [*centre, 0], [*centre, 4 * half_height]
    view.CameraViewUp = [0, 1, 0]


def main() -> None:
    options = read_options()
    simple._DisableFirstRenderCameraReset()
    body, cracks = open_index(options.folder / "results.xdmf"), open_index(options.folder / "cracks.xdmf")
    steps = steps_of(body)
    step = steps[-1] if options.step is None else options.step
    if step not in steps:
        raise SystemExit(
            f"step {step} has no snapshot: choose from {', '.join(f'{each:.0f}' for each in steps)}"
        )
    factor = warp_factor(body, steps) if options.warp is None else options.warp

    view = simple.GetActiveViewOrCreate("RenderView")
    view.UseColorPaletteForBackground, view.Background, view.OrientationAxesVisibility = 0, [1, 1, 1], 0
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = view.ViewTime = step

    shown = parted(body, options.folder / "parted.xdmf", options.colour)
    show(shown, "body", view, factor, options.colour, BODY_COLOURS, 0.55)
    lines = show(cracks, "cracks", view, factor, options.crack_colour, CRACK_COLOURS, 0.07)
    lines.LineWidth = 5 if shown is body else 2
    label = simple.AnnotateTimeFilter(registrationName="step", Input=body)
    label.Format = f"step {{time:.0f}}, displacements x {factor:g}"
    simple.Show(label, view).Color = [0, 0, 0]

    if options.picture:
        view.ViewSize = options.size
    frame(view, body, list(view.ViewSize))
    simple.SetActiveSource(simple.FindSource("body"))
    simple.Render(view)
    if options.picture:
        simple.SaveScreenshot(str(options.picture), view, ImageResolution=options.size)


main()

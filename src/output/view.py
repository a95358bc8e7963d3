"""Opens a cicatrix run in ParaView: the body warped and coloured, with its cracks.

A solid that has cracks is shown twice: coloured, and as glass with the cracks inside.

    paraview --script=dam.out/view.py
    pvpython dam.out/view.py --picture dam.png --step 12 --colour stress_yy

Every run writes this script into its output folder, and it shows the run that it lies in.
"""

import argparse
import math
import operator
import os
import re
import sys
from pathlib import Path

# HDF5's file locking fails on some cluster file systems, and a snapshot never changes once it is written.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

from paraview import servermanager, simple
from paraview.servermanager import Proxy

UNITS = {"displacement": "m", "opening": "m", "sliding": "m", "stress": "Pa", "traction": "Pa", "water": "Pa"}
# The largest displacement is drawn as this share of the body's diagonal.
WARP_SHARE = 0.04
# Each stop is a position, then red, green and blue. Blue cracks stand out on a pale to red body.
BODY_COLOURS = [0, 0.88, 0.88, 0.86, 0.15, 0.99, 0.85, 0.5, 0.4, 0.95, 0.45, 0.15, 1, 0.55, 0.0, 0.05]
CRACK_COLOURS = [0, 0.0, 0.0, 0.2, 0.3, 0.1, 0.3, 0.9, 1, 0.1, 0.85, 0.85]
# On the cracks of a solid, zero is grey, so that the open part of a joint stands out.
SURFACE_COLOURS = [0, 0.69, 0.72, 0.76, 0.02, 0.6, 0.9, 0.85, 0.45, 0.1, 0.5, 0.85, 1, 0.15, 0.0, 0.4]
SIGNED_COLOURS = [-1, 0.1, 0.31, 0.63, 0, 0.93, 0.93, 0.91, 1, 0.69, 0.1, 0.18]
# The camera looks at a solid's broad side, turned and raised by these angles in radians.
TURN, TILT = 0.6, 0.45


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


def up_axis(index: Path) -> int | None:
    """The index of a solid names it. None for a section."""
    with index.open(encoding="utf-8") as text:
        named = re.search(r'<Information Name="up" Value="([xyz])"', text.read(400))
    return "xyz".index(named[1]) if named else None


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
    bounds = body.GetDataInformation().GetBounds()
    return float(f"{WARP_SHARE * math.dist(bounds[::2], bounds[1::2]) / largest:.1g}") if largest else 1.0


def show(
    source: Proxy, name: str, view: Proxy, factor: float, field: str, ramp: list[float], corner: float
) -> Proxy:
    """Draws the source warped, coloured by the field's range in the step on view."""
    source.UpdatePipeline(view.ViewTime)
    fields = dict.fromkeys(source.CellData.keys(), "CELLS") | dict.fromkeys(source.PointData.keys(), "POINTS")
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
    low, high = colours.RGBPoints[0], colours.RGBPoints[-4]
    if ramp is SIGNED_COLOURS:
        colours.RescaleTransferFunction(-max(-low, high), max(-low, high))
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


def look_obliquely(view: Proxy, skin: Proxy, up: int) -> None:
    """Fits a solid into the view, with room for the legend on its right."""
    skin.UpdatePipeline(view.ViewTime)
    bounds = skin.GetDataInformation().GetBounds()
    low, high, first, second = bounds[::2], bounds[1::2], (up + 1) % 3, (up + 2) % 3
    turn = TURN - (0 if high[first] - low[first] <= high[second] - low[second] else math.pi / 2)

    def direction(turn: float, tilt: float) -> list[float]:
        level = math.cos(tilt)
        parts = {first: level * math.cos(turn), second: level * math.sin(turn), up: math.sin(tilt)}
        return [parts[axis] for axis in range(3)]

    right, upward = direction(turn + math.pi / 2, 0), direction(turn, TILT + math.pi / 2)
    to_eye, aspect = direction(turn, TILT), view.ViewSize[0] / view.ViewSize[1]
    points = servermanager.Fetch(skin).GetPoints()
    count = points.GetNumberOfPoints()
    sample = [points.GetPoint(index) for index in range(0, count, math.ceil(count / 20000))]
    seen = [[sum(map(operator.mul, along, point)) for point in sample] for along in (right, upward, to_eye)]
    (width, x), (height, y), (_, z) = [(max(at) - min(at), 0.5 * (max(at) + min(at))) for at in seen]
    half_height = 0.57 * max(height, width / (0.82 * aspect))
    x += 0.14 * half_height * aspect
    centre = [x * right[axis] + y * upward[axis] + z * to_eye[axis] for axis in range(3)]
    view.CameraParallelProjection, view.CameraParallelScale = 1, half_height
    view.CameraFocalPoint = view.CenterOfRotation = centre
    view.CameraPosition = [centre[axis] + 3 * math.dist(low, high) * to_eye[axis] for axis in range(3)]
    view.CameraViewUp = [float(axis == up) for axis in range(3)]


def draw_lines(source: Proxy, view: Proxy) -> None:
    display = simple.Show(source, view)
    display.ColorArrayName = ["POINTS", ""]
    display.AmbientColor = display.DiffuseColor = [0.1, 0.13, 0.19]


def edges(name: str, source: Proxy, creases: bool) -> Proxy:
    surface = simple.ExtractSurface(registrationName=f"surface of the {name}", Input=source)
    lines = simple.FeatureEdges(registrationName=f"edges of the {name}", Input=surface)
    lines.FeatureEdges, lines.FeatureAngle, lines.NonManifoldEdges = int(creases), 40, 0
    return lines


def clear(view: Proxy, step: float) -> None:
    view.UseColorPaletteForBackground, view.Background, view.ViewTime = 0, [1, 1, 1], step
    view.OrientationAxesLabelColor = [0, 0, 0]


def show_section(view: Proxy, body: Proxy, cracks: Proxy, factor: float, options: argparse.Namespace) -> None:
    view.OrientationAxesVisibility = 0
    shown = parted(body, options.folder / "parted.xdmf", options.colour)
    show(shown, "body", view, factor, options.colour, BODY_COLOURS, 0.55)
    lines = show(cracks, "cracks", view, factor, options.crack_colour, CRACK_COLOURS, 0.07)
    lines.LineWidth = 5 if shown is body else 2
    if options.picture:
        view.ViewSize = options.size
    frame(view, body, list(view.ViewSize))


def show_solid(
    view: Proxy, body: Proxy, cracks: Proxy, factor: float, up: int, options: argparse.Namespace
) -> Proxy:
    """Gives the layout, in which the view of the cracks turns with that of the body."""

    def lit(source: Proxy, name: str, view: Proxy, field: str, ramp: list[float]) -> Proxy:
        is_signed = field.startswith("stress_") or field == "traction_normal"
        display = show(source, name, view, factor, field, SIGNED_COLOURS if is_signed else ramp, 0.3)
        display.Ambient, display.Diffuse = (0.65, 0.4) if source is body else (1.0, 0.0)
        return display.Input

    layout = simple.GetLayout(view) or simple.CreateLayout("cicatrix")
    simple.AssignViewToLayout(view, layout)
    warped = lit(body, "body", view, options.colour, BODY_COLOURS)
    outline, views = edges("body", warped, creases=True), [view]
    draw_lines(outline, view)
    cracks.UpdatePipeline(view.ViewTime)
    if cracks.PointData["area"].GetRange()[1] > 0:
        bounds = body.GetDataInformation().GetBounds()
        sizes = [high - low for low, high in zip(bounds[::2], bounds[1::2], strict=True)]
        split = layout.SplitVertical if max(sizes) > 1.5 * sizes[up] else layout.SplitHorizontal
        second = split(layout.GetViewLocation(view), 0.5) + 1
        inside = simple.CreateView("RenderView")
        simple.AssignViewToLayout(inside, layout, second)
        clear(inside, view.ViewTime)
        glass = simple.Show(warped, inside)
        glass.ColorArrayName, glass.Opacity = ["POINTS", ""], 0.1
        rims = edges("cracks", lit(cracks, "cracks", inside, options.crack_colour, SURFACE_COLOURS), False)
        for lines, shown_in in [(outline, inside), (rims, inside), (rims, view)]:
            draw_lines(lines, shown_in)
        views.append(inside)
    if options.picture:
        layout.SetSize(*options.size)
    for each in views:
        look_obliquely(each, outline.Input, up)
    for other in views[1:]:
        simple.AddCameraLink(view, other, "cicatrix")
    return layout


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
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = step
    clear(view, step)

    picture, up = view, up_axis(options.folder / "results.xdmf")
    if up is None:
        show_section(view, body, cracks, factor, options)
    else:
        picture = show_solid(view, body, cracks, factor, up, options)
    label = simple.AnnotateTimeFilter(registrationName="step", Input=body)
    label.Format = f"step {{time:.0f}}, displacements x {factor:g}"
    simple.Show(label, view).Color = [0, 0, 0]

    simple.SetActiveView(view)
    simple.SetActiveSource(simple.FindSource("body"))
    simple.RenderAllViews()
    if options.picture:
        simple.SaveScreenshot(str(options.picture), picture, ImageResolution=options.size)


main()

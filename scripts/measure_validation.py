#!/usr/bin/env python3
"""Runs the commands of docs/validation.md, prints that page's tables, and draws its picture again.

Needs `cicatrix` on the PATH, NumPy and Matplotlib.
"""

import csv
import re
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = np.genfromtxt(ROOT / "tests/data/beam_reference.csv", delimiter=",", names=True)
FORMULATIONS = ["continuous", "consistent", "classic"]
UNLOADED_AT = ["0.04 mm", "0.06 mm", "0.08 mm"]
DAM_STEPS = ["No healing", "3 h a step", "7.2 h a step"]


def column(file: Path, name: str, **wanted: str) -> np.ndarray:
    with file.open() as lines:
        rows = [row for row in csv.DictReader(lines) if all(row[key] == wanted[key] for key in wanted)]
    return np.array([float(row[name]) for row in rows])


def history(run: Path, name: str, **wanted: str) -> np.ndarray:
    return column(run / "history.csv", name, **wanted)


def area(x: np.ndarray, y: np.ndarray) -> float:
    return float(np.sum(np.diff(x) * (y[1:] + y[:-1]) / 2))


def change(value: float, base: float) -> str:
    return f"{value / base - 1:+.1%}".replace("-", "−").replace("−0.0", "0.0").replace("+0.0", "0.0")


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|")


def runs(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.sweep/run-???"))


def heights(run: Path, crack: str, x: np.ndarray) -> np.ndarray:
    xs, ys = (column(run / "cracks.csv", name, crack=crack) for name in ("x_m", "y_m"))
    return np.interp(x, np.sort(xs), ys[np.argsort(xs)], left=np.nan, right=np.nan)


def beam_errors(run: Path, *names: str) -> None:
    first, again = (history(run, "F_N", stage=stage) for stage in ("load", "reload"))
    opening, expected = REFERENCE["cmod_m"], REFERENCE["load_N"]
    row(
        *names,
        change(first.max(), expected.max()),
        f"{abs(first - expected).max() / expected.max():.1%}",
        change(first[-1], expected[-1]),
        change(area(opening, first), area(opening, expected)),
        change(again.max(), REFERENCE["reload_N"].max()),
    )


def beam_variants(folder: Path) -> None:
    """The beam of `folder` on each mesh in each formulation: on its path, and then with a tracked crack."""
    files = ("aligned", "unstructured", "triangles", "sheared")
    meshes: dict[str, list[str]] = {"built-in, 2.5 mm": []} | {
        name: [f"mesh={{unit='mm',file='{ROOT}/tests/data/beam/{name}.msh'}}"] for name in files
    }
    for route, name, formulation in product(([], ["crack.main={start=[0,10]}"]), meshes, FORMULATIONS):
        settings = [*meshes[name], *route, f"cracking.formulation={formulation}", "output.every=0"]
        command = ["cicatrix", "run", "beam.toml", "-q", "--overwrite", *(f"--set={it}" for it in settings)]
        done = subprocess.run(command, cwd=folder, check=False, capture_output=True, text=True)
        if done.returncode == 0:
            beam_errors(folder / "beam.out", name, f"`{formulation}`")
        else:
            row(name, f"`{formulation}`", done.stderr.strip())


def plate(folder: Path) -> None:
    x = np.linspace(0, 0.2, 401)
    for name, plain, healed in zip(UNLOADED_AT, runs(folder)[::2], runs(folder)[1::2], strict=True):
        without, gained = (history(run, "Fn_N", stage="reload").max() for run in (plain, healed))
        before, after = (history(healed, "d_m", stage=stage)[-1] * 1e6 for stage in ("unload", "rest"))
        shift = np.nanmax([abs(heights(healed, at, x) - heights(plain, at, x)) for at in ("lower", "upper")])
        forces = f"{without / 1e3:.2f} kN", f"{gained / 1e3:.2f} kN", change(gained, without)
        row(name, *forces, f"{before:.0f} → {after:.0f} µm", f"{shift * 1e3:.2f} mm")
    plain = runs(folder)[2]
    row("Plate's peak", f"{history(plain, 'Fn_N').max() / 1e3:.1f} kN")
    apart = heights(plain, "upper", x) - heights(plain, "lower", x)
    row("Cracks apart", f"{apart[len(x) // 2] * 1e3:.0f} mm")


def dam(folder: Path) -> None:
    curves = [(history(run, "cmod_m"), history(run, "F_N")) for run in runs(folder)]
    for name, (x, y) in zip(DAM_STEPS, curves, strict=True):
        row(name, *(f"{force / 1e3:.0f} kN" for force in (y.max(), np.interp(3e-4, x, y))))


def release_rules(bars: Path, dams: Path) -> None:
    peaks = [f"{history(run, 'u_reaction_N', stage='again').max():.0f} N" for run in runs(bars)]
    row("3", *peaks[:2])
    row("300", *peaks[2:])
    works = np.reshape([area(history(run, "cmod_m"), history(run, "F_N")) for run in runs(dams)], (2, 2, 3))
    for steps, rules in zip(("17", "340"), works, strict=True):
        row(steps, *(change(work, rule[0]) for rule in rules for work in rule[1:]))


def draw(beams: Path, plates: Path, dams: Path) -> None:
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(11, 3.4), layout="constrained")

    def curve(axes: Axes, run: Path, gauge: str, load: str, label: str, style: str = "-") -> None:
        axes.plot(history(run, gauge) * 1e3, history(run, load) / 1e3, style, label=label)

    curve(left, runs(beams)[1], "cmod_m", "F_N", "With healing")
    curve(left, runs(beams)[0], "cmod_m", "F_N", "Without", "C1--")
    for name, label in (("load_N", "Reference"), ("reload_N", None)):
        left.plot(REFERENCE["cmod_m"][::2] * 1e3, REFERENCE[name][::2] / 1e3, "k.", markersize=4, label=label)
    for name, run in zip(UNLOADED_AT, runs(plates)[1::2], strict=True):
        curve(middle, run, "d_m", "Fn_N", f"Healed at {name}")
    curve(middle, runs(plates)[4], "d_m", "Fn_N", "Without", "k--")
    for name, run in zip(DAM_STEPS, runs(dams), strict=True):
        curve(right, run, "cmod_m", "F_N", name)
    for axes, title, gauge in (left, "Beam", "CMOD"), (middle, "Plate", "d"), (right, "Dam", "CMOD"):
        axes.set(title=title, xlabel=f"{gauge} (mm)", ylabel="Force (kN)")
        axes.legend(frameon=False)
    figure.savefig(ROOT / "docs/images/validation.png", dpi=90)


def measure(scratch: Path) -> None:
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/validation.md").read_text(), re.DOTALL)
    folders = [scratch / str(number) for number in range(len(blocks))]
    for folder, block in zip(folders, blocks, strict=True):
        folder.mkdir()
        subprocess.run(["sh", "-ec", block], cwd=folder, check=True, capture_output=True)
    meshes, paths, reloading, plates, dams, bars, short_steps, panel = folders
    for size, run in zip(("5 mm", "2.5 mm", "1.25 mm"), runs(meshes), strict=True):
        beam_errors(run, size)
    beam_variants(meshes)
    for run in sorted(paths.glob("*.out")) + runs(reloading):
        row(run.stem, *(f"{history(run, 'F_N', stage=stage).max():.0f} N" for stage in ("load", "reload")))
    plate(plates)
    dam(dams)
    release_rules(bars, short_steps)
    lift, force = (history(panel / "l-panel.out", name) for name in ("u_m", "F_N"))
    row("L-panel", f"{force.max():.0f} N", f"{lift[force.argmax()] * 1e3:.2f} mm", f"{force[-1]:.0f} N")
    draw(reloading, plates, dams)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        measure(Path(temporary))

"""Times the built program from outside, for the scripts in this folder."""

import argparse
import csv
import json
import os
import platform
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).resolve().parent.parent


@dataclass
class Run:
    """One `cicatrix run`. Its seconds are the whole process's, from start to exit."""

    seconds: float
    summary: dict[str, Any]
    forces: list[float]


def parser(description: str | None) -> argparse.ArgumentParser:
    """The options that all scripts share."""
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--binary", type=Path, default=REPOSITORY / "target/release/cicatrix")
    options.add_argument(
        "--repeats", type=int, default=3, help="runs of each case; the median counts (default 3)"
    )
    return options


def output_of(command: Sequence[str | Path], **variables: str) -> str:
    """What a command prints. If it fails, the script ends with its message."""
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | variables, check=False
        )
    except OSError as error:
        raise SystemExit(f"{error}. Build the program first: cargo build --release") from error
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def column(path: Path, name: str) -> list[float]:
    with path.open(newline="") as file:
        return [float(row[name]) for row in csv.DictReader(file)]


def run(binary: Path, example: str, *options: str) -> Run:
    """Runs an example on the CPU, into a folder that is removed again."""
    with tempfile.TemporaryDirectory() as name:
        job, folder = REPOSITORY / "jobs" / f"{example}.toml", Path(name)
        start = time.perf_counter()
        output_of([binary, "run", job, "--out", folder, "--quiet", "--backend=cpu", *options])
        seconds = time.perf_counter() - start
        summary = json.loads((folder / "summary.json").read_text())
        return Run(seconds, summary, column(folder / "history.csv", "F_N")[1:])


def median(runs: Iterable[Run]) -> Run:
    """The run with the middle time, or the slower of the two in the middle."""
    ordered = sorted(runs, key=lambda each: each.seconds)
    return ordered[len(ordered) // 2]


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return f"{next(names, platform.machine())}, {os.cpu_count()} cores, {platform.system()}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown."""
    print()
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(map(str, row))} |", flush=True)

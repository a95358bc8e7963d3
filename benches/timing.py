"""Times the built program from outside, for the scripts in this folder."""

import argparse
import csv
import json
import os
import platform
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).resolve().parent.parent


@dataclass
class Process:
    """A command that has ended. Its seconds run from start to exit, and its memory is the peak in bytes."""

    seconds: float
    memory: int
    printed: str


@dataclass
class Run:
    """One analysis: its time and memory as a process, its summary, and the columns of its steps."""

    seconds: float
    memory: int
    summary: dict[str, Any]
    history: dict[str, list[float]]


def parser(description: str | None, repeats: int = 3, counts: str = "median") -> argparse.ArgumentParser:
    """The options that all scripts share."""
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--binary", "--program", type=Path, default=REPOSITORY / "target/release/cicatrix")
    about = f"runs of each case; the {counts} counts (default {repeats})"
    options.add_argument("--repeats", type=int, default=repeats, help=about)
    return options


def execute(command: Sequence[str | Path], folder: Path | None = None, **variables: str) -> Process:
    """Runs a command. If it fails, the script ends with its message."""
    with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(
                command, cwd=folder, stdout=printed, stderr=errors, env=os.environ | variables
            )
        except OSError as error:
            raise SystemExit(f"{error}. Build or install it first, as the Makefile does.") from error
        # Only wait4 tells the memory of this one child.
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        printed.seek(0)
        errors.seek(0)
        if child.returncode:
            message = errors.read() or printed.read()
            words = shlex.join(map(str, command))
            raise SystemExit(f"{words} ended with status {child.returncode}:\n{message}")
        return Process(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), printed.read())


def columns(path: Path) -> dict[str, list[float]]:
    """The numbers of a CSV file."""
    with path.open(newline="") as file:
        texts = zip(*csv.reader(file), strict=True)
        return {name: list(map(float, values)) for name, *values in texts if name != "stage"}


def example(name: str) -> Path:
    return REPOSITORY / "jobs" / f"{name}.toml"


def run(
    binary: Path, job: Path, *options: str, launcher: Sequence[str] = (), within: Path | None = None
) -> Run:
    """Runs a job on the CPU, into a folder that is removed again."""
    with tempfile.TemporaryDirectory(dir=within) as name:
        folder = Path(name)
        done = execute(
            [*launcher, binary.resolve(), "run", job, "--out", folder, "--quiet", "--backend=cpu", *options]
        )
        summary = json.loads((folder / "summary.json").read_text())
        steps = {name: values[1:] for name, values in columns(folder / "history.csv").items()}
        return Run(done.seconds, done.memory, summary, steps)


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

"""Checks of a run's energies against figures that were found in another way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

Rows = list[dict[str, str]]

# A force that falls by this share of its peak, in a step that dissipates, may have snapped back.
SNAP = 0.1


@dataclass
class AreaCheck:
    gap: float
    # The share of all the energy that changed hands in the steps that were compared.
    coverage: float


def column(rows: Rows, name: str) -> list[float]:
    return [float(row[name]) for row in rows]


def changes(values: Sequence[float]) -> list[float]:
    return [after - before for before, after in pairwise(values)]


def held(rows: Rows) -> list[float]:
    return [float(row["stored_energy_J"]) + float(row["dissipated_J"]) for row in rows]


def gap(values: Sequence[float], reference: Sequence[float], work: Sequence[float], floor: float) -> float:
    """The largest difference, as a share of the most work so far, or of `floor` if that is more."""
    scales = accumulate((max(abs(value), floor) for value in work), max)
    return max(
        (abs(a - b) / scale for a, b, scale in zip(values, reference, scales, strict=True) if scale),
        default=0.0,
    )


def against_area(rows: Rows, pairs: list[tuple[str, str]]) -> AreaCheck:
    """Stored + dissipated against the area under these columns of force and movement, but for snap-backs."""
    areas, snaps = [0.0] * (len(rows) - 1), set()
    spent = changes(column(rows, "dissipated_J"))
    gains = changes(held(rows))
    peak = max(abs(force) for name, _ in pairs for force in column(rows, name))
    for force, movement in pairs:
        steps = zip(pairwise(column(rows, force)), changes(column(rows, movement)), strict=True)
        for step, ((before, after), moved) in enumerate(steps):
            areas[step] += 0.5 * (before + after) * moved
            # Late in a test the force is small, but a hinge that breaks still gives energy back.
            scale = abs(before) if gains[step] < 0 else peak
            if abs(before) - abs(after) > SNAP * scale and spent[step] > 0:
                snaps.add(step)
    # A steep fall whose area is right was no snap-back.
    snaps = {step for step in snaps if not math.isclose(gains[step], areas[step], rel_tol=0.01)}
    compared = [step for step in range(len(gains)) if step not in snaps]
    drift = max(map(abs, accumulate(gains[step] - areas[step] for step in compared)), default=0.0)
    if not any(gains):
        return AreaCheck(drift, 0.0)
    return AreaCheck(
        drift / max(held(rows)), sum(abs(gains[step]) for step in compared) / sum(map(abs, gains))
    )


def outside(value: float, least: float, most: float) -> float:
    """The share by which a value misses these bounds."""
    return max(0.0, 1 - value / least, value / most - 1)

#!/usr/bin/env python3
"""Computes the curves of the `beam` example by cohesive springs, and compares them with the stored reference.

It shares no code and no method with the program's embedded cracks. Needs NumPy and SciPy.
"""

import argparse
import sys
from copy import deepcopy
from pathlib import Path

import numpy as np
from half_beam import response
from springs import CrackedBeam

STORED = Path(__file__).resolve().parents[2] / "tests/data/beam_reference.csv"
CMODS_MM = 0.005 * np.arange(1, 61)
REST_HOURS, WARM_CELSIUS, COLD_CELSIUS, WATER_MPA = 24, 20, 5, 0.3
# The file keeps six digits.
ROUNDING = 5e-6


def forces(beam: CrackedBeam) -> np.ndarray:
    return np.array([beam.open_to(cmod) for cmod in CMODS_MM])


def curves(size: float) -> dict[str, np.ndarray]:
    elastic = response(size)
    dry = CrackedBeam(elastic)
    columns = {"cmod_m": CMODS_MM / 1e3, "load_N": forces(dry)}
    for name, celsius in ("reload_N", WARM_CELSIUS), ("reload_cold_N", COLD_CELSIUS):
        healed = deepcopy(dry)
        healed.unload_and_rest(REST_HOURS, celsius)
        columns[name] = forces(healed)
    return columns | {"load_wet_N": forces(CrackedBeam(elastic, WATER_MPA))}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=0.5, help="of the cells at the crack, in mm")
    parser.add_argument("--write", action="store_true", help="replace the stored reference")
    arguments = parser.parse_args()
    columns = curves(arguments.size)
    if arguments.write:
        np.savetxt(
            STORED, np.column_stack([*columns.values()]), "%g", ",", header=",".join(columns), comments=""
        )
        return 0
    stored = np.genfromtxt(STORED, delimiter=",", names=True)
    gaps = {name: np.abs(curve - stored[name]).max() / stored[name].max() for name, curve in columns.items()}
    for name, gap in gaps.items():
        print(f"{name}: peak {columns[name].max():g}; largest gap {gap:.1e} of the stored peak")
    return int(not all(gap <= ROUNDING for gap in gaps.values()))


if __name__ == "__main__":
    sys.exit(main())

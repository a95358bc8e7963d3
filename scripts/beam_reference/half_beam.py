"""Half the elastic beam, on bilinear rectangles, reduced to the nodes of its crack. In N and mm.

      F/2
      ↓┌──────────────────┐
crack  ╎                  │
       └┐ notch           │
        └─────────────────┘
                        △
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

YOUNG, POISSON = 30e3, 0.2
HALF_LENGTH, HALF_SPAN, DEPTH, THICKNESS = 420.0, 400.0, 100.0, 100.0
HALF_SLOT, NOTCH, HALF_PLATE = 2.0, 10.0, 5.0
# Away from the notch, each column is this much wider than the last, up to this many times the size.
GROWTH, WIDEST = 1.08, 3
OVERHANG_COLUMNS = 8
X, Y = 0, 1


@dataclass(frozen=True)
class Effect:
    """What a unit of some cause does: the traction at each node of the crack, and the mouth's opening."""

    traction: np.ndarray
    cmod: np.ndarray


@dataclass(frozen=True)
class Response:
    """The effects of the force and of pressure in the notch on a shut crack, and of each node's opening."""

    force: Effect
    pressure: Effect
    opening: Effect


def even(start: float, end: float, size: float) -> np.ndarray:
    return np.linspace(start, end, math.ceil((end - start) / size) + 1)


def graded(start: float, end: float, size: float) -> np.ndarray:
    offsets, width = [0.0], size
    while start + offsets[-1] < end:
        offsets.append(offsets[-1] + width)
        width = min(GROWTH * width, WIDEST * size)
    return start + np.array(offsets) * (end - start) / offsets[-1]


def shares(places: np.ndarray, start: float, end: float) -> np.ndarray:
    """How much of the stretch from `start` to `end` lies nearest to each place."""
    borders = np.r_[places[0], (places[1:] + places[:-1]) / 2, places[-1]]
    return np.diff(np.clip(borders, start, end))


def rectangle_stiffnesses(widths: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """In plane stress, by 2 × 2 Gauss points. The corners run anticlockwise from the lower left."""
    hooke = np.array([[1, POISSON, 0], [POISSON, 1, 0], [0, 0, (1 - POISSON) / 2]]) * YOUNG / (1 - POISSON**2)
    right, up = np.array([-1, 1, 1, -1]), np.array([-1, -1, 1, 1])
    stiffnesses = np.zeros((len(widths), 8, 8))
    for xi, eta in zip(right / math.sqrt(3), up / math.sqrt(3), strict=True):
        strain = np.zeros((len(widths), 3, 8))
        strain[:, 0, X::2] = strain[:, 2, Y::2] = right * (1 + up * eta) / (2 * widths[:, None])
        strain[:, 1, Y::2] = strain[:, 2, X::2] = up * (1 + right * xi) / (2 * heights[:, None])
        stiffnesses += strain.transpose(0, 2, 1) @ hooke @ strain
    return stiffnesses * (widths * heights * THICKNESS / 4)[:, None, None]


class Grid:
    def __init__(self, size: float) -> None:
        slot, notch = even(0, HALF_SLOT, size), even(0, NOTCH, size)
        overhang = np.linspace(HALF_SPAN, HALF_LENGTH, OVERHANG_COLUMNS + 1)
        self.xs = np.r_[slot, graded(HALF_SLOT, HALF_SPAN, size)[1:], overhang[1:]]
        self.ys = np.r_[notch, even(NOTCH, DEPTH, size)[1:]]
        self.notch_column, self.notch_row = len(slot) - 1, len(notch) - 1
        self.support_column = len(self.xs) - len(overhang)
        # Indexed by column, row and axis.
        self.unknowns = np.arange(2 * len(self.xs) * len(self.ys)).reshape(len(self.xs), len(self.ys), 2)

    def stiffness(self) -> csc_matrix:
        is_solid = np.ones((len(self.xs) - 1, len(self.ys) - 1), dtype=bool)
        is_solid[: self.notch_column, : self.notch_row] = False
        i, j = np.nonzero(is_solid)
        cells = np.hstack([self.unknowns[at] for at in ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1))])
        entries = rectangle_stiffnesses(np.diff(self.xs)[i], np.diff(self.ys)[j]).ravel()
        places = np.repeat(cells, 8, axis=1).ravel(), np.tile(cells, 8).ravel()
        return csc_matrix((entries, places), shape=(self.unknowns.size, self.unknowns.size))

    def unit_force(self) -> np.ndarray:
        forces = np.zeros(self.unknowns.size)
        forces[self.unknowns[:, -1, Y]] = -shares(self.xs, 0, HALF_PLATE) / (2 * HALF_PLATE)
        return forces

    def unit_pressure(self) -> np.ndarray:
        """On the side and the roof of the notch."""
        forces = np.zeros(self.unknowns.size)
        forces[self.unknowns[self.notch_column, :, X]] = THICKNESS * shares(self.ys, 0, NOTCH)
        forces[self.unknowns[:, self.notch_row, Y]] = THICKNESS * shares(self.xs, 0, HALF_SLOT)
        return forces


def response(size: float) -> Response:
    """For cells of this size at the crack."""
    grid = Grid(size)
    stiffness = grid.stiffness()
    crack = grid.unknowns[0, grid.notch_row :, X]
    areas = THICKNESS * shares(grid.ys, NOTCH, DEPTH)[grid.notch_row :]
    support, mouth = grid.unknowns[grid.support_column, 0, Y], grid.unknowns[grid.notch_column, 0, X]
    # The nodes inside the notch belong to no cell.
    free = np.setdiff1d(np.flatnonzero(stiffness.diagonal()), np.r_[crack, support])
    factor = splu(
        stiffness[free][:, free],
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    crack_rows = stiffness[crack]

    def effect(forces: np.ndarray, openings: np.ndarray) -> Effect:
        # This half takes half of every opening.
        moved = np.zeros(grid.unknowns.size)
        moved[crack] = openings / 2
        moved[free] = factor.solve((forces - stiffness @ moved)[free])
        return Effect(-(crack_rows @ moved) / areas, 2 * moved[mouth])

    shut = np.zeros(len(crack))
    by_node = [effect(np.zeros(grid.unknowns.size), unit) for unit in np.eye(len(crack))]
    return Response(
        force=effect(grid.unit_force(), shut),
        pressure=effect(grid.unit_pressure(), shut),
        opening=Effect(np.column_stack([e.traction for e in by_node]), np.array([e.cmod for e in by_node])),
    )

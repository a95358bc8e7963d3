"""Seeded specimens, in mm: a body, its supports, a load, and a gauge across the place where it cracks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from meshes import Point
from statics import Block

Table = dict[str, object]

# In mm.
THICKNESS = 100


@dataclass
class Specimen:
    """The tables of a job, but for its concrete and its stages."""

    outline: list[Point]
    ligament: float
    tables: dict[str, Table]
    holes: list[list[Point]] = field(default_factory=list)
    # `force`, `displacement` or `water`: the kind of the load named P.
    kind: str = "force"
    # Stages that come before the cracking.
    preload: list[Table] = field(default_factory=list)
    # Whether the outline is a rectangle, which can also be meshed by `some_grid`.
    is_plain: bool = False
    # The width of the section that a joint crosses.
    section: float = math.inf
    # Further displacements, which take the same values as P.
    followers: list[str] = field(default_factory=list)
    # If P can part the body: the least and the most that Gf times the length of its cracks can be, in N.
    spends: tuple[float, float] | None = None
    # The parts of a dam that stand on a straight joint.
    blocks: list[Block] = field(default_factory=list)
    # Whether supports and prescribed movements hold every piece, so that no collapse is true.
    is_held: bool = False
    # In J. Less work than this cannot be told from rounding.
    least_work: float = 0
    # What `ligament` and `spends` are for.
    thickness: float = THICKNESS
    # The areas, in mm², of a solid's cracks that run right across it.
    areas: dict[str, float] = field(default_factory=dict)
    # Of a solid under weight or water: their resultant, in N, for a row of the history.
    body_loads: Callable[[dict[str, str]], Point] | None = None


@dataclass
class Scenario:
    """A specimen with its materials, and the stages that go with it."""

    specimen: Specimen
    # The edge of an element.
    size: float
    stages: list[Table]
    # A movement, in mm, that takes it well past its peak.
    reach: float
    has_short_steps: bool = False


def support(at: object, *fix: str) -> Table:
    return {"at": at, "fix": list(fix)}


def gauge(at: object, origin: object, direction: Point) -> Table:
    return {"at": at, "from": origin, "direction": direction}


def some_crack(rng: Random, start: Point, end: Point) -> dict[str, Table]:
    """A crack that is tracked, prescribed straight or bent, or left to start by itself."""
    bend = [
        (a + b) / 2 + rng.uniform(-0.06, 0.06) * math.dist(start, end)
        for a, b in zip(start, end, strict=True)
    ]
    routes: list[Table] = [{"start": start}, {"start": start}, {"path": [start, end]}]
    routes += [{"path": [start, bend, end]}, {}]
    route = rng.choice(routes)
    return {"crack.main": route} if route else {}


def beam(rng: Random) -> Specimen:
    depth = rng.uniform(80, 400)
    span, notch, slot = (
        depth * rng.uniform(1.2, 3),
        depth * rng.uniform(0.1, 0.5),
        depth * rng.uniform(0.01, 0.03),
    )
    end, x = span + 0.1 * depth, rng.choice([0, rng.uniform(-0.3, 0.3) * span])
    outline: list[Point] = [
        [-end, 0],
        [x - slot, 0],
        [x - slot, notch],
        [x + slot, notch],
        [x + slot, 0],
        [end, 0],
    ]
    tables: dict[str, Table] = {
        "support.left": support([-span, 0], "x", "y"),
        "support.right": support([span, 0], "y"),
        "load.P": {
            "kind": "force",
            "at": [[-0.06 * depth, depth], [0.06 * depth, depth]],
            "direction": [0, -1],
        },
        "gauge.w": gauge([x + slot, 0], [x - slot, 0], [1, 0]),
    }
    crack = some_crack(rng, [x, notch], [0.3 * x, depth])
    return Specimen([*outline, [end, depth], [-end, depth]], depth - notch, tables | crack)


def bar(rng: Random) -> Specimen:
    """Pulled by its ends. A long one snaps back."""
    width = rng.uniform(40, 200)
    length = width * rng.uniform(1, 8)
    y, tilt = length * rng.uniform(0.4, 0.6), width * rng.uniform(-0.2, 0.2)
    top = [[0, length], [width, length]]
    tables: dict[str, Table] = {
        "support.base": support([[0, 0], [width, 0]], "y"),
        "support.pin": support([0, 0], "x"),
        "support.guide": support([0, length], "x"),
        "load.P": {"kind": "displacement", "at": top, "direction": [0, 1]},
        "gauge.w": gauge(top, [[0, 0], [width, 0]], [0, 1]),
        "crack.main": rng.choice([{"path": [[0, y], [width, y + tilt]]}, {"start": [0, y]}]),
    }
    return Specimen(
        [[0, 0], [width, 0], [width, length], [0, length]], width, tables, kind="displacement", is_plain=True
    )


def holed_plate(rng: Random) -> Specimen:
    side = rng.uniform(150, 500)
    radius, corners = side * rng.uniform(0.08, 0.2), rng.choice([4, 8, 12])
    x, y = side * rng.uniform(0.4, 0.6), side * rng.uniform(0.4, 0.6)
    turns = [2 * math.pi * k / corners for k in range(corners)]
    hole = [[x + radius * math.cos(turn), y + radius * math.sin(turn)] for turn in turns]
    top = [[0, side], [side, side]]
    tables: dict[str, Table] = {
        "support.base": support([[0, 0], [side, 0]], "y"),
        "support.pin": support([side / 2, 0], "x"),
        "support.guide": support([side / 2, side], "x"),
        "load.P": {"kind": "displacement", "at": top, "direction": [0, 1]},
        "gauge.w": gauge(top, [[0, 0], [side, 0]], [0, 1]),
    }
    if rng.random() < 0.6:
        tables |= {"crack.right": {"start": hole[0]}, "crack.left": {"start": hole[corners // 2]}}
    return Specimen([[0, 0], [side, 0], [side, side], [0, side]], side * 0.7, tables, [hole], "displacement")


def l_panel(rng: Random) -> Specimen:
    leg = rng.uniform(150, 400)
    arm, height = leg * rng.uniform(1.7, 2.3), leg * rng.uniform(0.8, 1.2)
    pad = [[0.88 * arm, height], [0.96 * arm, height]]
    tables: dict[str, Table] = {
        "support.base": support([[0, 0], [leg, 0]], "x", "y"),
        "load.P": {"kind": "force", "at": pad, "direction": [0, 1]},
        "gauge.w": gauge([1.2 * leg, height], [leg, 0.8 * height], [0, 1]),
    }
    outline: list[Point] = [
        [0, 0],
        [leg, 0],
        [leg, height],
        [arm, height],
        [arm, height + leg],
        [0, height + leg],
    ]
    return Specimen(outline, leg, tables | some_crack(rng, [leg, height], [0, height + 0.15 * leg]))


def sheared_plate(rng: Random) -> Specimen:
    """Two notches, with a sideways movement held while the plate is pulled."""
    side = rng.uniform(100, 300)
    notch, low, high = side * rng.uniform(0.1, 0.2), side * 0.488, side * 0.512
    right: list[Point] = [[side, low], [side - notch, low], [side - notch, high], [side, high]]
    left: list[Point] = [[0, high], [notch, high], [notch, low], [0, low]]
    top = [[0, side], [side, side]]
    tables: dict[str, Table] = {
        "support.base": support([[0, 0], [side, 0]], "y"),
        "support.side": support([[side, 0], [side, low]], "x"),
        "load.shear": {"kind": "displacement", "at": [[0, high], [0, side]], "direction": [1, 0]},
        "load.P": {"kind": "force", "at": top, "direction": [0, 1], "rigid": True},
        "gauge.w": gauge([side / 2, side], [side / 2, 0], [0, 1]),
        "crack.lower": {"start": [notch, low]},
        "crack.upper": {"start": [side - notch, high]},
    }
    preload: list[Table] = [{"name": "shear", "to": {"shear": f"{side * rng.uniform(0, 1e-4)} mm"}}]
    return Specimen(
        [[0, 0], [side, 0], *right, [side, side], [0, side], *left], side * 0.8, tables, preload=preload
    )


def dam(rng: Random) -> Specimen:
    """Under its weight and a reservoir, with a notch or a weak joint in the wet face."""
    height = rng.uniform(4000, 9000)
    base, crest, y = (
        height * rng.uniform(0.6, 0.8),
        height * rng.uniform(0.1, 0.2),
        height * rng.uniform(0.15, 0.4),
    )
    notch, slot = base * rng.uniform(0.05, 0.12), height * 0.004
    face: list[Point] = [
        [0, height],
        [0, y + slot],
        [notch, y + slot],
        [notch, y - slot],
        [0, y - slot],
        [0, 0],
    ]
    water: Table = {"kind": "water", "at": face}
    if rng.random() < 0.6:
        water["enters_cracks"] = {"full_opening": f"{rng.uniform(0.02, 0.2)} mm"}
    tracked: Table = {"start": [notch, y]}
    joint: Table = {
        "path": [[notch, y], [base, y]],
        "fracture": {"strength": "0.8 MPa", "energy": "60 N/m"},
    }
    tables: dict[str, Table] = {
        "support.base": support([[0, 0], [base, 0]], "x", "y"),
        "load.weight": {"kind": "gravity"},
        "load.P": water,
        "gauge.w": gauge([0, y + slot], [0, y - slot], [0, 1]),
        "gauge.crest": {"at": [0, height], "direction": [1, 0]},
        "crack.main": rng.choice([joint, tracked]),
    }
    preload: list[Table] = [
        {"name": "build", "to": {"weight": 1}},
        {"name": "fill", "to": {"P": f"{height} mm"}},
    ]
    section = base + (crest - base) * y / height - notch
    outline: list[Point] = [[base, 0], [crest, height], *face]
    specimen = Specimen(outline, base * 0.6, tables, kind="water", preload=preload, section=section)
    if tables["crack.main"] is joint:
        above = [[notch, y], [notch + section, y], [crest, height], *face[:3]]
        # The bond leaves room for the concrete's agent.
        specimen.blocks = [Block("main", above, {"P": [*face[:3], [notch, y]]}, THICKNESS, 0, 4)]
    return specimen


SPECIMENS: list[Callable[[Random], Specimen]] = [beam, beam, bar, holed_plate, l_panel, sheared_plate, dam]

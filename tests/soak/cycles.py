"""Seeded plates, in mm, whose joint is worked back and forth by shear or by the seasons."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from laws import JointLaw, some_joint_law, some_rest
from meshes import Point
from specimens import THICKNESS, Scenario, Specimen, Table, support

EXPANSION = 1e-5
# In K.
COLDEST = 50


@dataclass
class JointedPlate:
    width: float
    height: float
    size: float
    young: float
    law: JointLaw
    specimen: Specimen
    base: list[Point]
    top: list[Point]


def jointed_plate(rng: Random, size: float, friction: float, *, bonded: bool, heals: bool) -> JointedPlate:
    """The joint runs from side to side: level, sloping or bent."""
    width, height, young = size * rng.uniform(10, 16), size * rng.uniform(5, 8), rng.uniform(20e3, 40e3)
    law = some_joint_law(rng, friction, size, young / 2.5, bonded=bonded, heals=heals, keyed=False)
    level, wander = rng.uniform(0.4, 0.6), rng.choice([0, 0.1])
    shares: list[float] = rng.choice([[0, 1], [0, 1], [0, rng.uniform(0.3, 0.7), 1]])
    path = [[share * width, (level + rng.uniform(-wander, wander)) * height] for share in shares]
    concrete = {"young": f"{young} MPa", "poisson": rng.uniform(0.1, 0.25), "expansion": f"{EXPANSION} /K"}
    tables: dict[str, Table] = {"material.concrete": concrete, "crack.joint": {"path": path, **law.tables}}
    base: list[Point] = [[0, 0], [width, 0]]
    top: list[Point] = [[width, height], [0, height]]
    specimen = Specimen([*base, *top], width, tables, is_plain=True, is_held=True)
    return JointedPlate(width, height, size, young, law, specimen, base, top)


def rubbed_plate(rng: Random) -> Scenario:
    """Pressed by a force, and sheared to and fro by a movement."""
    friction, pressure = rng.uniform(0.2, 1.2), 0.2 * 25 ** rng.random()
    bonded, heals, has_short_steps = (rng.random() < share for share in (0.7, 0.4, 0.5))
    plate = jointed_plate(rng, rng.uniform(5, 20), friction, bonded=bonded, heals=heals)
    plate.specimen.tables |= {
        "support.base": support(plate.base, "x", "y"),
        "load.P": {"kind": "force", "at": plate.top, "direction": [0, -1], "rigid": True},
        "load.slip": {"kind": "displacement", "at": plate.top, "direction": [1, 0]},
        "gauge.u": {"at": plate.top, "direction": [0, -1]},
    }
    elastic = 3 * (friction * pressure + plate.law.bond) / plate.young * plate.height
    reach = elastic * rng.uniform(1.5, 4) + bonded * plate.law.softening * rng.uniform(0.3, 3)
    force = pressure * plate.width * THICKNESS
    stages: list[Table] = [{"name": "press", "to": {"P": f"{force} N"}, "steps": 4}]
    slip = 0.0
    for number in range(rng.randint(2, 5)):
        sign = (-1) ** number
        target = sign * reach * rng.uniform(0.5, 1)
        if has_short_steps:
            # The force turns within the elastic range, which long steps would cut across.
            turn = slip + sign * min(2 * elastic, 0.7 * abs(target - slip))
            stages.append({"name": f"turn{number}", "to": {"slip": f"{turn} mm"}, "steps": 40})
        steps = 40 if has_short_steps else rng.choice([1, 2, 5, 10])
        stages.append({"name": f"shear{number}", "to": {"slip": f"{target} mm"}, "steps": steps})
        slip = target
        if heals:
            stages.append(some_rest(rng, f"rest{number}"))
        if rng.random() < 0.3:
            again = {"P": f"{force * rng.uniform(0.3, 1.5)} N"}
            stages.append({"name": f"press{number}", "to": again, "steps": 20 if has_short_steps else 1})
    return Scenario(plate.specimen, plate.size, stages, reach, has_short_steps)


def seasoned_plate(rng: Random) -> Scenario:
    """Held at both ends, so that each winter opens its healing joint and each summer shuts it."""
    friction = rng.choice([0, rng.uniform(0.3, 1.2)])
    plate = jointed_plate(rng, rng.uniform(40, 400), friction, bonded=rng.random() < 0.85, heals=True)
    cold: Table = {"kind": "temperature"}
    if rng.random() < 0.5:
        sides = [[[x, 0], [x, plate.height]] for x in (0, plate.width)]
        warm, chilled = rng.choice([sides, [plate.base, plate.top]])
        cold["faces"] = [{"at": warm, "share": rng.uniform(-0.3, 0.7)}, {"at": chilled, "share": 1}]
    tables, fixed = plate.specimen.tables, rng.choice(["y", "xy"])
    for name, end in (("base", plate.base), ("top", plate.top)):
        tables[f"support.{name}"] = support(end, *fixed)
        if fixed == "y":
            tables[f"support.{name}_pin"] = support(end[0], "x")
    tables["load.cold"] = cold
    stages: list[Table] = []
    for year in range(rng.randint(2, 5)):
        for season, change in (("winter", -rng.uniform(10, COLDEST)), ("summer", rng.uniform(-5, 20))):
            pace = {"steps": rng.choice([1, 2, 5, 10]), "duration": f"{rng.choice([0, 1, 90])} d"}
            stages.append({"name": f"{season}{year}", "to": {"cold": f"{change} K"}, **pace})
            if rng.random() < 0.6:
                stages.append(some_rest(rng, f"late-{season}{year}"))
    # A plate that shrinks freely does no work, which is found as a difference of energies of this size.
    strain = COLDEST * EXPANSION
    restrained = 1e-3 * plate.young * strain**2 * plate.width * plate.height * THICKNESS
    plate.specimen.least_work = 1e-7 * restrained
    return Scenario(plate.specimen, plate.size, stages, strain * plate.height)


CYCLES: list[Callable[[Random], Scenario]] = [rubbed_plate, seasoned_plate]

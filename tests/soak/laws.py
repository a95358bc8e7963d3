"""Seeded concrete, joints and healing agents, in N and mm."""

import math
from dataclasses import dataclass
from random import Random

from specimens import Table

# These leave no traction by then. The hyperbolic curve does.
ENDING_CURVES = ["exponential", "linear", "bilinear"]
CURVES = [*ENDING_CURVES, "hyperbolic"]
MOST_DOSES = 4
# As a share of the strength that it mends.
STRONGEST_AGENT = 0.5


@dataclass
class Concrete:
    """In N and mm."""

    table: Table
    young: float
    strength: float
    energy: float
    # An element of this size is not too large to crack.
    steady_size: float


@dataclass
class JointLaw:
    # Its `fracture` and `healing`.
    tables: dict[str, Table]
    # Infinite if it is keyed.
    friction: float
    # The most that it and all its doses can hold, in tension or in shear.
    bond: float
    # Gf/ft.
    softening: float


def some_healing(rng: Random, strength: float, energy: float, formulation: str) -> Table:
    releases = ["automatic", "staged"] + ["at-threshold"] * (formulation == "continuous")
    table: Table = {
        "strength": f"{strength * rng.uniform(0.1, STRONGEST_AGENT)} MPa",
        "energy": f"{energy * rng.uniform(0.25, 0.7)} N/mm",
        "curve": rng.choice(CURVES),
        "rate": "0.096 /h",
        "threshold": rng.uniform(0.3, 0.95),
        "contact": rng.uniform(1, 3),
        "release": rng.choice(releases),
        "cures": rng.choice(["closed", "in-place"]),
        "activation_energy": "40 kJ/mol",
    }
    if formulation == "continuous" and rng.random() < 0.6:
        table |= {"doses": rng.randint(2, MOST_DOSES), "fade": rng.choice([1, rng.uniform(0.4, 1)])}
    return table


def friction_entry(rng: Random, coefficient: float) -> object:
    return rng.choice([coefficient, f"{math.degrees(math.atan(coefficient))} deg"])


def some_concrete(rng: Random, strength: float, curves: list[str]) -> Concrete:
    young, poisson = rng.uniform(20e3, 40e3), rng.uniform(0.1, 0.25)
    energy, shear_weight = rng.uniform(0.06, 0.2), rng.choice([1, 1, 1, 0.7, 1.3])
    fracture = {"strength": f"{strength} MPa", "energy": f"{energy} N/mm", "curve": rng.choice(curves)}
    table: Table = {"young": f"{young} MPa", "poisson": poisson, "density": "2400 kg/m3"}
    table["fracture"] = fracture | {"shear_weight": shear_weight}
    # Well below G/k for the steepest curve.
    steady = 0.25 * young / (2 + 2 * poisson) * energy / strength**2 / max(1, shear_weight**2)
    return Concrete(table, young, strength, energy, steady)


def some_joint_law(
    rng: Random, friction: float, size: float, shear_modulus: float, *, bonded: bool, heals: bool, keyed: bool
) -> JointLaw:
    """Weak enough for cells of this size."""
    fracture: Table = {"strength": "0 MPa", "friction": friction_entry(rng, friction)}
    energy, shear_weight = rng.uniform(0.05, 0.2), rng.choice([1, rng.uniform(0.7, 2)]) if bonded else 1
    steady = math.sqrt(0.25 * shear_modulus * energy / size) / max(1, shear_weight)
    strength = min(3, steady) * rng.uniform(0.3, 1)
    if bonded:
        fracture |= {"strength": f"{strength} MPa", "energy": f"{energy} N/mm", "curve": rng.choice(CURVES)}
    if shear_weight != 1:
        fracture["cohesion"] = f"{shear_weight * strength} MPa"
    if keyed:
        fracture["keyed"] = True
    tables = {"fracture": fracture}
    if heals:
        tables["healing"] = some_healing(rng, strength, energy, "continuous")
    bond = strength * max(1, shear_weight) * (bonded + heals * MOST_DOSES * STRONGEST_AGENT)
    return JointLaw(tables, math.inf if keyed else friction, bond, energy / strength)


def some_rest(rng: Random, name: str) -> Table:
    pace = {"duration": f"{rng.choice([1, 24, 200])} h", "steps": rng.choice([1, 2])}
    return {"name": name, "release": True, **pace}

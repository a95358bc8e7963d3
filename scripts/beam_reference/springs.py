"""The crack as a row of cohesive springs, which are rigid until they reach their strength. In N, mm and h."""

import math

import numpy as np
from half_beam import Response

STRENGTH, ENERGY = 3.0, 0.1
AGENT_STRENGTH, AGENT_ENERGY = 0.7, 0.042
RATE, THRESHOLD, CONTACT = 0.096, 0.5, 2
ACTIVATION_ENERGY, GAS_CONSTANT, REFERENCE_CELSIUS, ZERO_CELSIUS = 40e3, 8.314462618, 20.0, 273.15
# The opening from which the crack carries the whole pressure.
FULL_OPENING = 0.02
TRACTION_TOLERANCE, MOST_ITERATIONS = 1e-8, 500


def softening(
    strength: float, energy: float, opening: np.ndarray, widest: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The traction and its slope: on the exponential envelope, or below the widest opening on the secant."""
    envelope = strength * np.exp(-strength * np.maximum(opening, widest) / energy)
    is_loading = opening >= widest
    secant = envelope / np.where(is_loading, 1, widest)
    return (
        np.where(is_loading, envelope, secant * opening),
        np.where(is_loading, -strength / energy * envelope, secant),
    )


def maturity(hours: float, celsius: float) -> float:
    coldness = 1 / (ZERO_CELSIUS + celsius) - 1 / (ZERO_CELSIUS + REFERENCE_CELSIUS)
    return 1 - math.exp(-RATE * hours * math.exp(-ACTIVATION_ENERGY / GAS_CONSTANT * coldness))


class CrackedBeam:
    def __init__(self, beam: Response, pressure: float = 0.0) -> None:
        self.beam, self.pressure = beam, pressure
        self.opening = np.zeros(len(beam.force.traction))
        self.widest = np.zeros_like(self.opening)
        self.widest_since_rest = np.zeros_like(self.opening)
        # α R: the share of the agent's strength that each spring has gained.
        self.healed = np.zeros_like(self.opening)

    def springs(self, opening: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The traction of concrete, agent and water together, and its slope."""
        concrete, concrete_slope = softening(STRENGTH, ENERGY, opening, self.widest)
        agent, agent_slope = softening(AGENT_STRENGTH, AGENT_ENERGY, opening, self.widest_since_rest)
        water = self.pressure * np.minimum(opening / FULL_OPENING, 1)
        water_slope = (opening < FULL_OPENING) * self.pressure / FULL_OPENING
        return (
            concrete + self.healed * agent - water,
            concrete_slope + self.healed * agent_slope - water_slope,
        )

    def force(self, cmod: float, opening: np.ndarray) -> float:
        beam = self.beam
        return float(
            (cmod - self.pressure * beam.pressure.cmod - beam.opening.cmod @ opening) / beam.force.cmod
        )

    def open_to(self, cmod: float) -> float:
        """The force that holds the mouth this far open, by Newton's method on the open springs."""
        beam, opening = self.beam, self.opening.copy()
        # With the mouth held, an opening lowers the force too.
        relief = np.outer(beam.force.traction, beam.opening.cmod) / beam.force.cmod - beam.opening.traction
        when_shut = (
            self.force(cmod, 0 * opening) * beam.force.traction + self.pressure * beam.pressure.traction
        )
        for _ in range(MOST_ITERATIONS):
            traction, slope = self.springs(opening)
            excess, closing = when_shut - relief @ opening - traction, relief.diagonal() * opening
            is_open = excess + closing > 0
            if np.abs(np.where(is_open, excess, closing)).max() < TRACTION_TOLERANCE:
                self.opening, self.widest = opening, np.maximum(self.widest, opening)
                self.widest_since_rest = np.maximum(self.widest_since_rest, opening)
                return self.force(cmod, opening)
            excess += relief[:, ~is_open] @ opening[~is_open]
            tangent = (relief + np.diag(slope))[np.ix_(is_open, is_open)]
            opening[is_open] += np.linalg.solve(tangent, excess[is_open])
            opening = np.where(is_open, np.maximum(opening, 0), 0)
        raise RuntimeError(f"no equilibrium at a mouth opening of {cmod} mm")

    def unload_and_rest(self, hours: float, celsius: float) -> None:
        strength_left = np.exp(-STRENGTH * self.widest / ENERGY)
        contact = np.where(strength_left <= THRESHOLD, 1 - strength_left**CONTACT, 0)
        self.healed = contact * maturity(hours, celsius)
        self.opening, self.widest_since_rest = np.zeros_like(self.opening), np.zeros_like(self.opening)

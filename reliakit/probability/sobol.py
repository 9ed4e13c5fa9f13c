"""Evenly spread points."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special
from scipy.stats import qmc

from reliakit.arrays import Array
from reliakit.errors import count


class Design(NamedTuple):
    """Points in standard normal space, and the probability that each stands for."""

    points: Array
    probabilities: Array


def sobol(n: int, dimension: int, seed: int) -> Array:
    """The first `n` points of a scrambled Sobol sequence, strictly inside the unit cube."""
    engine = qmc.Sobol(dimension, rng=count("seed", seed, 0))
    return engine.random_base2((count("n", n) - 1).bit_length())[: int(n)] + 2.0**-31


def widening(dimension: int, efficiency: float) -> float:
    """How much wider to draw points so that their effective number is `efficiency` times their number; 2.5 at most."""

    def excess(width: float) -> float:
        return (np.sqrt(2 * width**2 - 1) / width**2) ** dimension - efficiency

    return 2.5 if excess(2.5) >= 0 else float(optimize.brentq(excess, 1, 2.5))


def wide_design(dimension: int, n: int, seed: int = 0, efficiency: float = 7 / 16) -> Design:
    """Sobol points from a wider normal distribution, weighted by the ratio of the densities.

    By default they are twice as wide in two dimensions. In more, that width would leave all weight on a few points.
    """
    width = widening(dimension, efficiency)
    points = width * special.ndtri(sobol(n, dimension, seed))
    return Design(points, special.softmax(-(1 - width**-2) * np.sum(points**2, axis=1) / 2))

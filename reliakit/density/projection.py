"""The stochastic-projection gradient: the slope of the plane that best fits a function's values around a point."""

import numpy as np

from reliakit.arrays import Array
from reliakit.errors import InputError, count, positive


def neighbourhoods(n: int, neighbours: int, radius: float, rng: np.random.Generator, paired: bool = True) -> Array:
    """Random offsets in a disc, of shape (n, neighbours, 2).

    `paired` offsets come in opposite pairs, which cancels the function's curvature, and are spread around the disc, so
    that they never fall on one line.
    """
    positive("radius", radius)
    if count("neighbours", neighbours, 4 if paired else 2) % 2 and paired:
        raise InputError(f"paired neighbours come in an even number, not {neighbours}")
    drawn = neighbours // 2 if paired else neighbours
    distance, turn = rng.random((2, n, drawn))
    if paired:
        distance, turn = (1 + 3 * distance) / 4, rng.random((n, 1)) + (np.arange(drawn) + turn / 2) / neighbours
    angle = 2 * np.pi * turn
    offsets = radius * np.sqrt(distance)[..., None] * np.stack([np.cos(angle), np.sin(angle)], axis=-1)
    return np.concatenate([offsets, -offsets], axis=1) if paired else offsets


def projection_weights(offsets: Array) -> Array:
    """Weights W of shape (n, 2, neighbours) for which the gradient is W (f(x + offsets) - f(x)): the paper's eq. 17."""
    transposed = offsets.swapaxes(-1, -2)
    return np.linalg.solve(transposed @ offsets, transposed)

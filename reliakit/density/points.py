"""Representative points in standard normal space, each with the probability that it stands for."""

from collections.abc import Callable

import numpy as np
from scipy import special
from scipy.interpolate import RBFInterpolator

from reliakit.arrays import Array
from reliakit.errors import count
from reliakit.probability.model import generator
from reliakit.probability.sobol import Design, sobol, wide_design


def gf_discrepancy(design: Design) -> float:
    """The largest Kolmogorov distance, over the coordinates, between the weighted points and the normal marginal."""
    order = np.argsort(design.points, axis=0)
    weights = design.probabilities[order]
    gap = np.cumsum(weights, axis=0) - special.ndtr(np.take_along_axis(design.points, order, axis=0))
    return float(max(np.abs(gap).max(), np.abs(gap - weights).max()))


def gf_design(dimension: int, n: int, seed: int = 0) -> Design:
    """The usual selection: Sobol points, given the probabilities of their Voronoi cells, and moved to match them."""
    points = _rearrange(sobol(count("n", n, 2), dimension, seed), np.full(n, 1 / n))
    probabilities = _voronoi_probabilities(points, seed)
    return Design(_rearrange(points, probabilities), probabilities)


def _rearrange(points: Array, probabilities: Array) -> Array:
    """Move each coordinate to the quantile of the probability below it plus half its own."""
    order = np.argsort(points, axis=0)
    weights = probabilities[order]
    moved = np.empty_like(points)
    np.put_along_axis(moved, order, special.ndtri(np.cumsum(weights, axis=0) - weights / 2), axis=0)
    return moved


def _voronoi_probabilities(points: Array, seed: int) -> Array:
    from sklearn.metrics import pairwise_distances_argmin

    n, dimension = points.shape
    probes = special.ndtri(sobol(max(2**17, 32 * n), dimension, int(generator(seed).integers(2**31))))
    hits = 1 + np.bincount(pairwise_distances_argmin(probes, points), minlength=n)  # each cell holds its own point
    return hits / hits.sum()


def tail_design(response: Callable[[Array], Array], dimension: int, n: int, seed: int = 0) -> Design:
    """Points that are spread evenly over the response, and more thickly in its upper tail.

    A pilot of at most a quarter of the `n` calls is interpolated, to sort a large pool of wide points by their likely
    response. The rest are picked at even steps along that order. Each carries its probability divided by its chance of
    being picked, so a poor interpolation costs accuracy but does not tilt the result.
    """
    scouts = min(n // 4, 768)
    if scouts < 2 * (dimension + 1):
        return wide_design(dimension, n, seed)
    rng = generator(seed)
    pilot = wide_design(dimension, scouts, seed, efficiency=0.1).points
    values = np.nan_to_num(response(pilot), posinf=1e100, neginf=-1e100)
    offsets = values - np.median(values)
    scores = np.arcsinh(offsets / (4 * np.median(np.abs(offsets)) or 1))  # free of units, and of huge outliers
    size = max(min(2**23 // dimension, 2**17), 4 * n)
    pool, weights = wide_design(dimension, size, int(rng.integers(2**31)), efficiency=0.1)
    order = np.argsort(RBFInterpolator(pilot, scores, kernel="cubic")(pool))
    pool, weights = pool[order], weights[order]

    beyond = np.cumsum(weights[::-1])[::-1]
    in_tail = weights / (beyond + 1e-7)  # as many points for each factor of ten in rarity
    chances = (n - scouts) * (0.5 * weights + 0.45 * in_tail / in_tail.sum() + 0.05 / size)
    picks = np.diff(np.floor(np.cumsum(chances) + rng.random()), prepend=0)
    probabilities = (picks * weights / chances)[picks > 0]
    return Design(pool[picks > 0], probabilities / probabilities.sum())

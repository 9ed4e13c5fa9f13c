"""Subset simulation (Au and Beck, 2001), with adaptive conditional sampling for its Markov chains."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from reliakit.arrays import Array
from reliakit.errors import count
from reliakit.probability.estimate import Estimate, binomial_interval, lognormal_interval
from reliakit.probability.model import Model, generator
from reliakit.probability.problem import Problem

SHARE = 0.1  # of each level that seeds the next


@dataclass
class Level:
    """Samples of the event g <= `threshold`, which has `probability`, and the first-level point that each came from."""

    u: Array
    g: Array
    ancestors: Array
    threshold: float = np.inf
    probability: float = 1.0
    variance: float = 0.0  # of the logarithm of `probability`, were the levels independent

    @property
    def failed(self) -> Array:
        return self.g <= 0

    @property
    def reached(self) -> bool:
        return bool(self.failed.mean() >= SHARE)


def walk(
    model: Model, u: Array, g: Array, threshold: float, steps: int, rng: np.random.Generator, stride: float
) -> tuple[Array, Array, float]:
    """Chains that leave the normal density, cut off at g <= `threshold`, unchanged; shapes (steps, chains, ...)."""
    points, values = [], []
    for _ in range(steps):
        proposal = np.sqrt(1 - stride**2) * u + stride * rng.standard_normal(u.shape)
        proposed = model(proposal)
        accept = proposed <= threshold
        u, g = np.where(accept[:, None], proposal, u), np.where(accept, proposed, g)
        stride = float(np.clip(stride * np.exp(0.7 * (accept.mean() - 0.4)), 0.02, 1))
        points.append(u)
        values.append(g)
    return np.array(points), np.array(values), stride


def descend(model: Model, u: Array, g: Array, rng: np.random.Generator, max_calls: int) -> Level:
    """From plain samples, level by level, until failure is common, the limit state is flat, or the calls run out."""
    n, level, stride = len(u), Level(u, g, np.arange(len(u))), 0.6
    while not level.reached and model.calls + n <= max_calls and level.probability > 1e-30:
        threshold = max(np.sort(level.g)[int(SHARE * n) - 1], 0.0)
        if np.mean(level.g <= threshold) > 0.5:  # a plateau: step just below it
            if not (level.g < threshold).any():
                break
            threshold = max(level.g[level.g < threshold].max(), 0.0)
        inside = level.g <= threshold
        seeds = rng.permutation(np.flatnonzero(inside))
        steps = -(-n // len(seeds))
        u, g, stride = walk(model, level.u[seeds], level.g[seeds], threshold, steps, rng, stride)
        level = Level(
            u.reshape(-1, model.dimension)[:n],
            g.ravel()[:n],
            np.tile(level.ancestors[seeds], steps)[:n],
            threshold,
            level.probability * inside.mean(),
            level.variance + (1 / inside.sum() - 1 / n) * (1 if level.probability == 1 else 3),
        )
    return level


def subset_simulation(
    problem: Problem, seed: int = 0, executor: Any = None, *, n: int = 4000, max_calls: int = 200_000
) -> Estimate:
    """pf as a product of conditional probabilities of about 0.1, with `n` samples at each level.

    The interval comes from the spread between the families that descend from different first-level samples, so it
    allows for correlation within the chains and between the levels.
    """
    model, rng, n = Model(problem, executor), generator(seed), count("n", n, 100)
    max_calls = count("max_calls", max_calls, n)
    u = rng.standard_normal((n, model.dimension))
    g = model(u)
    while not (g <= 0).any() and np.mean(g == g.min()) > 0.5 and model.calls + n <= max_calls // 2:
        more = rng.standard_normal((n, model.dimension))  # flat so far: only more plain samples can find a slope
        u, g = np.vstack([u, more]), np.append(g, model(more))
    level = descend(model, u, g, rng, max_calls)
    hits, size = int(level.failed.sum()), len(level.g)
    pf, note = level.probability * hits / size, ""
    if level.probability == 1:
        interval = binomial_interval(hits, size)
    elif hits:
        families = np.bincount(level.ancestors[level.failed]) / hits
        effective = 1 / np.sum(families**2)
        variance = max(1 / effective - 1 / size, level.variance)
        quantile = special.stdtrit(max(effective - 1, 3), 0.975)
        interval = lognormal_interval(pf, np.sqrt(np.expm1(variance)), quantile)
        if effective < 3:
            note = "nearly all failures descend from one or two samples; raise n"
    else:  # the chains may have gone the wrong way, so only the plain samples give a bound that can be trusted
        interval = binomial_interval(int(np.sum(g <= 0)), len(g))
    if not hits:
        note = f"no failure was reached in {model.calls:,} calls; all that is known is pf < {interval[1]:.2g}"
    return Estimate(
        method="subset simulation", pf=pf, interval=interval, calls=model.calls, converged=not note, note=note
    )

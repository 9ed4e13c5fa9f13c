"""Adaptive importance sampling: find every failure region, fit a mixture to them, then sample it."""

from typing import Any

import numpy as np

from reliakit.arrays import Array
from reliakit.errors import count, positive
from reliakit.methods.mixture import FEW, Mixture, effective_size, regions
from reliakit.methods.subset import descend, walk
from reliakit.probability.estimate import Estimate, binomial_interval, lognormal_interval
from reliakit.probability.model import RecordingModel, generator
from reliakit.probability.problem import Problem

METHOD = "importance sampling"
PILOT = 600
BATCH = 1000
QUANTILE = 2.1  # not 1.96: the error is itself estimated, and sampling stops when it looks small
USUAL_CALLS = 15_000  # beyond this, sampling goes on only while the error is over twice the target


def importance_sampling(
    problem: Problem, seed: int = 0, executor: Any = None, *, variation: float = 0.025, max_calls: int = 100_000
) -> Estimate:
    """pf to a coefficient of variation of about `variation`, however many failure regions the search finds.

    The estimate and its interval come from fresh samples of the final mixture only. Like any sampling method, it
    cannot allow for a region that none of its points has reached.
    """
    model, rng = RecordingModel(problem, executor), generator(seed)
    u = rng.standard_normal((PILOT, model.dimension))
    return from_pilot(model, u, model(u), rng, positive("variation", variation), count("max_calls", max_calls, 10_000))


def from_pilot(
    model: RecordingModel, u: Array, g: Array, rng: np.random.Generator, variation: float, max_calls: int
) -> Estimate:
    if (g <= 0).all():
        interval = binomial_interval(len(g), len(g))
        return Estimate(method=METHOD, pf=1, interval=interval, calls=model.calls, note="every sample failed")
    found, plain = _explore(model, u, g, rng, max_calls)
    if not len(found):
        interval = binomial_interval(0, plain)
        note = f"no failure in {model.calls:,} calls, however far out; all that is known is pf < {interval[1]:.2g}"
        return Estimate(method=METHOD, pf=0, interval=interval, calls=model.calls, converged=False, note=note)
    labels = regions(found)
    worth = 0.2 if model.dimension <= FEW else 0.04  # chains repeat themselves, the more so in many dimensions
    mixture = Mixture(found, np.eye(labels.max() + 2)[labels], model.seen(), worth)
    mixture = _adapt(model, mixture, rng, max_calls)

    weights, error = np.empty(0), np.inf
    while model.calls + BATCH // 2 <= max_calls:
        u = mixture.draw(BATCH // 2, rng)
        weights = np.append(weights, mixture.weights(u) * (model(u) <= 0))
        if weights.any():
            error = weights.std() / weights.mean() / np.sqrt(len(weights))
        allowed = variation if model.calls + BATCH // 2 <= USUAL_CALLS else 2.5 * variation
        if len(weights) >= 2 * BATCH and error <= allowed:
            break
    pf, converged = min(weights.mean(), 1.0), error <= max(4 * variation, 0.1)
    note = (
        f"{model.calls - len(weights):,} calls found the failure domain and fitted {mixture.regions} "
        f"normal component(s) to it; {len(weights):,} more gave a coefficient of variation of {error:.1%}"
    )
    interval = lognormal_interval(pf, error, QUANTILE) if pf else binomial_interval(int(np.sum(g <= 0)), len(g))
    return Estimate(method=METHOD, pf=pf, interval=interval, calls=model.calls, converged=converged, note=note)


def _explore(model: RecordingModel, u: Array, g: Array, rng: np.random.Generator, max_calls: int) -> tuple[Array, int]:
    """Failed points, and the number of plain samples drawn.

    Subset simulation follows the slope of the limit state, and works in any dimension. Wide sampling needs no slope,
    and finds the regions from which the slope leads away.
    """
    level = descend(model, u, g, rng, min(max_calls // 2, 13 * PILOT))
    found, plain, d = level.u[level.failed][:400], len(u), model.dimension
    seeds = np.empty((0, d))
    for attempt, width in enumerate([2.0, 3.0] + [1.0, 1.5, 2.5, 4.0, 6.0] * (max_calls // BATCH)):
        if (attempt >= 2 and len(found) + len(seeds) >= 5) or model.calls + 6 * BATCH > max_calls:
            break
        wide = width * rng.standard_normal((PILOT if attempt < 2 else BATCH, d))
        seeds = np.vstack([seeds, wide[model(wide) <= 0]])
        plain += len(wide) * (width == 1)
    if len(seeds):
        # Chains slide from far-out failures to the likeliest points of their regions; long ones in many dimensions.
        chains, steps = (40, 25) if d <= FEW else (20, 50)
        starts = np.resize(_spread_out(seeds, chains), (chains, d))
        points = walk(model, starts, np.zeros(chains), 0.0, steps, rng, 0.4)[0]
        points = np.vstack(list(points[-400 // chains :]))
        if len(found) >= 5:  # a chain that is still on its way in would distort the fit
            points = points[np.sum(points**2, axis=1) < np.quantile(np.sum(found**2, axis=1), 0.9) + 4]
        found = np.vstack([found, points])
    return found, plain


def _spread_out(points: Array, n: int) -> Array:
    """Up to `n` points that are near the origin and differ in direction."""
    distance = np.linalg.norm(points, axis=1)
    directions, penalty, chosen = points / distance[:, None], np.zeros(len(points)), []
    for _ in range(min(n, len(points))):
        chosen.append(int(np.argmin(distance + penalty)))
        penalty += 0.3 * np.maximum(directions @ directions[chosen[-1]], 0) ** 8
        penalty[chosen[-1]] = np.inf
    return points[chosen]


def _adapt(model: RecordingModel, mixture: Mixture, rng: np.random.Generator, max_calls: int) -> Mixture:
    """Refit the mixture to its own weighted failures (the cross-entropy method) until the weights are even enough."""
    points, weights = np.empty((0, model.dimension)), np.empty(0)
    for attempt in range(8):
        if model.calls + 3 * BATCH > max_calls:
            break
        u = mixture.draw(BATCH, rng)
        u = u[model(u) <= 0]
        if not len(u):
            continue
        new = mixture.weights(u)
        quality = effective_size(new)
        if quality < len(new) / 10:  # a few huge weights must not collapse the components
            new = np.minimum(new, np.quantile(new, 0.95))
        points, weights = np.vstack([points, u]), np.append(weights, quality * new / new.sum())
        mixture = Mixture(points, mixture.responsibilities(points) * weights[:, None], model.seen())
        if quality > (0.2 if attempt == 0 else 0.06) * BATCH:
            break
    return mixture

"""A reliability index from pass or fail alone: minimax planes, refitted ever closer to the design point."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from reliakit.arrays import Array
from reliakit.errors import count
from reliakit.methods.labelled import MinimaxEstimate, fit_plane, random_splits
from reliakit.probability.model import Model, generator
from reliakit.probability.problem import Problem

METHOD = "minimax, refined"
BISECTIONS = 8


def minimax(
    problem: Problem, seed: int = 0, executor: Any = None, *, n: int | None = None, refine: bool = True
) -> MinimaxEstimate:
    """beta and the first-order pf = Φ(-beta), from the sign of the limit state at `n` points or fewer.

    `n` is 1,500 up to ten variables, and grows in proportion beyond. With `refine=False` this is the paper's
    procedure, on 20,000 plain samples unless `n` says otherwise.
    """
    model, rng = Model(problem, executor), generator(seed)
    d = model.dimension
    if not refine:
        u = rng.standard_normal((count("n", 20_000 if n is None else n), d))
        return random_splits(u, model(u) <= 0, 100, seed)
    batch = max(100, 10 * d)
    budget = count("n", 15 * batch if n is None else n, 6 * batch)
    side = 1 if model.at(np.zeros(d)) > 0 else -1

    def beyond(u: Array) -> Array:
        """Whether each point lies across the boundary from the origin."""
        return (model(u) <= 0) == (side > 0)

    def crossing(direction: Array, guess: float, spread: float, steps: int) -> float | None:
        """The distance to the boundary along a ray, by bisection around `guess`; None if the ray does not meet it."""
        low, high, met = 0.0, np.inf, guess + spread
        for _ in range(steps):
            low, high = (low, met) if beyond(met * direction[None])[0] else (met, high)
            met = min(1.5 * low + spread, 40) if high == np.inf else (low + high) / 2
            if low == 0 and 0 < guess - spread < high - 1e-9:
                met = guess - spread
        return None if high == np.inf else (low + high) / 2

    hits = np.empty((0, d))
    for width in (1.5, 2.5, 3.5, 5, 7):
        if len(hits) < 4 and model.calls + 4 * batch <= budget:
            u = width * rng.standard_normal((batch, d))
            hits = np.vstack([hits, u[beyond(u)]])
    if not len(hits):
        note = f"all {model.calls} points, however far out, {'passed' if side > 0 else 'failed'}: no boundary was found"
        return MinimaxEstimate(method=METHOD, pf=math.nan, calls=model.calls, converged=False, note=note)
    nearest = hits[np.linalg.norm(hits, axis=1).argmin()]
    distance = float(np.linalg.norm(nearest))
    normal = nearest / distance
    distance = crossing(normal, distance / 2, distance / 2, BISECTIONS) or distance

    # Each round samples a disc around the last design point, fits a plane to it, and follows the plane's normal from
    # the origin to the boundary. The disc gets thinner as the planes settle, and with it goes the single plane's bias.
    thickness, radius, rows = 1.0, 1.0, []
    planes: list[Array] = []
    while model.calls + batch + 3 * BISECTIONS <= budget:
        z = rng.standard_normal((batch, d))
        along = z @ normal
        u = np.outer(distance + thickness * along, normal) + radius * (z - np.outer(along, normal))
        labels = beyond(u)
        if min(labels.sum(), (~labels).sum()) <= d + 1:  # a sharply curved boundary leaves the disc on one side
            radius /= 2
            continue
        fitted, _, bound = fit_plane(u, labels)
        step = min(1.0, 4 / (len(planes) + 1)) * (fitted - normal)  # ever shorter steps average out the noise
        turned = (normal + step) / np.linalg.norm(normal + step)
        reached = crossing(turned, distance, thickness, BISECTIONS)
        if reached is not None and reached < distance + 0.5:
            normal, distance = turned, reached
        thickness = float(np.clip(2 * radius * np.linalg.norm(step), max(0.6 * thickness, 0.1), 1.0))
        rows.append({"calls": model.calls, "beta": side * distance, "bound": bound, "thickness": thickness})
        planes.append(fitted)

    history = pd.DataFrame(rows)
    distance = crossing(normal, distance, 0.05, 2 * BISECTIONS) or distance
    # At a design point the boundary faces the origin, so the last planes must be normal to the ray.
    settled = len(planes) >= 4 and np.mean(planes[-4:], axis=0) @ normal > 0.9 and np.ptp(history["beta"][-4:]) < 0.1
    stray = hits[hits @ normal < min(distance - 2, 0)]
    note = "first order: pf = Φ(-beta)" + ("; there is a further failure region, which it omits" if len(stray) else "")
    return MinimaxEstimate(
        method=METHOD,
        pf=special.ndtr(-side * distance),
        beta=side * distance,
        calls=model.calls,
        converged=settled,
        note=note if settled else "the planes did not settle; the boundary may be far from flat. Try rk.estimate",
        normal=side * normal,
        history=history,
    )

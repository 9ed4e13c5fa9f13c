"""The method to call when you don't know which to call."""

from dataclasses import replace
from typing import Any

import numpy as np

from reliakit.errors import count
from reliakit.methods.importance import PILOT, from_pilot
from reliakit.probability.estimate import Estimate, binomial_interval
from reliakit.probability.model import RecordingModel, generator
from reliakit.probability.problem import Problem

VARIATION = 0.025
COMMON = 0.08  # above this pf, plain sampling is as cheap as anything cleverer, and assumes less


def estimate(problem: Problem, seed: int = 0, executor: Any = None, *, max_calls: int = 100_000) -> Estimate:
    """pf with a 95 % interval, from no settings. The result's `method` and `note` say what was done.

    A pilot sample decides between Monte Carlo, for common failures, and adaptive importance sampling.
    """
    model, rng, max_calls = RecordingModel(problem, executor), generator(seed), count("max_calls", max_calls, 10_000)
    u = rng.standard_normal((PILOT, model.dimension))
    g = model(u)
    share = np.mean(g <= 0)
    pilot = f"{np.sum(g <= 0)} of {PILOT} pilot samples failed"
    if share < COMMON:
        result = from_pilot(model, u, g, rng, VARIATION, max_calls)
        return replace(result, note=f"{pilot}; {result.note}") if result.converged else result
    n = int(np.clip((1 - share) / share / VARIATION**2, 4000, min(14_000, max_calls - PILOT)))
    hits = int(np.sum(model(rng.standard_normal((n, model.dimension))) <= 0))
    note = f"{pilot}, so failure is common; {n:,} plain samples followed"
    return Estimate(
        method="Monte Carlo", pf=hits / n, interval=binomial_interval(hits, n), calls=model.calls, note=note
    )

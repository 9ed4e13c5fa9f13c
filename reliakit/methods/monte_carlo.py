"""Crude Monte Carlo, block by block."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from reliakit.arrays import Array
from reliakit.errors import count
from reliakit.probability.estimate import Estimate, binomial_interval
from reliakit.probability.model import PIECES, generator, ordered_map, progress
from reliakit.probability.normals import fill_normal, stream_states
from reliakit.probability.problem import Problem

BLOCK = 2**14  # points evaluated at once: few enough to stay in the processor's cache
BLOCKS_PER_TASK = 16


@dataclass(frozen=True, kw_only=True, repr=False)
class MonteCarloEstimate(Estimate):
    """Adds the number of `failures` and the `standard_error` of pf."""

    failures: int
    standard_error: float


def monte_carlo(problem: Problem, n: int = 10**6, seed: int = 0, executor: Any = None) -> MonteCarloEstimate:
    """The share of `n` random points that fail, with an exact binomial interval, in constant memory."""
    n = count("n", n)
    failures = sum(_over_tasks(_count_failures, problem, n, seed, executor))
    pf, interval = failures / n, binomial_interval(failures, n)
    return MonteCarloEstimate(
        method="Monte Carlo",
        pf=pf,
        interval=interval,
        calls=n,
        converged=failures > 0,
        note="" if failures else f"no failure in {n:,} samples; all that is known is pf < {interval[1]:.2g}",
        failures=failures,
        standard_error=float(np.sqrt(pf * (1 - pf) / n)),
    )


def sample_limit_state(problem: Problem, n: int, seed: int = 0, executor: Any = None) -> Array:
    """The limit state at the very points that `monte_carlo` draws."""
    return np.concatenate(list(_over_tasks(_collect, problem, count("n", n), seed, executor)))


def _over_tasks(work: Callable[..., Any], problem: Problem, n: int, seed: int, executor: Any) -> Iterator[Any]:
    size = min(BLOCK * BLOCKS_PER_TASK, -(-n // PIECES))
    tasks = ((generator(seed, index), min(size, n - start)) for index, start in enumerate(range(0, n, size)))
    with progress(n) as bar:
        for result in ordered_map(executor, partial(work, problem), tasks):
            bar.update(min(size, n - bar.n))
            yield result


def _blocks(problem: Problem, rng: np.random.Generator, size: int) -> Iterator[Array]:
    (stream,) = stream_states(rng, 1)
    for start in range(0, size, BLOCK):
        fill_normal(stream, u := np.empty(problem.dimension * min(BLOCK, size - start)))
        yield problem.evaluate(u.reshape(problem.dimension, -1).T)


def _count_failures(problem: Problem, task: tuple[np.random.Generator, int]) -> int:
    return sum(int(np.count_nonzero(g <= 0)) for g in _blocks(problem, *task))


def _collect(problem: Problem, task: tuple[np.random.Generator, int]) -> Array:
    return np.concatenate(list(_blocks(problem, *task)))

"""Calls to the limit state: counted, and spread over an executor if there is one."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from tqdm import tqdm

from reliakit.arrays import Array
from reliakit.errors import InputError, count
from reliakit.probability.problem import Problem

PIECES = 32  # a batch is cut the same way with or without workers, so the results agree to the last bit
IN_FLIGHT = 256


def generator(seed: int, *stream: int) -> np.random.Generator:
    """The random numbers of one seed; each `stream` is independent of the others."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(count("seed", seed, 0), spawn_key=stream)))


def progress(total: int | None = None, unit: str = " calls") -> tqdm:
    """A bar that appears only once a run has lasted ten seconds."""
    return tqdm(total=total, unit=unit, delay=10, leave=False, mininterval=1)


def ordered_map(executor: Any, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """`map` on a concurrent.futures.Executor, a Dask client or None, with a bounded number of tasks in flight."""
    if executor is None:
        yield from map(function, items)
        return
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}")
    pending: deque[Any] = deque()
    try:
        for item in items:
            pending.append(executor.submit(function, item))
            if len(pending) >= IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


class Model:
    """A problem's limit state in standard normal space, which counts its calls."""

    def __init__(self, problem: Problem, executor: Any = None) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"expected an rk.Problem, not {problem!r}")
        self.problem, self.executor, self.dimension = problem, executor, problem.dimension
        self.calls = 0
        self._bar = progress()

    def __call__(self, u: Array) -> Array:
        if not len(u):
            return np.empty(0)
        values = []
        pieces = np.array_split(u, min(PIECES, int(np.ceil(np.sqrt(len(u)) / 2))))
        for g in ordered_map(self.executor, self.problem.evaluate, pieces):
            values.append(g)
            self._bar.update(len(g))
        self.calls += len(u)
        return np.concatenate(values)

    def at(self, point: Array) -> float:
        return float(self(point[None])[0])


class RecordingModel(Model):
    """A model that remembers its calls."""

    def __init__(self, problem: Problem, executor: Any = None) -> None:
        super().__init__(problem, executor)
        self._points: list[Array] = []
        self._values: list[Array] = []

    def __call__(self, u: Array) -> Array:
        self._values.append(super().__call__(u))
        self._points.append(u)
        return self._values[-1]

    def seen(self) -> tuple[Array, Array]:
        return np.vstack(self._points), np.concatenate(self._values)

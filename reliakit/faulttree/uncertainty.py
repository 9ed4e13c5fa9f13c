"""The top event's probability when those of the basic events are uncertain."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special

from reliakit.arrays import Array, in_threads
from reliakit.errors import InputError, count, finite
from reliakit.faulttree.tree import FaultTree, event_rows
from reliakit.probability.model import generator, ordered_map, progress

BLOCK = 512  # samples drawn at once: few enough to stay in the processor's cache
BLOCKS_PER_TASK = 64


def sample_top(
    tree: FaultTree, q: Any = None, error_factor: float = 3.0, n: int = 10_000, seed: int = 0, executor: Any = None
) -> Array:
    """`n` samples of the top's probability, for independent lognormal event probabilities with the means `q`.

    `error_factor` is each one's 95th percentile over its median. A draw above 1 counts as 1.
    """
    if finite("error_factor", error_factor) < 1:
        raise InputError(f"error_factor must be at least 1, not {error_factor}")
    tree.probability(q)  # refuses a bad q, and builds the diagram before the tree is sent to any worker
    (means,), _ = event_rows("q", tree.probabilities if q is None else q, tree.events)
    sigma, size, n = np.log(error_factor) / special.ndtri(0.95), BLOCK * BLOCKS_PER_TASK, count("n", n)
    work = partial(_task, tree, means * np.exp(-(sigma**2) / 2), sigma, seed)
    parts = []
    with progress(n, " samples") as bar:
        for part in ordered_map(executor, work, (range(i, min(i + size, n)) for i in range(0, n, size))):
            parts.append(part)
            bar.update(len(part))
    return np.concatenate(parts)


def _task(tree: FaultTree, medians: Array, sigma: float, seed: int, samples: range) -> Array:
    out = np.empty(len(samples))

    def work(rows: slice) -> None:
        for start in range(rows.start, rows.stop, BLOCK):
            z = generator(seed, samples[start]).standard_normal((min(BLOCK, rows.stop - start), len(medians)))
            out[start : start + len(z)] = tree.probability(np.minimum(medians * np.exp(sigma * z), 1))

    in_threads(work, len(samples), BLOCK)
    return out

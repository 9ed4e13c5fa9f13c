"""A fault tree by direct simulation, which shares nothing with the decision diagram and so can check it."""

import numpy as np

from reliakit.arrays import Array
from reliakit.faulttree.model import Formula, Gate
from reliakit.faulttree.tree import FaultTree
from reliakit.probability.model import generator


def top_states(tree: FaultTree, failed: Array) -> Array:
    """Whether the top event holds, gate by gate, for each row of event states."""
    states = dict(zip(tree.events, np.ascontiguousarray(failed.T)))

    def holds(formula: Formula) -> Array:
        if not isinstance(formula, Gate):
            return states[formula] if isinstance(formula, str) else np.full(len(failed), formula)
        inputs = [holds(one) for one in formula.inputs]
        true, n = np.sum(inputs, axis=0), len(inputs)
        match formula.kind:
            case "imply":
                return inputs[1] | ~inputs[0]
            case "xor" | "iff":
                return true % 2 == (1 if formula.kind == "xor" else n % 2)
        limits = {"and": (n, n), "or": (1, n), "not": (0, 0), "nor": (0, 0), "nand": (0, n - 1)}
        low, high = limits.get(formula.kind, (formula.min, formula.max))
        return (low <= true) & (true <= high)

    for name, formula in tree.gates.items():
        states[name] = holds(formula)
    return states[tree.top]


def simulate(tree: FaultTree, rates: Array, repair_time: float, n: int, seed: int) -> dict[str, tuple[float, float]]:
    """The steady-state probability and frequency of the top event, each with its standard error.

    Each of the `n` samples draws the plant's state, then lets one event fail, picked in proportion to the rates.
    """
    rng, q = generator(seed), rates * repair_time / (1 + rates * repair_time)
    down = onsets = 0
    for start in range(0, n, 20_000):
        failed = rng.random((min(20_000, n - start), len(q))) < q
        before = top_states(tree, failed)
        failed[np.arange(len(failed)), rng.choice(len(q), len(failed), p=rates / rates.sum())] = True
        down, onsets = down + int(before.sum()), onsets + int(np.sum(top_states(tree, failed) & ~before))
    shares = {"probability": (down / n, 1.0), "frequency": (onsets / n, rates.sum())}
    return {name: (scale * p, scale * np.sqrt(p * (1 - p) / n)) for name, (p, scale) in shares.items()}

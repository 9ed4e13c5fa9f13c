"""Time per answer, of the exact tree and of a network, as the tree grows. `make timings` records it."""

import timeit
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

from reliakit.arrays import Array
from reliakit.errors import ConvergenceWarning
from reliakit.faulttree.sampling import random_rates
from reliakit.faulttree.surrogate import fit_surrogate
from reliakit.files.places import data_file, write_text
from reliakit.papers.fault_tree_nn import blackout_tree, ring_tree


def microseconds(predict: Callable[[Array], Any], rates: Array) -> float:
    """Per sample, in the fastest of five runs over the batch."""
    return 1e6 * min(timeit.repeat(lambda: predict(rates), number=1, repeat=5)) / len(rates)


def time_per_answer() -> pd.DataFrame:
    trees = {"blackout (synthetic)": blackout_tree()} | {f"ring of {k}": ring_tree(142, k) for k in (2, 4, 5, 6, 7)}
    rates, rows = random_rates(4096, 142), {}
    for name, tree in trees.items():
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            network = fit_surrogate(tree, 100, steps=100)  # its speed depends on its shape, and not on its training
        rows[name] = {"nodes": len(tree.diagram.steps), "exact": microseconds(tree.frequency, rates)}
        rows[name]["network"] = microseconds(network.predict, rates)
    return pd.DataFrame(rows).T.rename_axis("tree")


if __name__ == "__main__":
    text = time_per_answer().round(2).to_csv(float_format="%.8g", lineterminator="\n")
    write_text(data_file("recorded") / "time_per_answer.csv", text)

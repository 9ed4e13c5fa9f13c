"""The experiment of Bolbot, Gkerekos and Theotokatos: train on 90 % of n Sobol samples, and test on the rest."""

import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reliakit.arrays import Array
from reliakit.errors import ConvergenceWarning, count, one_of
from reliakit.faulttree import dropout
from reliakit.faulttree.openpsa import read_fault_tree
from reliakit.faulttree.sampling import errors, random_rates, sobol_rates
from reliakit.faulttree.surrogate import fit_surrogate
from reliakit.faulttree.tree import FaultTree
from reliakit.files.cache import cache_folder, cached, code_digest, digest
from reliakit.papers.fault_tree_nn import blackout_tree

NETWORKS = {"paper": "the paper's network", "values": "ours, from values", "gradients": "ours, with gradients"}
# HyperBand's trials and epochs, and the epochs of the final fit. The paper gives none of them.
BUDGETS = {"default": (8, 18, 40), "paper": (120, 81, 300)}


@dataclass(frozen=True)
class Experiment:
    """A trained `model`; exact and predicted frequencies of all n samples; and its errors on 5,000 `fresh` ones."""

    model: Any
    exact: Array
    predicted: Array
    n_train: int
    fresh: dict[str, float]
    seconds: float

    @property
    def test_errors(self) -> dict[str, float]:
        return errors(self.exact[self.n_train :], self.predicted[self.n_train :])


def _tree(tree_file: str) -> FaultTree:
    return read_fault_tree(tree_file) if tree_file else blackout_tree()


def experiment(network: str, n: int, profile: str = "default", seed: int = 0, tree_file: str = "") -> Experiment:
    """Train one of NETWORKS on the blackout tree, or on the tree in `tree_file`. The result is cached."""
    one_of("network", network, NETWORKS)
    one_of("profile", profile, BUDGETS)
    budget = BUDGETS[profile] if network == "paper" else None
    return _experiment(network, count("n", n, 20), budget, seed, tree_file, _tree(tree_file).fingerprint)


@cached
def _experiment(network: str, n: int, budget: Any, seed: int, tree_file: str, fingerprint: str) -> Experiment:
    tree, n_train, start = _tree(tree_file), n * 9 // 10, time.perf_counter()
    rates = sobol_rates(n, len(tree.events), seed)
    exact = tree.frequency(rates)
    model: Any
    if network == "paper":
        journal = cache_folder() / f"hyperband-{digest(code_digest(Path(__file__)), n, budget, seed, fingerprint)}.db"
        training, (trials, epochs, final_epochs) = (rates[:n_train], exact[:n_train]), budget
        model = dropout.train(dropout.tune(*training, trials, epochs, seed, journal), *training, final_epochs, seed)[0]
    else:  # the surrogate draws the first n_train points of the same sequence
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # its error is what we report
            model = fit_surrogate(tree, n_train, seed, gradients=network == "gradients")
    seconds, fresh = time.perf_counter() - start, random_rates(5000, len(tree.events), seed)
    return Experiment(
        model, exact, model.predict(rates), n_train, errors(tree.frequency(fresh), model.predict(fresh)), seconds
    )

"""The network where it can be trusted, and the exact tree elsewhere."""

from typing import Any

import numpy as np
from scipy import special
from sklearn.ensemble import HistGradientBoostingRegressor

from reliakit.arrays import Array
from reliakit.errors import count, positive
from reliakit.faulttree.sampling import random_rates
from reliakit.faulttree.surrogate import Surrogate, in_training_range
from reliakit.faulttree.tree import FaultTree, rate_rows

MISS_RATE = 0.01
DOUBT = 0.001  # that the calibration sample was lucky


class Hybrid:
    """Frequencies for which at least 99 % of the network's answers are within the relative `tolerance`.

    One sample of `n` exact answers teaches a second model to predict the network's error. Another, independent one
    finds the largest predicted error that is still safe. The promise holds for rates drawn as in training: each
    log-uniform from 1e-9 to 1e-3 per hour. A sample outside that range, or plainly unlike those, goes to the tree.
    """

    def __init__(
        self, tree: FaultTree, surrogate: Surrogate, tolerance: float = 0.02, n: int = 20_000, seed: int = 0
    ) -> None:
        surrogate.require_tree(tree)
        self.tree, self.surrogate, self.tolerance = tree, surrogate, positive("tolerance", tolerance)
        teaching, calibration = (random_rates(count("n", n, 1000), len(tree.events), seed, stream) for stream in (1, 2))
        features = surrogate.features(teaching)
        self._usual = np.quantile(self._profile(teaching, features), [0, 1], axis=0)
        self._error_model = HistGradientBoostingRegressor(loss="gamma", max_iter=150, random_state=seed)
        self._error_model.fit(features, self._errors(teaching) + 1e-6)

        scores = self._scores(calibration)
        order = np.argsort(scores)[: np.isfinite(scores).sum()]
        misses = np.cumsum(self._errors(calibration)[order] > tolerance)
        # Thresholds are tried on a fixed grid, and the doubt is shared between them (Bonferroni).
        sizes = np.linspace(0, len(order), 41)[1:].astype(int)
        bounds = special.betaincinv(misses[sizes - 1] + 1, sizes - misses[sizes - 1], 1 - DOUBT / len(sizes))
        safe = sizes[bounds <= MISS_RATE]
        self.threshold = float(scores[order[safe[-1] - 1]]) if len(safe) else -np.inf

    def trusts(self, rates: Any) -> Any:
        """Whether the network answers each sample."""
        rows, single = rate_rows(rates, self.tree.events)
        trusted = in_training_range(rows)
        if trusted.any():
            trusted[trusted] = self._scores(rows[trusted]) <= self.threshold
        return bool(trusted[0]) if single else trusted

    def predict(self, rates: Any) -> Any:
        """The frequency per hour of each sample."""
        rows, single = rate_rows(rates, self.tree.events)
        trusted, out = self.trusts(rows), np.empty(len(rows))
        out[trusted] = self.surrogate.predict(rows[trusted])
        out[~trusted] = self.tree.frequency(rows[~trusted], self.surrogate.repair_time)
        return float(out[0]) if single else out

    def _errors(self, rates: Array) -> Array:
        return np.abs(self.surrogate.predict(rates) / self.tree.frequency(rates, self.surrogate.repair_time) - 1)

    @staticmethod
    def _profile(rates: Array, features: Array) -> Array:
        return np.column_stack([features[:, 0], np.log(rates).mean(axis=1), np.log(rates).std(axis=1)])

    def _scores(self, rates: Array) -> Array:
        features = self.surrogate.features(rates)
        profile = self._profile(rates, features)
        usual = np.all((self._usual[0] <= profile) & (profile <= self._usual[1]), axis=1)
        return np.where(usual, self._error_model.predict(features), np.inf)

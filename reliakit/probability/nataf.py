"""The Nataf model: the correlation of standard normals that gives the variables the correlation asked for."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy import optimize, special

from reliakit.arrays import Array, floats
from reliakit.errors import InputError
from reliakit.probability.marginals import Marginal

NODES, _weights = special.roots_hermitenorm(64)
WEIGHTS = _weights / _weights.sum()


def nataf_factor(marginals: dict[str, Marginal], correlation: Any) -> Array:
    """The lower triangle L for which z = L u has the right correlation when u is independent."""
    names, wanted = list(marginals), floats("correlation", correlation)
    if wanted.shape != (len(names), len(names)):
        raise InputError(f"correlation must be a {len(names)} x {len(names)} matrix, not of shape {wanted.shape}")
    if not (
        np.all(np.abs(wanted) <= 1 + 1e-12) and np.allclose(wanted, wanted.T) and np.allclose(wanted.diagonal(), 1)
    ):
        raise InputError("correlation must be symmetric, with ones on its diagonal and every entry in [-1, 1]")
    _cholesky(wanted, "the correlation matrix")
    normal = np.eye(len(names))
    for i, j in combinations(range(len(names)), 2):
        if wanted[i, j]:
            pair = f"{names[i]!r} and {names[j]!r}"
            normal[i, j] = normal[j, i] = _normal_correlation(
                marginals[names[i]], marginals[names[j]], wanted[i, j], pair
            )
    return _cholesky(normal, "with these marginals, the correlation matrix of the underlying normal variables")


def _cholesky(matrix: Array, what: str) -> Array:
    try:
        return np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        smallest = np.linalg.eigvalsh(matrix)[0]
        raise InputError(f"{what} is not positive definite: its smallest eigenvalue is {smallest:.3g}") from None


def _normal_correlation(first: Marginal, second: Marginal, wanted: float, pair: str) -> float:
    if first.family == second.family == "norm":
        return wanted
    if not np.isfinite([first.distribution.var(), second.distribution.var()]).all():
        raise InputError(f"{pair} cannot have a Pearson correlation: one of them has no finite variance")

    def standardised(marginal: Marginal, z: Array) -> Array:
        values = marginal.from_normal(NODES)
        mean = WEIGHTS @ values
        # Some scipy quantile functions overflow beyond 8 deviations, where the quadrature has no weight.
        x = np.nan_to_num(marginal.from_normal(z) - mean, posinf=0, neginf=0)
        return x / np.sqrt(WEIGHTS @ (values - mean) ** 2)

    def pearson(rho: float) -> float:
        z = rho * NODES[:, None] + np.sqrt(1 - rho**2) * NODES
        return float((WEIGHTS * standardised(first, NODES)) @ standardised(second, z) @ WEIGHTS)

    low, high = pearson(-1), pearson(1)
    if not low < wanted < high:
        raise InputError(
            f"{pair} cannot have a correlation of {wanted:g}: their marginals allow only {low:.4g} to {high:.4g}"
        )
    return float(optimize.brentq(lambda rho: pearson(rho) - wanted, -1, 1, xtol=1e-13))

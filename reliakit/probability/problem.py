"""A reliability problem: random variables, and a limit state that is zero or negative at failure."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from reliakit.arrays import Array, floats
from reliakit.errors import InputError, ModelError
from reliakit.probability.marginals import Distribution, Marginal
from reliakit.probability.nataf import nataf_factor

# What numpy and Python say when an array reaches `if`, `max`, `float` or `math`.
WANTS_SCALARS = re.compile("truth value of an array|to Python scalars|to a scalar index|__round__|unhashable type")


class Problem:
    """Random variables by name, and a limit state of them.

    `limit_state` takes one array for each variable, by name, and returns an array; failure is where that is <= 0.
    A function of scalars works too, more slowly. `correlation` is the Pearson matrix of the variables as given.
    Every method works in the space of independent standard normal variables u, one point to a row.
    """

    def __init__(
        self, variables: Mapping[str, Distribution], limit_state: Callable[..., Any], correlation: Any = None
    ) -> None:
        if not isinstance(variables, Mapping) or not variables or not all(isinstance(key, str) for key in variables):
            raise InputError("variables must be a dict from names to distributions, with at least one entry")
        self.variables = dict(variables)
        self.names = tuple(variables)
        self.dimension = len(self.names)
        self.limit_state = limit_state
        self.correlation = correlation
        self._check_signature()
        self._marginals = {name: Marginal(name, distribution) for name, distribution in variables.items()}
        self.factor = None if correlation is None else nataf_factor(self._marginals, correlation)

    def __repr__(self) -> str:
        return f"Problem({', '.join(self.names)})"

    def to_physical(self, u: Any) -> dict[str, Array]:
        """The variables, by name, at the standard normal points `u` of shape (n, dimension)."""
        z = self._rows("u", u).T
        if self.factor is not None:
            z = self.factor @ z
        return {name: marginal.from_normal(row) for (name, marginal), row in zip(self._marginals.items(), z)}

    def to_standard(self, x: Any) -> Array:
        """The standard normal points of `x`: a dict or DataFrame by name, or an array with a column to a variable."""
        if hasattr(x, "keys"):
            if missing := [name for name in self.names if name not in x]:
                raise InputError(f"the samples have no values for {', '.join(missing)}")
            x = np.column_stack([x[name] for name in self.names])
        x = self._rows("the samples", x)
        z = np.array([marginal.to_normal(column) for marginal, column in zip(self._marginals.values(), x.T)])
        if not np.isfinite(z).all():
            column, row = np.argwhere(~np.isfinite(z))[0]
            raise InputError(f"{self.names[column]} = {x[row, column]:g} lies outside that variable's distribution")
        return (z if self.factor is None else solve_triangular(self.factor, z, lower=True)).T

    def evaluate(self, u: Any) -> Array:
        """The limit state at the standard normal points `u`. NaN is an error, so it never counts as safe."""
        x = self.to_physical(u)
        n = len(x[self.names[0]])
        g = np.asarray(np.ma.filled(self._call(x, n), np.nan))
        if g.dtype.kind not in "fiu":
            raise InputError(
                f"the limit state must return real numbers, <= 0 at failure, not {g.dtype}; "
                "for pass or fail, return np.where(failed, -1.0, 1.0)"
            )
        if g.shape != (n,):
            raise InputError(
                f"the limit state returned shape {g.shape} for {n} points, not ({n},). Use elementwise operations "
                "(np.minimum(a, b), not np.min([a, b])), or wrap a function of scalars in np.vectorize"
            )
        if np.isnan(g).any():
            raise InputError(f"the limit state returned NaN at {_describe(x, int(np.isnan(g).argmax()))}")
        return g.astype(float, copy=False)

    def _rows(self, what: str, points: Any) -> Array:
        points = np.atleast_2d(floats(what, points))
        if points.ndim != 2 or points.shape[1] != self.dimension:
            raise InputError(f"{what} must have shape (n, {self.dimension}), not {points.shape}")
        return points

    def _check_signature(self) -> None:
        try:
            inspect.signature(self.limit_state).bind(**self.variables)
        except TypeError as error:
            raise InputError(f"the limit state must take {', '.join(self.names)} by name: {error}") from None
        except ValueError:
            pass  # compiled functions have no signature to check

    def _call(self, x: dict[str, Array], n: int) -> Any:
        try:
            return self.limit_state(**x)
        except InputError:
            raise
        except Exception as error:
            if WANTS_SCALARS.search(str(error)):
                return np.array([self._call_with_scalars(x, row) for row in range(n)])
            if n == 1:
                raise ModelError(f"the limit state raised {error!r} at {_describe(x, 0)}") from error
            for start, stop in (0, n // 2), (n // 2, n):  # halving finds the input at fault
                self._call({name: values[start:stop] for name, values in x.items()}, stop - start)
            raise ModelError(
                f"the limit state raised {error!r} on {n} points, starting at {_describe(x, 0)}, but on neither half. "
                "If it takes scalars only, wrap it in np.vectorize"
            ) from error

    def _call_with_scalars(self, x: dict[str, Array], row: int) -> Any:
        try:
            return self.limit_state(**{name: float(values[row]) for name, values in x.items()})
        except Exception as error:
            raise ModelError(f"the limit state raised {error!r} at {_describe(x, row)}") from error


def _describe(x: dict[str, Array], row: int) -> str:
    return ", ".join(f"{name}={float(values[row])!r}" for name, values in x.items())

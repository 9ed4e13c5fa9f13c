"""The result that every method returns."""

import html
import math
import warnings
from dataclasses import dataclass
from typing import Any

from scipy import special

from reliakit.errors import ConvergenceWarning

Z95 = 1.959963984540054


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate:
    """A failure probability, what it cost, and how far it can be trusted.

    `beta` is -Φ⁻¹(pf). `interval` is a 95 % interval for `pf`, or None where the method gives none. `calls` counts the
    points at which the limit state was evaluated. `note` says what was done or, if not `converged`, what went wrong;
    making an estimate that has not converged warns.
    """

    method: str
    pf: float
    calls: int
    interval: tuple[float, float] | None = None
    converged: bool = True
    note: str = ""
    beta: float = math.nan

    def __post_init__(self) -> None:
        object.__setattr__(self, "pf", float(self.pf))
        object.__setattr__(self, "converged", bool(self.converged))
        object.__setattr__(self, "beta", float(-special.ndtri(self.pf) if math.isnan(self.beta) else self.beta))
        if not self.converged:
            warnings.warn(f"{self.method} did not converge: {self.note}", ConvergenceWarning, stacklevel=4)

    def summary(self) -> dict[str, Any]:
        """The shared fields, as one row of a table."""
        low, high = self.interval or (math.nan, math.nan)
        row = {"method": self.method, "pf": self.pf, "beta": self.beta, "low": low, "high": high}
        return {**row, "calls": self.calls, "converged": self.converged, "note": self.note}

    def _rows(self) -> dict[str, str]:
        rows = {
            "method": self.method,
            "pf": f"{self.pf:.4g}",
            "beta": f"{self.beta:.4f}",
            "95 % interval": "{:.4g} to {:.4g}".format(*self.interval) if self.interval else "none",
            "calls": f"{self.calls:,}",
            "converged": "yes" if self.converged else "NO",
        }
        return {**rows, "note": self.note} if self.note else rows

    def __repr__(self) -> str:
        return "\n".join(f"{name:<14} {value}" for name, value in self._rows().items())

    def _repr_html_(self) -> str:
        rows = "".join("<tr><th>{}</th><td>{}</td></tr>".format(*map(html.escape, row)) for row in self._rows().items())
        return f'<table class="dataframe tex2jax_ignore mathjax_ignore">{rows}</table>'


def binomial_interval(hits: int, n: int) -> tuple[float, float]:
    """Clopper and Pearson's exact 95 % interval, which holds for 0 and for n hits too."""
    low = special.betaincinv(hits, n - hits + 1, 0.025) if hits else 0.0
    high = special.betaincinv(hits + 1, n - hits, 0.975) if hits < n else 1.0
    return float(low), float(high)


def lognormal_interval(pf: float, variation: float, quantile: float = Z95) -> tuple[float, float]:
    """A 95 % interval for a positive, skewed estimate with the given coefficient of variation."""
    factor = math.exp(quantile * math.sqrt(math.log1p(variation**2)))
    return float(pf / factor), float(min(pf * factor, 1.0))

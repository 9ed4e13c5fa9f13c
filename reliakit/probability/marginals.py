"""Distributions by mean and standard deviation, and their maps to and from a standard normal variable."""

from typing import Any

import numpy as np
from scipy import optimize, special, stats

from reliakit.arrays import Array
from reliakit.errors import InputError, finite, positive

Distribution = Any  # a frozen continuous scipy distribution


def normal(mean: float, std: float) -> Distribution:
    """The normal distribution."""
    return stats.norm(finite("mean", mean), positive("the standard deviation std", std))


def lognormal(mean: float, std: float) -> Distribution:
    """The lognormal distribution; `mean` and `std` are those of the variable, not of its logarithm."""
    variance = np.log1p(_variation(mean, std) ** 2)
    return stats.lognorm(np.sqrt(variance), scale=mean * np.exp(-variance / 2))


def gumbel(mean: float, std: float) -> Distribution:
    """The Gumbel distribution of largest values."""
    scale = positive("the standard deviation std", std) * np.sqrt(6) / np.pi
    return stats.gumbel_r(finite("mean", mean) - np.euler_gamma * scale, scale)


def weibull(mean: float, std: float) -> Distribution:
    """The two-parameter Weibull distribution of smallest values."""
    variation = _variation(mean, std)
    if not 1e-5 <= variation <= 1e3:
        raise InputError(f"a Weibull variable needs std / mean between 1e-5 and 1000, not {variation:g}")
    target = np.log1p(variation**2)
    shape = optimize.brentq(lambda k: special.gammaln(1 + 2 / k) - 2 * special.gammaln(1 + 1 / k) - target, 0.05, 1e6)
    return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))


def uniform(mean: float, std: float) -> Distribution:
    """The uniform distribution on mean ± √3 std."""
    half_width = np.sqrt(3) * positive("the standard deviation std", std)
    return stats.uniform(finite("mean", mean) - half_width, 2 * half_width)


def _variation(mean: float, std: float) -> float:
    return positive("the standard deviation std", std) / positive("mean", mean)


class Marginal:
    """One variable's map x = F⁻¹(Φ(z)). Each tail is read from its own side, where doubles keep their digits."""

    def __init__(self, name: str, distribution: Distribution) -> None:
        if not isinstance(getattr(distribution, "dist", None), stats.rv_continuous):
            raise InputError(
                f"variable {name!r} must be a frozen continuous scipy distribution, such as rk.normal(0, 1) or "
                f"scipy.stats.gamma(2), not {distribution!r}; put constants in the limit state"
            )
        with np.errstate(all="ignore"):
            median = distribution.median()
        if np.ndim(median) or not np.isfinite(median):
            raise InputError(
                f"variable {name!r} has invalid parameters {distribution.args} {distribution.kwds}: "
                "each must be one finite number, and a standard deviation or scale must be positive"
            )
        self.distribution = distribution
        self.family = distribution.dist.name
        if self.family in ("norm", "lognorm"):
            names = ["s", "loc", "scale"] if self.family == "lognorm" else ["loc", "scale"]
            self.given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, distribution.args)), **distribution.kwds}

    def from_normal(self, z: Array) -> Array:
        if self.family in ("norm", "lognorm"):
            x = self.given["scale"] * (z if self.family == "norm" else np.exp(self.given["s"] * z))
            return x + self.given["loc"] if self.given["loc"] else x
        tail = np.maximum(special.ndtr(-np.abs(z)), 1e-300)
        upper = z > 0
        x = np.empty(z.shape)
        x[upper] = self.distribution.isf(tail[upper])
        x[~upper] = self.distribution.ppf(tail[~upper])
        return x

    def to_normal(self, x: Array) -> Array:
        below, above = self.distribution.cdf(x), self.distribution.sf(x)
        return np.where(below < above, special.ndtri(below), -special.ndtri(above))

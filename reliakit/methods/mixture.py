"""A mixture of normal densities, fitted to failed points, from which importance sampling draws."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.cluster import hierarchy

from reliakit.arrays import Array

MAX_COMPONENTS = 12
FEW = 8  # dimensions, up to which a full covariance can be estimated


@dataclass(frozen=True)
class Component:
    mean: Array
    axes: Array  # orthonormal columns
    deviations: Array

    def log_density(self, u: Array) -> Array:
        """Without the constant that all normal densities of this dimension share."""
        return -0.5 * np.sum(((u - self.mean) @ self.axes / self.deviations) ** 2, 1) - np.log(self.deviations).sum()

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        return self.mean + (rng.standard_normal((n, len(self.mean))) * self.deviations) @ self.axes.T


def effective_size(weights: Array) -> float:
    return float(weights.sum() ** 2 / np.sum(weights**2)) if weights.any() else 0.0


def _fit_component(u: Array, weights: Array, worth: float, seen: tuple[Array, Array]) -> Component:
    """Mean and covariance, keeping only the structure that stands out from the noise of so few points."""
    weights = weights / weights.sum()
    size, d = max(worth * effective_size(weights), 1.0), u.shape[1]
    mean = weights @ u
    covariance = (u - mean).T @ ((u - mean) * weights[:, None])
    if d <= FEW:
        variances, axes = np.linalg.eigh(covariance)
    else:
        downhill = _downhill(mean, *seen)
        rest = mean - (mean @ downhill) * downhill
        faint = np.abs(rest) < np.sqrt(2 * np.log(d) / size)  # these shrink towards zero, after James and Stein
        mean[faint] -= rest[faint] * min(1, 1.3 * faint.sum() / (size * np.sum(rest[faint] ** 2) + 1e-300))
        basis = np.linalg.qr(np.column_stack([mean + 1e-12, np.eye(d)]))[0]
        across, vectors = np.linalg.eigh(basis[:, 1:].T @ covariance @ basis[:, 1:])
        noise = across < 1.5 * across.mean() * (1 + np.sqrt(d / size)) ** 2  # beyond Marchenko and Pastur's edge
        across[noise] = across[noise].sum() / max(noise.sum(), 1)
        variances = np.append(basis[:, 0] @ covariance @ basis[:, 0], across)
        axes = np.column_stack([basis[:, 0], basis[:, 1:] @ vectors])
    variances = (size * np.maximum(variances, 0) + 3) / (size + 3)
    return Component(mean, axes, np.sqrt(variances * (1 + 1 / d)))


def _downhill(mean: Array, u: Array, g: Array) -> Array:
    """The direction of the limit state's slope around a region, if a plane fits there well; otherwise zero.

    In many dimensions the values of g point to a region far more sharply than the mean of its failed points does.
    """
    near = u @ mean > 0.5 * mean @ mean
    if near.sum() < 2 * len(mean):
        return np.zeros(len(mean))
    centred, values = u[near] - u[near].mean(axis=0), np.clip(g[near], *np.quantile(g[near], [0.02, 0.98]))
    if not np.isfinite(values).all() or not np.ptp(values):
        return np.zeros(len(mean))
    slope = np.linalg.lstsq(centred, values - values.mean())[0]
    return slope / np.linalg.norm(slope) * (np.var(centred @ slope) > 0.5 * np.var(values))


def regions(u: Array) -> Array:
    """A label for each failed point, so that points in clearly different directions from the origin differ."""
    if len(u) < 2:
        return np.zeros(len(u), int)
    directions = u / np.linalg.norm(u, axis=1, keepdims=True)
    tree = hierarchy.ward(directions)
    for k in range(min(MAX_COMPONENTS, len(u)), 1, -1):
        labels = hierarchy.fcluster(tree, k, "maxclust") - 1
        members = [u[labels == label] for label in np.unique(labels)]
        if all(_apart(a, b) for i, a in enumerate(members) for b in members[:i]):
            return labels
    return np.zeros(len(u), int)


def _apart(a: Array, b: Array) -> bool:
    # Cutting one normal cloud in two leaves means 1.6 apart, and noise adds to that in many dimensions.
    noise = a.shape[1] * (6 / len(a) + 6 / len(b)) if a.shape[1] > FEW else 0
    return bool(np.sum((a.mean(axis=0) - b.mean(axis=0)) ** 2) > 3 + noise)


class Mixture:
    """A component for each region, whose points have their weights in one column of `memberships`.

    Each has a twin of at least unit variance, which keeps the weights of far points bounded, and no region gets so few
    samples that it could be lost. The last column is for one wide component on the origin, which watches for regions
    that the others miss. `worth` is that of one point, in independent points; `seen` is every (u, g) so far.
    """

    def __init__(self, u: Array, memberships: Array, seen: tuple[Array, Array], worth: float = 1.0) -> None:
        totals, d = memberships.sum(axis=0) / memberships.sum(), u.shape[1]
        kept = np.flatnonzero(totals[:-1] > 1e-4)
        fitted = [_fit_component(u, memberships[:, region], worth, seen) for region in kept]
        twins = [replace(one, deviations=_widened(one.deviations)) for one in fitted]
        width = np.sqrt(np.average(np.sum(u**2, axis=1), weights=memberships.sum(axis=1)) / d)
        shares = 0.8 * totals[kept] + 0.1 / max(len(kept), 1)
        shares = np.concatenate([0.6 * shares, 0.4 * shares, [0.1 + 0.8 * totals[-1]]])
        self.regions, self.shares = len(kept), shares / shares.sum()
        self.components = [*fitted, *twins, Component(np.zeros(d), np.eye(d), np.full(d, width))]

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        return np.vstack([one.draw(k, rng) for one, k in zip(self.components, rng.multinomial(n, self.shares))])

    def _log_terms(self, u: Array) -> Array:
        return np.column_stack([one.log_density(u) for one in self.components]) + np.log(self.shares)

    def weights(self, u: Array) -> Array:
        """The standard normal density over the mixture's."""
        return np.exp(-0.5 * np.sum(u**2, axis=1) - special.logsumexp(self._log_terms(u), axis=1))

    def responsibilities(self, u: Array) -> Array:
        """How far each point belongs to each region and, last, to none."""
        terms = special.softmax(self._log_terms(u), axis=1)
        return np.column_stack([terms[:, : self.regions] + terms[:, self.regions : -1], terms[:, -1]])


def _widened(deviations: Array) -> Array:
    # In many dimensions a twin that is slightly wider in all would miss altogether, so only the narrow ones widen.
    return np.where(deviations < (1 if len(deviations) <= FEW else 0.7), 1.0, deviations)

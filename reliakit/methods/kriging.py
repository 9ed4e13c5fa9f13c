"""Active-learning Kriging, AK-MCS (Echard, Gayton and Lemaire, 2011), on a weighted pool that reaches the tail."""

import warnings
from typing import Any

import numpy as np
from scipy import special
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from reliakit.arrays import Array
from reliakit.errors import InputError, count
from reliakit.probability.estimate import Z95, Estimate
from reliakit.probability.model import Model
from reliakit.probability.problem import Problem
from reliakit.probability.sobol import wide_design

METHOD = "active-learning Kriging"
MAX_DIMENSION = 20
TOLERANCE = 0.015  # the expected misclassified share of pf at which learning stops
PER_ROUND = 4


def active_learning(problem: Problem, seed: int = 0, executor: Any = None, *, max_calls: int = 150) -> Estimate:
    """pf from a Gaussian process that asks for the limit state only where its sign is in doubt. For slow models.

    The interval adds the probability of the points whose sign is still in doubt to the sampling error of the pool.
    """
    model = Model(problem, executor)
    d = model.dimension
    if d > MAX_DIMENSION:
        raise InputError(f"active learning takes at most {MAX_DIMENSION} variables, not {d}; use rk.estimate")
    first = max(24, 3 * d)
    max_calls = count("max_calls", max_calls, first)
    u = wide_design(d, first, seed, efficiency=0.1).points
    g = model(u)
    candidates, weights = wide_design(d, 2**14, seed + 1, efficiency=0.1)
    kernel, calm = ConstantKernel(1.0, (1e-2, 1e4)) * Matern(np.full(d, 3.0), (0.3, 300), nu=2.5), 0
    scale = float(np.median(np.abs(g[np.isfinite(g)]))) if np.isfinite(g).any() else 1.0
    while True:
        process = _fit(kernel, u, np.arcsinh(np.clip(g / (2 * scale or 1), -1e6, 1e6)))  # tames far, huge values
        kernel = process.kernel_
        mean, doubt = _classify(process, candidates)
        pf = weights[mean <= 0].sum()
        calm = calm + 1 if pf > 0 and weights @ doubt < TOLERANCE * pf and (g <= 0).any() else 0
        if calm >= 3 or model.calls >= max_calls:
            break
        new = _next_points(candidates, weights, mean, doubt, u, min(PER_ROUND, max_calls - model.calls))
        u, g = np.vstack([u, new]), np.append(g, model(new))

    pool, weights = wide_design(d, 2**17, seed + 2, efficiency=0.1)
    mean, doubt = _classify(process, pool)
    pf, unsure = min(weights[mean <= 0].sum(), 1.0), weights * (doubt > special.ndtr(-Z95))
    sampling = Z95 * np.sqrt(np.sum((weights * ((mean <= 0) - pf)) ** 2))
    low, high = pf - unsure[mean <= 0].sum() - sampling, pf + unsure[mean > 0].sum() + sampling
    note = ""
    if not (g <= 0).any():
        note, low, high = f"no failure was found in {model.calls} calls; try rk.estimate", 0.0, 1.0
    elif weights @ doubt > 4 * TOLERANCE * pf or not pf:
        note = f"after {model.calls} calls the sign is still in doubt over much of the failure domain; raise max_calls"
    elif sampling > 0.3 * pf:
        note = "failure is too rare for the pool of candidates; use rk.estimate"
    interval = (float(max(low, 0)), float(min(high, 1)))
    return Estimate(method=METHOD, pf=pf, interval=interval, calls=model.calls, converged=not note, note=note)


def _fit(kernel: Any, u: Array, values: Array) -> GaussianProcessRegressor:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a length scale at its bound is a variable that is idle
        return GaussianProcessRegressor(kernel, alpha=1e-8).fit(u, values)


def _classify(process: GaussianProcessRegressor, points: Array) -> tuple[Array, Array]:
    """The predicted value at each point, and the probability Φ(-U) that its sign is wrong."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Predicted variances smaller than 0")
        mean, std = np.hstack(
            [process.predict(part, return_std=True) for part in np.split(points, len(points) // 2048)]
        )
    return mean, special.ndtr(-np.abs(mean) / np.maximum(std, 1e-12))


def _next_points(candidates: Array, weights: Array, mean: Array, doubt: Array, known: Array, n: int) -> Array:
    """Doubtful points apart from each other: the likely ones refine the boundary, the remote one seeks new regions."""
    gap = np.min([np.sum((candidates - point) ** 2, axis=1) for point in known], axis=0)
    chosen = []
    for i in range(n):
        relevance = weights ** (0.25 if i == 1 else 0.75)
        chosen.append(candidates[np.argmax((doubt + 1e-12 / (1 + np.abs(mean))) * relevance * np.minimum(gap, 1))])
        gap = np.minimum(gap, np.sum((candidates - chosen[-1]) ** 2, axis=1))
    return np.array(chosen)

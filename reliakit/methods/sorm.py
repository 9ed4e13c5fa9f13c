"""The second-order reliability method, by Breitung's formula."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import linalg, special

from reliakit.arrays import Array
from reliakit.methods.form import NO_DESIGN_POINT, DesignPoint, FormEstimate, describe, find_design_points
from reliakit.probability.model import Model
from reliakit.probability.problem import Problem

STEP = 0.02


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SormEstimate(FormEstimate):
    """Adds the main `curvatures` at the nearest design point; positive ones shrink the failure domain."""

    curvatures: Array = field(default_factory=lambda: np.empty(0))


def sorm(problem: Problem, executor: Any = None, *, restarts: int = 6) -> SormEstimate:
    """pf = Φ(-β) ∏ (1 + β κ)^-½, summed over the design points. `beta` is the index that corresponds to this pf."""
    model = Model(problem, executor)
    points = find_design_points(model, restarts)
    if not points:
        return SormEstimate(method="SORM", pf=math.nan, calls=model.calls, converged=False, note=NO_DESIGN_POINT)
    curvatures = [_curvatures(model, point) for point in points]
    shared = {"method": "SORM", "calls": model.calls, "curvatures": curvatures[0], **describe(problem, points)}
    far_side = 0.0  # the probability beyond the limit state, as seen from the origin
    for point, kappa in zip(points, curvatures):
        factors = 1 + point.beta * kappa
        if point is not points[0] and factors.min(initial=1) < -0.05:
            continue  # a saddle between two design points, whose probability is counted with theirs
        if factors.min(initial=1) < 0.05:
            note = (
                f"Breitung's formula does not apply: the curvature makes 1 + beta * kappa = {factors.min():.2g}, "
                "where the formula is undefined or blows up. Try rk.estimate"
            )
            return SormEstimate(pf=math.nan, converged=False, note=note, **shared)
        far_side += special.ndtr(-abs(point.beta)) / np.sqrt(np.prod(factors))
    if far_side >= 1:
        note = "Breitung's formula does not apply: with these curvatures it gives a probability above 1"
        return SormEstimate(pf=math.nan, converged=False, note=note, **shared)
    side = 1 if points[0].beta >= 0 else -1
    note = f"summed over {len(points)} design points" if len(points) > 1 else ""
    pf = far_side if side > 0 else 1 - far_side
    return SormEstimate(pf=pf, beta=-side * special.ndtri(far_side), note=note, **shared)


def _curvatures(model: Model, point: DesignPoint) -> Array:
    """The eigenvalues of the Hessian in the tangent plane, over the length of the gradient."""
    tangents = STEP * linalg.null_space(point.gradient[None]).T
    if not len(tangents):
        return np.empty(0)
    i, j = np.triu_indices(len(tangents))
    steps = tangents[i] + tangents[j]
    bend = model(point.u + steps) + model(point.u - steps) - 2 * model.at(point.u)
    hessian = np.zeros((len(tangents), len(tangents)))
    hessian[i, j] = hessian[j, i] = bend / STEP**2  # so far H_ii + 2 H_ij + H_jj
    diagonal = hessian.diagonal() / 4
    return np.linalg.eigvalsh((hessian - diagonal - diagonal[:, None]) / 2) / np.linalg.norm(point.gradient)

"""The minimax probability machine of Lanckriet, El Ghaoui, Bhattacharyya and Jordan (JMLR 3, 2002, 555-582)."""

from typing import Any, Self

import numpy as np
from scipy import linalg, optimize
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from reliakit.arrays import Array
from reliakit.errors import InputError, finite, one_of

MAX_KERNEL_SAMPLES = 5000  # the kernel form costs the cube of this


def minimax_plane(first: Array, second: Array, regularization: float) -> tuple[Array, float, float]:
    """(w, b, κ) of the plane w·z = b that lies κ Mahalanobis units from the means of both classes.

    It minimises √(w'Σ₁w) + √(w'Σ₂w) subject to w·(μ₂ - μ₁) = 1. At the optimum w is proportional to
    (t Σ₁ + (1 - t) Σ₂)⁻¹ (μ₂ - μ₁) for some t, which leaves a search in one variable.
    """
    gap = second.mean(axis=0) - first.mean(axis=0)
    if not gap.any():
        raise InputError("the two classes have the same mean, so no plane separates them")
    ridge = regularization * np.eye(len(gap))
    spreads = [np.atleast_2d(np.cov(points, rowvar=False, bias=True)) + ridge for points in (first, second)]
    try:
        share, basis = linalg.eigh(spreads[0], spreads[0] + spreads[1])  # both are diagonal in this basis
    except linalg.LinAlgError:
        raise InputError("the covariances are singular; drop constant features or raise regularization") from None
    share, along = np.clip(share, 0, 1), basis.T @ gap

    def candidate(t: float) -> tuple[Array, float, float]:
        w = along / (t * share + (1 - t) * (1 - share))
        w /= w @ along
        return w, np.sqrt(share @ w**2), np.sqrt((1 - share) @ w**2)

    def imbalance(t: float) -> float:
        _, one, other = candidate(t)
        return t * one - (1 - t) * other

    low, high = 1e-12, 1 - 1e-12
    t = low if imbalance(low) >= 0 else high if imbalance(high) <= 0 else optimize.brentq(imbalance, low, high)
    w, one, other = candidate(t)
    w, kappa = basis @ w, 1 / (one + other)
    return w, float(w @ first.mean(axis=0) + kappa * one), float(kappa)


class MinimaxProbabilityMachine(ClassifierMixin, BaseEstimator):
    """The two-class boundary with the best worst case, over all distributions with the classes' means and covariances.

    `kernel` is "linear", "poly" or "rbf", with scikit-learn's `gamma`, `degree` and `coef0`. `regularization` is added
    to the diagonal of both covariances, in the kernel's feature space.

    After `fit`, `bound_` = κ² / (1 + κ²) is the worst-case probability of classifying a new point correctly, with
    κ in `kappa_`. The linear form has `coef_` and `intercept_`; `classes_[1]` lies on the plane's positive side.
    """

    def __init__(
        self,
        kernel: str = "linear",
        regularization: float = 1e-6,
        gamma: float | None = None,
        degree: int = 2,
        coef0: float = 1.0,
    ) -> None:
        self.kernel = kernel
        self.regularization = regularization
        self.gamma = gamma
        self.degree = degree
        self.coef0 = coef0

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def fit(self, X: Any, y: Any) -> Self:
        one_of("kernel", self.kernel, ["linear", "poly", "rbf"])
        if finite("regularization", self.regularization) < 0:
            raise InputError(f"regularization cannot be negative, but is {self.regularization}")
        X, y = validate_data(self, X, y, dtype=float)
        check_classification_targets(y)
        self.classes_, labels, sizes = np.unique(y, return_inverse=True, return_counts=True)
        if len(sizes) == 1:
            raise InputError("the samples hold one class only; the machine needs both, such as passes and failures")
        if len(sizes) > 2:
            raise InputError(f"Only binary classification is supported, but the samples hold {len(sizes)} classes")
        if sizes.min() < (needed := X.shape[1] + 1 if self.kernel == "linear" else 2):
            raise InputError(
                f"class {self.classes_[sizes.argmin()]} has {sizes.min()} samples, too few for a covariance: "
                f"at least {needed} are needed"
            )
        if self.kernel == "linear":
            self.coef_, offset, self.kappa_ = minimax_plane(X[labels == 0], X[labels == 1], self.regularization)
        else:
            if len(X) > MAX_KERNEL_SAMPLES:
                raise InputError(f"the kernel form takes at most {MAX_KERNEL_SAMPLES:,} samples, not {len(X):,}")
            self.samples_ = X
            sizes, vectors = linalg.eigh(self._kernel(X))
            kept = sizes > 1e-10 * sizes[-1]
            features = vectors[:, kept] * np.sqrt(sizes[kept])  # coordinates in the span of the mapped samples
            w, offset, self.kappa_ = minimax_plane(features[labels == 0], features[labels == 1], self.regularization)
            self.dual_coef_ = features @ (w / sizes[kept])
        self.intercept_ = -offset
        self.bound_ = self.kappa_**2 / (1 + self.kappa_**2)
        return self

    def decision_function(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, reset=False, dtype=float)
        return (X @ self.coef_ if self.kernel == "linear" else self._kernel(X) @ self.dual_coef_) + self.intercept_

    def predict(self, X: Any) -> Array:
        sides = self.decision_function(X) > 0
        return self.classes_[sides.astype(int)]

    def _kernel(self, X: Array) -> Array:
        options = {"gamma": self.gamma, "degree": self.degree, "coef0": self.coef0}
        return pairwise_kernels(X, self.samples_, metric=self.kernel, filter_params=True, **options)

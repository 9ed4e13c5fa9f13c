"""The stochastic layer of Open-PSA: arithmetic, built-in distributions, deviates at their mean, and common causes."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy.linalg import expm

from reliakit.faulttree.xml import Element


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise ValueError(what)


def exponential(rate: float, time: float) -> float:
    _require(min(rate, time) >= 0, "its rate and time cannot be negative")
    return -math.expm1(-rate * time)


def repairable(on_demand: float, rate: float, repair: float, time: float) -> float:
    _require(min(rate, repair) >= 0 and 0 <= on_demand <= 1, "it needs a probability, then rates of zero or more")
    return on_demand + (rate / (rate + repair or 1) - on_demand) * exponential(rate + repair, time)


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _require(min(scale, shape) > 0, "its scale and shape must be positive")
    return exponential(1, (max(time - shift, 0) / scale) ** shape)


def periodic_test(*arguments: float) -> float:
    """A component whose failure stays hidden until the next test; repair is instant, or at a rate."""
    _require(len(arguments) in (4, 5), "only the forms with 4 and 5 arguments are supported")
    rate, *repair, interval, first, time = arguments
    _require(min(arguments) >= 0 and interval > 0, "no argument can be negative, nor the interval zero")
    if time <= first:
        return exponential(rate, time)
    tests = math.ceil((time - first) / interval) - 1  # after the first, and strictly before `time`
    since = time - first - tests * interval
    if not repair:
        return exponential(rate, since)
    # A Markov chain over working, failed and under repair; a test moves the failed to repair.
    flow = np.array([[-rate, rate, 0], [0, 0, 0], [repair[0], 0, -repair[0]]])
    test = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
    periods = np.linalg.matrix_power(expm(flow * interval) @ test, tests)
    return float((expm(flow * first) @ test @ periods @ expm(flow * since))[0, 1:].sum())


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    return math.exp(first + second**2 / 2) if level is None else first  # (mu, sigma), or (mean, error factor, level)


OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ["cos", "sin", "tan", "acos", "asin", "atan", "cosh", "sinh", "tanh"]},
    **{"exp": math.exp, "log10": math.log10, "sqrt": math.sqrt},
    **{"ceil": math.ceil, "floor": math.floor, "pow": math.pow, "mod": math.fmod, "abs": abs, "neg": operator.neg},
    **{"eq": operator.eq, "df": operator.ne, "lt": operator.lt, "gt": operator.gt, "leq": operator.le},
    **{"geq": operator.ge, "not": operator.not_, "and": lambda *x: all(x), "or": lambda *x: any(x)},
    "pi": lambda: math.pi,
    "log": lambda x: math.log(x),
    "add": lambda *x: reduce(operator.add, x),
    "sub": lambda *x: reduce(operator.sub, x),
    "mul": lambda *x: reduce(operator.mul, x),
    "div": lambda *x: reduce(operator.truediv, x),
    "min": lambda *x: min(x),
    "max": lambda *x: max(x),
    "mean": lambda *x: sum(x) / len(x),
    "exponential": exponential,
    "GLM": repairable,
    "Weibull": weibull,
    "periodic-test": periodic_test,
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, std: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda a, b: a / (a + b),
}


def boolean(element: Element) -> bool:
    if element["value"] not in ("true", "false", "1", "0"):
        raise element.error(f"<{element.tag}> must be true or false, not {element['value']!r}")
    return element["value"] in ("true", "1")


def evaluate(element: Element, look_up: Callable[[Element], float]) -> float:
    """The value of an expression. `look_up` gives that of a parameter or of the mission time."""
    tag, parts = element.tag, element.children

    def value(part: Element) -> float:
        return evaluate(part, look_up)

    if tag in ("parameter", "system-mission-time"):
        return look_up(element)
    if tag == "bool":
        return float(boolean(element))
    if tag in ("float", "int"):
        try:
            return float(element["value"])
        except ValueError:
            raise element.error(f"{element.attributes.get('value')!r} is not a number") from None
    if tag == "ite" and len(parts) == 3:
        return value(parts[1] if value(parts[0]) else parts[2])
    if tag == "switch" and parts and all(case.tag == "case" and len(case.children) == 2 for case in parts[:-1]):
        return value(next((case.children[1] for case in parts[:-1] if value(case.children[0])), parts[-1]))
    if tag not in OPERATIONS:
        raise element.error(f"<{tag}> is not a supported expression, or has the wrong parts")
    arguments = [value(part) for part in parts]
    try:
        return float(OPERATIONS[tag](*arguments))
    except TypeError:
        raise element.error(f"<{tag}> cannot take {len(arguments)} argument(s)") from None
    except (ValueError, ArithmeticError) as error:
        raise element.error(f"<{tag}> of {arguments}: {error}") from None


def common_cause_shares(model: str, n: int, factors: dict[int, float]) -> dict[int, float]:
    """For each k, the probability of the event that fails k given members of n, as a share of a member's total."""
    _require(all(0 <= factor <= 1 for factor in factors.values()), "each factor must lie in [0, 1]")
    if model == "beta-factor":
        _require(len(factors) == 1, "the beta-factor model takes one factor")
        (beta,) = factors.values()
        return {1: 1 - beta, n: beta}
    first = 2 if model == "MGL" else 1
    _require(min(factors) >= first and max(factors) <= n, f"the factors' levels must lie between {first} and {n}")
    if model == "MGL":
        rho = [1.0, *(factors.get(k, 0.0) for k in range(2, n + 2))]
        return {k: math.prod(rho[:k]) * (1 - rho[k]) / math.comb(n - 1, k - 1) for k in range(1, n + 1)}
    if model == "alpha-factor":
        total = sum(k * alpha for k, alpha in factors.items())
        _require(total > 0, "the alpha factors cannot all be zero")
        return {k: k * alpha / total / math.comb(n - 1, k - 1) for k, alpha in factors.items()}
    _require(model == "phi-factor", f"the model {model!r} is not supported")
    _require(abs(sum(factors.values()) - 1) < 1e-4, "the phi factors must sum to 1")
    return factors

"""A problem from plain values, as a command line can give them. A formula is arithmetic, and runs no other code."""

import ast
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from reliakit.arrays import Array
from reliakit.errors import InputError, one_of, suggestion
from reliakit.probability import marginals
from reliakit.probability.problem import Problem

FAMILIES = ("normal", "lognormal", "gumbel", "weibull", "uniform")
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
FUNCTIONS = {name: getattr(np, name) for name in ["abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "tanh"]}
EXTREMES = {"min": np.minimum, "max": np.maximum}


@dataclass(frozen=True)
class Formula:
    """A limit state such as "min(R - S, 3 - abs(S))"."""

    text: str

    def __call__(self, /, **x: Array) -> Array:
        try:
            with np.errstate(all="ignore"):  # a NaN is reported by the Problem, with its input
                return self._value(ast.parse(self.text.strip(), mode="eval").body, {"pi": np.float64(np.pi)} | x)
        except (SyntaxError, RecursionError, OverflowError) as error:
            raise InputError(f"the formula {self.text!r} cannot be read: {error}") from None

    def _value(self, node: ast.expr, x: Mapping[str, Any]) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return np.float64(number)
            case ast.Name(name):
                if name not in x:
                    raise InputError(f"the formula uses {name!r}, which is not a variable{suggestion(name, x)}")
                return x[name]
            case ast.BinOp(left, sign, right) if type(sign) in OPERATORS:
                return OPERATORS[type(sign)](self._value(left, x), self._value(right, x))
            case ast.UnaryOp(sign, operand) if type(sign) in OPERATORS:
                return OPERATORS[type(sign)](self._value(operand, x))
            case ast.Call(ast.Name(name), [argument], []) if name in FUNCTIONS:
                return FUNCTIONS[name](self._value(argument, x))
            case ast.Call(ast.Name(name), [_, _, *_] as arguments, []) if name in EXTREMES:
                return reduce(EXTREMES[name], (self._value(one, x) for one in arguments))
        raise InputError(
            f"{ast.unparse(node)!r} is not allowed in a formula, which takes numbers, variables, pi, + - * / ** and "
            f"{', '.join([*FUNCTIONS, *EXTREMES])}. For more, write a Python function"
        )


def parse_variables(variables: Mapping[str, Any]) -> dict[str, marginals.Distribution]:
    """Distributions from entries [family, mean, standard deviation]. One that is a distribution already stays."""
    parsed = dict(variables)
    for name, entry in variables.items():
        if isinstance(entry, list | tuple):
            if len(entry) != 3:
                raise InputError(f"variable {name!r} must be [family, mean, standard deviation], not {entry}")
            one_of(f"the family of {name!r}", family := str(entry[0]).lower(), FAMILIES)
            try:
                parsed[name] = getattr(marginals, family)(*entry[1:])
            except InputError as error:
                raise InputError(f"variable {name!r}: {error}") from None
    return parsed


def parse_problem(variables: Mapping[str, Any], limit_state: Any, correlation: Any = None) -> Problem:
    """`limit_state` is a formula, or a function."""
    function = Formula(limit_state) if isinstance(limit_state, str) else limit_state
    return Problem(parse_variables(variables), function, correlation)

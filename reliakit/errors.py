"""What reliakit raises, and the argument checks that every part shares."""

import difflib
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the cause, and the file and line where there is one."""


class ModelError(RuntimeError):
    """The user's limit state raised an exception. The message shows the input that caused it."""


class ConvergenceWarning(UserWarning):
    """A method stopped without reaching an answer that it can vouch for."""


def finite(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if finite(name, value) <= 0:
        raise InputError(f"{name} must be positive, not {value}")
    return float(value)


def count(name: str, value: Any, least: int = 1) -> int:
    """A whole number of at least `least`; 1e6 is accepted."""
    if isinstance(value, bool) or finite(name, value) != int(value) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def one_of(name: str, value: Any, choices: Iterable[str]) -> None:
    if value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, if any is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""

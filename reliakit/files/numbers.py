"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

from reliakit.errors import InputError

LOOKS_NUMERIC = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eEdD][-+]?\d+)?%?")
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+(?:[.,]\d*)?") for mark in ".,"}
SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))|\s(?=%)")
OTHER = {".": ",", ",": "."}


def _plain(cell: str) -> str:
    return SPACED_THOUSANDS.sub("", cell.replace("\u2212", "-"))


def is_number(cell: str) -> bool:
    return bool(LOOKS_NUMERIC.fullmatch(cell) or LOOKS_NUMERIC.fullmatch(_plain(cell)))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in one way only: 0,5 or 1,234.5, but not 1,234."""
    for cell in map(_plain, filter(is_number, cells)):
        marks = [character for character in cell if character in ".,"]
        if len(marks) > 1:
            return marks[-1] if marks[0] != marks[-1] else OTHER[marks[0]]
        if marks and not GROUPED[marks[0]].fullmatch(cell):
            return marks[0]
    return None


def parse_number(cell: str, decimal: str | None, where: str) -> float:
    if not is_number(cell):
        raise InputError(f"{where}: {repr(cell[:40]) if cell else 'an empty cell'} is not a number")
    text = _plain(cell).lower().replace("d", "e")
    if decimal is None:
        if "." in text or "," in text:
            raise InputError(
                f"{where}: {cell!r} is ambiguous, since its mark could be decimal or separate thousands; "
                "pass decimal=',' or decimal='.'"
            )
    elif OTHER[decimal] in text:
        if not GROUPED[OTHER[decimal]].fullmatch(text):
            raise InputError(f"{where}: {cell!r} does not use {decimal!r}, the decimal mark of the rest of the file")
        text = text.replace(OTHER[decimal], "")
    try:
        value = float(text.replace(",", ".").rstrip("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{where}: {cell[:40]!r} is not a finite number")
    return value

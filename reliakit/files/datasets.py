"""The two tables that users bring: failure rates, and pass-or-fail experiments."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from reliakit.arrays import Array
from reliakit.errors import InputError, suggestion
from reliakit.files.tables import fold, read_table
from reliakit.files.text import FilePath

RATE_HEADINGS = ("rate", "failure rate", "lambda", "rate per hour", "failure rate per hour")
PER_HOUR = re.compile(r"[(\[]\s*(?:(?:1|failures)?\s*(?:/|per)\s*(?:h|hr|hour)|h\^?-1)\s*[)\]]", re.IGNORECASE)
OUTCOME_HEADINGS = ("outcome", "result", "label", "status", "failed", "failure", "passed")
FAILED = {"fail": True, "failed": True, "failure": True, "unsafe": True}
FAILED |= {"pass": False, "passed": False, "safe": False, "ok": False, "survived": False}
YES = {"1": True, "1.0": True, "true": True, "yes": True, "0": False, "0.0": False, "false": False, "no": False}


def read_rates(path: FilePath, events: Sequence[str], **options: Any) -> Array:
    """Failure rates per hour, in the order of `events`, from a table with the columns "event" and "rate".

    Every event needs exactly one row. `options` go to `read_table`.
    """
    table = read_table(path, **options)
    heading = unicodedata.normalize("NFKC", table.columns[table.find(*RATE_HEADINGS)]).replace("\u2212", "-")
    if re.search(r"[(\[]", heading) and not PER_HOUR.search(heading):
        raise InputError(f"{path}: rates must be per hour, but the column is headed {heading!r}")
    spellings = defaultdict(list)
    for event in events:
        spellings[_folded(event)].append(event)
    rates: dict[str, float] = {}
    names = table.text("event", "name", "basic event", "event name")
    for row, (name, rate) in enumerate(zip(names, table.numbers(*RATE_HEADINGS))):
        matches = spellings.get(_folded(name), [])
        if name not in matches and len(matches) != 1:
            raise InputError(f"{table.where(row)}: unknown event {name!r}{suggestion(name, events)}")
        event = name if name in matches else matches[0]
        if event in rates:
            raise InputError(f"{table.where(row)}: a second rate for {event!r}")
        if rate < 0:
            raise InputError(f"{table.where(row)}: the rate of {event!r} is negative")
        rates[event] = rate
    if missing := [event for event in events if event not in rates]:
        raise InputError(f"{path}: no rate for {len(missing)} of the tree's events: {', '.join(missing[:8])}")
    return np.array([rates[event] for event in events])


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def read_experiments(
    path: FilePath, variables: Sequence[str], outcome: str | None = None, **options: Any
) -> tuple[Array, Array]:
    """The columns `variables` as an array, and whether each row failed.

    The `outcome` column holds "pass" or "fail"; or 1 and 0, yes and no, if it is headed "failed" or "passed".
    """
    table = read_table(path, **options)
    heading = table.columns[table.find(*([outcome] if outcome else OUTCOME_HEADINGS))]
    words = dict(FAILED)
    if fold(heading) in FAILED:
        words |= {word: yes == FAILED[fold(heading)] for word, yes in YES.items()}
    cells = table.text(heading)
    for row, cell in enumerate(cells):
        if fold(cell) not in words or cell.startswith("-"):
            raise InputError(
                f"{table.where(row)}: the outcome {cell!r} is ambiguous; write pass or fail, "
                "or head the column 'failed' and write 1 or 0"
            )
    return np.column_stack([table.numbers(name) for name in variables]), np.array([words[fold(c)] for c in cells])

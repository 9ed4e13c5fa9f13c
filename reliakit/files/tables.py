"""CSV, TSV and xlsx tables, through one reader."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from reliakit.arrays import Array
from reliakit.errors import InputError, one_of, suggestion
from reliakit.files.numbers import decimal_mark, is_number, parse_number
from reliakit.files.rows import Row, StoredNumber, text_rows, workbook_rows
from reliakit.files.text import UNKNOWN, FilePath, decode, read_bytes


def fold(name: str) -> str:
    """A heading without its letter case and spacing."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name)).strip().casefold()


@dataclass(frozen=True)
class Table:
    """The headings and cells of a user's table. Cells are converted when asked for, so that errors can name them."""

    path: str
    columns: list[str]
    rows: list[Row]
    decimal: str | None

    def where(self, row: int) -> str:
        return f"{self.path}, line {self.rows[row][0]}"

    def find(self, *names: str) -> int:
        """The index of the column with one of these headings: in any case, and with or without a unit in brackets."""
        bare = [re.sub(r"\s*[(\[].*[)\]]$", "", unicodedata.normalize("NFKC", column)) for column in self.columns]
        for headings, spell in (self.columns, str), (self.columns, fold), (bare, fold):
            found = [i for i, heading in enumerate(headings) if spell(heading) in map(spell, names)]
            if len(found) > 1:
                raise InputError(
                    f"{self.path}: the columns {[self.columns[i] for i in found]} could each be {names[0]!r}"
                )
            if found:
                return found[0]
        self._require_known("".join(self.columns), f"{self.path}, header")
        raise InputError(
            f"{self.path}: no column {' or '.join(map(repr, names))} among {self.columns}"
            + suggestion(names[0], self.columns)
        )

    def text(self, *names: str) -> list[str]:
        """A column's cells as text."""
        index = self.find(*names)
        cells = [cells[index] if index < len(cells) else "" for _, cells in self.rows]
        for row, cell in enumerate(cells):
            self._require_known(cell, self.where(row))
        return cells

    def numbers(self, *names: str) -> Array:
        """A column's cells as finite numbers."""
        return np.array(
            [
                float(cell)
                if isinstance(cell, StoredNumber)
                else parse_number(cell, self.decimal, f"{self.where(row)}, column {names[0]!r}")
                for row, cell in enumerate(self.text(*names))
            ]
        )

    @staticmethod
    def _require_known(text: str, where: str) -> None:
        if UNKNOWN in text:
            raise InputError(
                f"{where}: {text[:60]!r} is not UTF-8, and the file does not say which code page it is in; "
                "pass its encoding, such as encoding='cp1252' for Western European Windows"
            )


def read_table(
    path: FilePath, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> Table:
    """Read a table with a header and at least one column of numbers. A title above it and empty rows are passed over.

    The delimiter, a Unicode encoding and the decimal mark are read off the file. Where it leaves a doubt that matters,
    the error asks for `encoding`, `decimal` or `sheet`.
    """
    if decimal is not None:
        one_of("decimal", decimal, [".", ","])
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: old xls workbooks, and those with a password, are not read; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        rows, delimiter = workbook_rows(data, path, sheet), ""
    else:
        rows, delimiter = text_rows(decode(data, path, encoding), path)
    start = _header_row(rows, path)
    columns = rows[start][1]
    body = [(line, cells) for line, cells in rows[start + 1 :] if cells != columns]
    for line, cells in body:
        if len(cells) > len(columns):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under {len(columns)} headings; "
                "is a decimal comma or a delimiter in a name left unquoted, or is there a second row of headings?"
            )
    typed = (cell for _, cells in body for cell in cells if not isinstance(cell, StoredNumber))
    decimal = decimal or decimal_mark(typed) or ("." if delimiter == "," else None)
    return Table(str(path), columns, body, decimal)


def _header_row(rows: list[Row], path: FilePath) -> int:
    """The header is the last row of words before the numbers begin that is as wide as the data."""
    head = [cells for _, cells in rows[:300]]
    numeric = [any(map(is_number, cells)) for cells in head]
    if not any(numeric):
        raise InputError(f"{path}: no table of numbers found; a header and at least one row are needed")
    width = Counter(len(cells) for cells, is_data in zip(head, numeric) if is_data).most_common(1)[0][0]
    starts = [i for i in range(len(head) - 1) if not numeric[i] and numeric[i + 1]]
    if not starts or (numeric[0] and all(numeric[:3]) and len(head[0]) >= width):
        raise InputError(f"{path}, line {rows[0][0]}: the table needs a header row that names its columns")
    return next((i for i in starts if sum(map(bool, head[i])) >= min(width, 2)), starts[0])

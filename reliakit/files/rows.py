"""Delimited text and workbooks as rows of cells."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from reliakit.errors import InputError
from reliakit.files.numbers import is_number
from reliakit.files.text import MAX_BYTES, FilePath

Row = tuple[int, list[str]]  # the line number, and the cells up to the last that holds something
MAX_CELLS = 5_000_000


def text_rows(text: str, path: FilePath, delimiters: str = "\t;,|") -> tuple[list[Row], str]:
    """The rows that are neither empty nor comments, and the delimiter that was found."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):
        delimiters, lines[0] = declared[1], ""
    lines = ["" if line.startswith(("# ", "##")) and line[2:3] not in ",;\t" else line for line in lines]
    sample = list(islice(filter(str.strip, lines), 300))

    def fit(delimiter: str) -> tuple[int, int, bool]:
        # The right delimiter finds a number in the most rows, and gives the most rows of one width. Rows such as 1,2
        # read as a number too, and then the header decides.
        rows = [cells for _, cells in _split(sample, delimiter, path, strict=False)]
        numeric = [cells for cells in rows if any(map(is_number, cells))]
        width, alike = max(Counter(map(len, rows)).items(), key=lambda pair: pair[1], default=(0, 0))
        return len(numeric), alike, any(len(cells) == width > 1 and not any(map(is_number, cells)) for cells in rows)

    delimiter = max(delimiters, key=fit)
    if max(text.count(delimiter) if delimiter != " " else 0, len(lines)) > MAX_CELLS:
        raise InputError(f"{path}: over the limit of {MAX_CELLS:,} cells")
    return _split(lines, delimiter, path, strict=True), delimiter


def _split(lines: list[str], delimiter: str, path: FilePath, strict: bool) -> list[Row]:
    if delimiter == " ":
        return _tidy((number, line.split()) for number, line in enumerate(lines, 1))
    reader = csv.reader((line.rstrip(" ") + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        return _tidy((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}, line {reader.line_num}: {error}; is a quote left open?") from None
        return []


def _tidy(rows: Iterable[Row]) -> list[Row]:
    kept = []
    for line, cells in rows:
        cells = [cell.strip().strip("\u200b") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((line, cells))
    return kept


def workbook_rows(data: bytes, path: FilePath, sheet: str | None) -> list[Row]:
    """The rows of the named sheet of an xlsx file, or of its only sheet that holds numbers."""
    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 4 * MAX_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {4 * MAX_BYTES // 2**20} MiB")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        if sheet is not None and sheet not in book.sheetnames:
            raise InputError(f"{path}: no sheet {sheet!r}; its sheets are {', '.join(book.sheetnames)}")
        filled, cells = {}, 0
        for page in book.worksheets if sheet is None else [book[sheet]]:
            page.reset_dimensions()  # other programs write wrong ones
            rows = []
            for line, values in enumerate(page.iter_rows(values_only=True), 1):
                if (cells := cells + len(values) + 1) > MAX_CELLS:
                    raise InputError(f"{path}: over the limit of {MAX_CELLS:,} cells")
                rows.append((line, [_as_text(value) for value in values]))
            if rows := _tidy(rows):
                filled[page.title] = rows
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile and the XML parser raise
        raise InputError(f"{path}: not a readable xlsx workbook ({error})") from None
    # A sheet of notes is no rival to a table.
    filled = {name: rows for name, rows in filled.items() if any(any(map(is_number, c)) for _, c in rows)} or filled
    if len(filled) > 1:
        raise InputError(f"{path}: several sheets hold data ({', '.join(filled)}); choose one with sheet=")
    return next(iter(filled.values()), [])


class StoredNumber(str):
    """The text of a cell that a workbook holds as a number, so that no decimal mark is in doubt."""

    def strip(self, characters: str | None = None) -> str:
        return self


def _as_text(value: object) -> str:
    return StoredNumber(value) if type(value) in (int, float) else "" if value is None else str(value)

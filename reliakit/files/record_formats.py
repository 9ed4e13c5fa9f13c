"""The file formats of ground-motion records."""

import re
from typing import NamedTuple

import numpy as np

from reliakit.arrays import Array
from reliakit.errors import InputError
from reliakit.files.numbers import decimal_mark, is_number, parse_number
from reliakit.files.rows import text_rows

IN_M_S2 = {"g": 9.80665, "m/s2": 1.0, "cm/s2": 0.01, "mm/s2": 0.001, "in/s2": 0.0254, "ft/s2": 0.3048}
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?"
VALUE = re.compile(NUMBER + r"(?![\d.])")  # a sign starts a new value, as in .15E-02-.14E-02
ACCELERATION_UNIT = re.compile(
    r"(?<![a-z/])(cm|mm|m|in|ft) ?/ ?s(?:ec)?(?:\^?2|\*\*2|²|/s(?:ec)?)|(?<![a-z])(gal)s?\b"
    r"|(?:[(\[_] ?|units? ?(?:of|:|=|are)? ?|\bin |^ *|[,;\t] *|acc\w* )(g)(?:'?s)? *(?:[)\],.;\t]|$| filter)",
    re.MULTILINE,
)
NOT_ACCELERATION = re.compile(
    r"(?<![a-z])(vel(?:ocity|oc)?|disp(?:lacement|l)?)(?![a-z])|\b[cm]?m/s(?:ec)? *(?:[)\]]|$)"
)
NO_VALUE = re.compile(r"[-+]?(?:nan|inf(?:inity)?)|#?n/a|#\S+!")
NOT_READ = {
    "uncorrected accelerogram": "CSMIP V1 (uncorrected)",
    "cosmos": "COSMOS",
    "2 corrected accelerogram": "USGS SMC",
    "1 uncorrected accelerogram": "USGS SMC",
    "response and fourier": "CSMIP V3 (spectra)",
    "<": "XML or HTML",
}
FORMATS = "PEER AT2, ESM, K-NET, CSMIP V2, and one or two columns of text"


class Channel(NamedTuple):
    values: Array
    dt: float | None
    units: str | None


def read_channels(text: str, path: str) -> list[Channel]:
    """Every channel of a file, whose format is told from its header and not from its name."""
    text = text.lower()
    lines = text.split("\n")
    head = "\n".join(line[:300] for line in lines[:200])
    if "points of accel data" in head:
        return _csmip(lines, path)
    if "sampling_interval_s" in head:
        return [_esm(lines, path)]
    if "scale factor" in head and "sampling freq" in head:
        return [_knet(lines, path)]
    if re.search(r"\bnpts\s*[=:]|^[\s\d.,e+-]+npts\b", head, re.MULTILINE) and re.search(r"\bdt\b", head):
        return [_peer(lines, path)]
    for opening, name in NOT_READ.items():
        if head.lstrip().startswith(opening) or (opening == "cosmos" and "(format v" in head[:100]):
            raise InputError(f"{path}: the {name} format is not read; the formats are {FORMATS}")
    return [_columns(text, path)]


def _units(header: str) -> str | None:
    found = {
        f"{length}/s2" if length else "cm/s2" if gal else "g" for length, gal, _ in ACCELERATION_UNIT.findall(header)
    }
    return found.pop() if len(found) == 1 else None


def _require_acceleration(label: str, path: str) -> None:
    if found := NOT_ACCELERATION.search(label):
        kind = "displacement" if found[0].startswith("d") else "velocity"
        raise InputError(f"{path}: this file holds {kind}, but acceleration is needed")


def _field(pattern: str, header: str, name: str, path: str) -> float:
    if not (found := re.search(pattern.replace("#", f"({NUMBER})"), header)):
        raise InputError(f"{path}: the header gives no readable {name}")
    return float(found[1].replace("d", "e"))


def _values(lines: list[str], start: int, path: str, expected: float) -> Array:
    """The numbers from line `start` on, after any further lines of header."""
    values: list[str] = []
    for number, line in enumerate(lines[start:], start + 1):
        if not VALUE.sub("", line).strip(" \t"):
            values += VALUE.findall(line)
        elif values or not re.search("[a-z]{4}|^ *[#*]", line):
            raise InputError(f"{path}, line {number}: {line.strip()[:60]!r} is not a row of numbers")
    _require_count(len(values), expected, path)
    return np.array([float(value.replace("d", "e")) for value in values])


def _require_count(found: int, expected: float, path: str) -> None:
    if found != expected:
        raise InputError(f"{path}: the header gives a count of {expected:.0f} points, but the file holds {found}")


def _peer(lines: list[str], path: str) -> Channel:
    last = max(next(i for i, line in enumerate(lines) if re.search(rf"\b{key}\b", line)) for key in ("npts", "dt"))
    header = "\n".join(lines[: last + 1])
    for line in lines[: last + 1]:
        if re.search("time (series|history)|units", line):
            _require_acceleration(line.partition("filter")[0].partition("pga")[0], path)
    if re.search(r"npts\s*[=:]", header):
        n, dt = _field(r"npts\s*[=:]\s*#", header, "NPTS", path), _field(r"\bdt\s*[=:]\s*#", header, "DT", path)
    else:
        n, dt = _field(r"^\s*#", lines[last], "NPTS", path), _field(r"^\s*\d+[\s,]+#", lines[last], "DT", path)
    stated = re.search(r"units of \S+", header)
    return Channel(_values(lines, last + 1, path, n), dt, _units(stated[0] if stated else header))


def _esm(lines: list[str], path: str) -> Channel:
    last = max(i for i, line in enumerate(lines[:200]) if ":" in line)
    fields = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines[: last + 1])}
    _require_acceleration(fields.get("data_type", "") + " " + fields.get("units", ""), path)
    if "spectr" in fields.get("data_type", ""):
        raise InputError(f"{path}: this file holds a response spectrum, but an acceleration history is needed")
    n, dt = (_field("^#$", fields.get(key, ""), key.upper(), path) for key in ("ndata", "sampling_interval_s"))
    return Channel(_values(lines, last + 1, path, n), dt, _units(fields.get("units", "")))


def _knet(lines: list[str], path: str) -> Channel:
    last = max(i for i, line in enumerate(lines[:200]) if re.match(r"\s*(memo|scale factor|max|last corr)", line))
    header = "\n".join(lines[: last + 1])
    rate = _field(r"sampling freq\(hz\)\s*#", header, "sampling frequency", path)
    duration = _field(r"duration time\(s\)\s*#", header, "duration", path)
    gal = _field(r"scale factor\s*#\(gal\)", header, "scale factor", path)
    counts = _field(r"\(gal\)/#", header, "scale factor", path)
    if min(rate, counts, duration) <= 0:
        raise InputError(f"{path}: the sampling frequency, duration and scale factor must be positive")
    values = _values(lines, last + 1, path, round(rate * duration))
    return Channel((values - values.mean()) * gal / counts, 1 / rate, "cm/s2")  # the counts carry the sensor's offset


def _csmip(lines: list[str], path: str) -> list[Channel]:
    channels = []
    for start in [i for i, line in enumerate(lines) if "points of accel data" in line]:
        title = lines[start]
        layout = re.search(r"\(\d+[fe](\d+)\.\d+\)", title)
        width = int(layout[1]) if layout else 10  # fixed columns, which large values fill to the edge
        values = []
        for index in range(start + 1, len(lines)):
            line = lines[index].rstrip()
            if "points of" in line or line.startswith("/&"):
                break
            cells = [line[i : i + width].strip() for i in range(0, len(line), width)]
            if len(line) % width:
                cells = line.split()
            values += [parse_number(cell, ".", f"{path}, line {index + 1}") for cell in cells]
        _require_count(len(values), _field(r"#\s*points", title, "count", path), path)
        channels.append(Channel(np.array(values), _field(r"spaced at\s*#", title, "time step", path), _units(title)))
    return channels


def _columns(text: str, path: str) -> Channel:
    rows, delimiter = text_rows(text, path, "\t;, ")
    start = next((i for i, (_, cells) in enumerate(rows) if all(map(is_number, cells))), None)
    if start is not None and len(rows[start][1]) > 2:
        raise InputError(f"{path}, line {rows[start][0]}: {len(rows[start][1])} columns; the formats are {FORMATS}")
    if start is None or len(rows) - start < 2:
        raise InputError(f"{path}: this format is not recognised; the formats are {FORMATS}")
    header = "\n".join(text.split("\n", rows[start][0])[: rows[start][0] - 1])
    late = len(rows[start][1]) == 2 and re.search("[1-9]", rows[start][1][0].partition("e")[0])
    for line, cells in rows[:start]:
        # A damaged first row must not pass for a header: it has a time, or a value before a late start, or is NaN.
        timed = is_number(cells[0]) and not re.search("[a-z]{4}", "".join(cells))
        valued = late and line == rows[start - 1][0] and len(cells) == 2 and is_number(cells[1])
        if timed or (valued and not re.search("[:=]|dt|step|npts", cells[0])) or NO_VALUE.fullmatch(cells[0]):
            raise InputError(f"{path}, line {line}: {' '.join(cells)!r} is not a row of numbers")
    _require_acceleration(header.strip().rpartition("\n")[2] if "acc" in header else header, path)
    rows, width = rows[start:], len(rows[start][1])
    decimal = decimal_mark(cell for _, cells in rows for cell in cells) or "."
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(f"{path}, line {line}: {len(cells)} values, where the rows above have {width}")
    table = np.array([[parse_number(cell, decimal, f"{path}, line {line}") for cell in cells] for line, cells in rows])
    in_ms = re.search(r"[(\[_] ?(ms|msec|milliseconds)\b", header)
    if width == 1:
        stated = re.search(rf"\b(?:dt|time step)\s*[=:]\s*({NUMBER})(?![,\d.]\d) *(ms)?", header)
        return Channel(table[:, 0], float(stated[1]) / (1000 if stated[2] else 1) if stated else None, _units(header))
    time = table[:, 0] / (1000 if in_ms else 1)
    dt, steps = (time[-1] - time[0]) / (len(time) - 1), np.diff(time)
    usual = np.median(steps)
    # Times printed to few digits wobble about an even grid; a gap or a drift does not.
    if usual <= 0 or np.abs(time - time[0] - dt * np.arange(len(time))).max() > 0.03 * dt:
        line = rows[int(np.abs(steps - usual).argmax()) + 1][0]
        raise InputError(f"{path}, line {line}: uneven time steps; the first column must be time, evenly spaced")
    return Channel(table[:, 1], float(f"{dt:.12g}"), _units(header))

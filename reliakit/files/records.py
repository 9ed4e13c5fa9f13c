"""Ground-motion records."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reliakit.arrays import Array, floats, require
from reliakit.errors import InputError, count, one_of, positive
from reliakit.files.record_formats import IN_M_S2, read_channels
from reliakit.files.text import FilePath, decode, read_bytes


@dataclass(frozen=True, eq=False)
class Record:
    """Ground `acceleration` in m/s², sampled every `dt` seconds."""

    dt: float
    acceleration: Array
    name: str = ""

    def __post_init__(self) -> None:
        values = floats("acceleration", self.acceleration)
        if values.ndim != 1 or len(values) < 2:
            raise InputError(f"a record needs a row of at least two accelerations, not shape {values.shape}")
        require("acceleration", values, np.isfinite(values), "finite")
        object.__setattr__(self, "acceleration", values)
        object.__setattr__(self, "dt", positive("the time step dt", self.dt))

    @property
    def time(self) -> Array:
        return self.dt * np.arange(len(self.acceleration))

    @property
    def peak(self) -> float:
        """The peak ground acceleration in m/s²."""
        return float(np.abs(self.acceleration).max())

    def __repr__(self) -> str:
        return f"Record({self.name!r}: {len(self.acceleration):,} points at {self.dt:g} s, peak {self.peak:.3g} m/s2)"


def read_record(path: FilePath, dt: float | None = None, units: str | None = None, channel: int = 1) -> Record:
    """Read a PEER AT2, ESM, K-NET, CSMIP V2, or one- or two-column text file.

    Give `dt` (s) and `units` ("g", "m/s2" or "cm/s2") where the file does not; where it does, they must agree with it.
    `channel` counts from 1.
    """
    if units is not None:
        one_of("units", units, ["g", "m/s2", "cm/s2"])
    if dt is not None:
        positive("the time step dt", dt)
    channels = read_channels(decode(read_bytes(path), path), str(path))
    if count("channel", channel) > len(channels):
        raise InputError(f"{path}: there is no channel {channel}; the file has {len(channels)}")
    found = channels[int(channel) - 1]
    if dt and found.dt and not np.isclose(dt, found.dt, rtol=1e-4, atol=0):
        raise InputError(f"{path}: dt={dt:g} contradicts the file's time step of {found.dt:g} s")
    if units and found.units and units != found.units:
        raise InputError(f"{path}: units={units!r} contradicts the file, which is in {found.units}")
    step, unit = found.dt if found.dt is not None else dt, found.units or units
    if step is None or unit is None:
        needed = ["its time step: pass dt in seconds"] * (step is None)
        needed += ["its units: pass units='g', 'm/s2' or 'cm/s2'"] * (unit is None)
        raise InputError(f"{path}: the file does not give {'; nor '.join(needed)}")
    try:
        return Record(step, found.values * IN_M_S2[unit], Path(path).name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None

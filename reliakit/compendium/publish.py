"""Putting a finished file in its place."""

import filecmp
import shutil
from itertools import count
from pathlib import Path

from reliakit.files.places import replacing


def publish(source: Path, target: Path, keep_old: bool = False) -> None:
    """Copy atomically, unless nothing would change. With `keep_old`, a different older file stays as name.1.csv, ..."""
    if target.is_file():
        if filecmp.cmp(source, target, shallow=False):
            return
        if keep_old:
            earlier = (target.with_suffix(f".{number}{target.suffix}") for number in count(1))
            publish(target, next(path for path in earlier if not path.exists()))
    with replacing(target) as scratch:
        shutil.copyfile(source, scratch)

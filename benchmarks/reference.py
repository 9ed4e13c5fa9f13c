"""Other people's files, which do not ship with the project. docs/testing.md says what the folder holds."""

import csv
import os
from pathlib import Path
from typing import Any

import reliakit as rk

REFERENCE = Path(os.environ.get("RELIAKIT_REFERENCE") or Path(__file__).parents[2] / "shared" / "reference")
TREES = REFERENCE / "fault_trees"


def tree_rows() -> list[dict[str, str]]:
    with (TREES / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_row(row: dict[str, str]) -> Any:
    paths = [TREES / name for name in row["files"].split(";")]
    return rk.read_fault_tree(*paths, top=row["top"], mission_time=float(row["mission_time_h"]))

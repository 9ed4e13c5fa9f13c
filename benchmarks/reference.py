"""SCRAM, and other people's files. Neither ships with the project; docs/testing.md says what the folder holds."""

import csv
import os
import subprocess
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import reliakit as rk

REFERENCE = Path(os.environ.get("RELIAKIT_REFERENCE") or Path(__file__).parents[2] / "shared" / "reference")
TREES = REFERENCE / "fault_trees"


def scram_report(path: Path, *options: str) -> Any:
    return ElementTree.fromstring(subprocess.check_output(["scram", "--bdd", "-l", "1", *options, str(path)]))


def scram_probability(path: Path, *options: str) -> float:
    return float(scram_report(path, "--probability", "true", *options).find(".//sum-of-products").get("probability"))


def tree_rows() -> list[dict[str, str]]:
    with (TREES / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_row(row: dict[str, str]) -> Any:
    paths = [TREES / name for name in row["files"].split(";")]
    return rk.read_fault_tree(*paths, top=row["top"], mission_time=float(row["mission_time_h"]))

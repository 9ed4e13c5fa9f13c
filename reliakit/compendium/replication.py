"""The replication report: every number that the papers print, beside ours."""

import csv
import re
from pathlib import Path

from reliakit.files.places import write_text

COLUMNS = ["paper", "quantity", "printed", "ours", "reference", "verdict", "reason", "notebook"]
REPRODUCED, DIFFERS, UNCHECKABLE = "reproduced", "differs", "cannot be checked from what was published"
HEADLINES = {
    ("pdem_pinn", "Four-branch failure probability, by the network"): 2,
    ("minimax_vessel", "Table 2: shell, new (MPa)"): 3,
    ("minimax_vessel", "Table 3: beta"): 2,
    ("fault_tree_nn", "Table 2: MAPE (%), 10,000 points"): 3,
}  # with the digits of our value that hold on any processor


def merge_reports(figures: Path) -> None:
    """Join the reports that the papers' notebooks wrote into figures/replication.csv."""
    parts = [path.read_text(encoding="utf-8").splitlines(True) for path in sorted(figures.glob("*/replication.csv"))]
    if parts:
        text, target = (
            "".join(parts[0][:1] + [line for part in parts for line in part[1:]]),
            figures / "replication.csv",
        )
        if not target.is_file() or target.read_text(encoding="utf-8") != text:
            write_text(target, text)


def read_report(figures: Path) -> list[dict[str, str]]:
    with (figures / "replication.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def with_headlines(readme: str, figures: Path) -> str:
    """The README, with the table between its two headline markers brought up to date."""
    report = {(row["paper"], row["quantity"]): row for row in read_report(figures)}
    rows = []
    for key, digits in HEADLINES.items():
        row = report[key]
        rows.append([*key, row["printed"], f"{float(row['ours']):.{digits}g}", row["reference"], row["verdict"]])
    table = markdown_table(["Paper", "Quantity", "Printed", "Ours", "Reference", "Verdict"], rows)
    return re.sub(r"(?s)(<!-- headlines -->\n).*?(<!-- /headlines -->)", lambda m: f"{m[1]}\n{table}\n{m[2]}", readme)

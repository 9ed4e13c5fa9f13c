"""`make refresh`: copy the outputs of the last build into the source notebooks, and the headlines into the README."""

from pathlib import Path

import nbformat

from reliakit.compendium.jobs import discover
from reliakit.compendium.replication import with_headlines
from reliakit.compendium.runner import executed_copy, is_fresh
from reliakit.files.places import workspace, write_text


def refresh(root: Path) -> None:
    for job in discover(root):
        if job.parameters or not is_fresh(root, job):
            continue
        source = nbformat.read(job.notebook, 4)
        executed = {cell.id: cell for cell in nbformat.read(executed_copy(root, job), 4).cells}
        for cell in (cell for cell in source.cells if cell.cell_type == "code"):
            cell.execution_count = executed[cell.id].execution_count
            # Timings differ on every run, sliders need a live kernel, and standard error holds progress bars.
            transient = {"timing", "slider"} & set(cell.metadata.get("tags", []))
            cell.outputs = [one for one in executed[cell.id].outputs if not transient and one.get("name") != "stderr"]
        write_text(job.notebook, nbformat.writes(source) + "\n")


if __name__ == "__main__":
    refresh(home := workspace())
    write_text(home / "README.md", with_headlines((home / "README.md").read_text(encoding="utf-8"), home / "figures"))

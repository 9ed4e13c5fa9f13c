"""The papermill runner behind `make` and `reliakit run`.

A notebook writes into a scratch folder, and its files are published only once it has run to its end. A stamp then
records what they were made from, so that the next run can pass over it.
"""

import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from filelock import FileLock
from tqdm import tqdm

from reliakit.compendium.jobs import Job
from reliakit.compendium.publish import publish
from reliakit.compendium.replication import merge_reports
from reliakit.files.places import write_text

KERNEL = "reliakit-runner"


class NotebookError(RuntimeError):
    pass


def executed_copy(out: Path, job: Job) -> Path:
    return out / "build" / "notebooks" / f"{job.name}.ipynb"


def _hash(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _stamp(out: Path, job: Job) -> Path:
    return out / "build" / "stamps" / f"{job.name}.json"


def is_fresh(out: Path, job: Job) -> bool:
    try:
        stamp = json.loads(_stamp(out, job).read_bytes())
    except (OSError, ValueError):
        return False
    return stamp["key"] == job.key() and all(_hash(out / name) == known for name, known in stamp["outputs"].items())


def kernel_environment(root: Path, scratch: Path) -> dict[str, str]:
    """Variables that give a notebook a scratch folder, and this very Python as a kernel that needs no registering."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
    write_text(scratch / "jupyter" / "kernels" / KERNEL / "kernel.json", json.dumps(spec))
    # One thread for linear algebra: notebooks run side by side, and the last bits must not depend on the core count.
    quiet = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "PYTHONUTF8": "1"}
    places = {"JUPYTER_PATH": scratch / "jupyter", "RELIAKIT_HOME": root, "RELIAKIT_OUTPUT": scratch / "out"}
    inherited = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return quiet | inherited | {name: str(path) for name, path in places.items()}


def _failure(job: Job, executed: Path, log: str) -> str:
    cells = json.loads(executed.read_bytes())["cells"] if executed.is_file() else []
    own = [
        cell
        for cell in cells
        if not {"injected-parameters", "papermill-error-cell-tag"} & set(cell["metadata"]["tags"])
    ]
    for number, cell in enumerate(own, 1):
        for error in (output for output in cell.get("outputs", []) if output["output_type"] == "error"):
            opening = "".join(cell["source"]).strip().partition("\n")[0]
            return f"{job.name} failed in cell {number} (`{opening}`):\n  {error['ename']}: {error['evalue']}"
    return f"{job.name} stopped before its end:\n" + "\n".join(re.findall(r".+", log)[-5:])


def execute(root: Path, out: Path, job: Job, force: bool) -> list[str] | None:
    """Run one job, unless it is up to date, and return the files that it wrote."""
    stamp = _stamp(out, job)
    stamp.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{stamp}.lock"), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if not force and is_fresh(out, job):  # another `make` got here first
            return None
        scratch, key, start = Path(folder), job.key(), time.perf_counter()
        executed, log = scratch / "executed.ipynb", out / "build" / "logs" / f"{job.name}.log"
        command = [sys.executable, "-m", "reliakit.compendium.execute", job.notebook, executed, KERNEL]
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("wb") as stream:
            code = subprocess.run(
                list(map(str, command)),
                input=json.dumps(job.parameters).encode(),
                env=kernel_environment(root, scratch),
                stdout=stream,
                stderr=stream,
            ).returncode
        if code:
            message = _failure(job, executed, log.read_text(encoding="utf-8", errors="replace"))
            if executed.is_file():
                publish(executed, kept := out / "build" / "failed" / f"{job.name}.ipynb")
                message += f"\n  The notebook as far as it ran is {kept}"
            raise NotebookError(message)
        made = sorted(
            path.relative_to(scratch / "out").as_posix() for path in scratch.glob("out/**/*.*") if path.is_file()
        )
        for name in made:
            publish(scratch / "out" / name, out / name, keep_old=name.startswith("results/"))
        publish(executed, executed_copy(out, job))
        outputs = {name: _hash(out / name) for name in [*made, executed_copy(out, job).relative_to(out).as_posix()]}
        write_text(stamp, json.dumps({"key": key, "outputs": outputs, "seconds": time.perf_counter() - start}))
        return made


def run(root: Path, jobs: list[Job], out: Path, force: bool = False, workers: int = 2) -> bool:
    """Bring the jobs up to date, print a summary of two lines, and return whether all went well."""
    start, stale = time.perf_counter(), [job for job in jobs if force or not is_fresh(out, job)]
    # The papers' own notebooks are the longest, and fill the cache for the others, so they start first.
    stale.sort(key=lambda job: not job.name.endswith("/paper"))
    written: list[str] = []
    failures, ran = [], 0
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(execute, root, out, job, force): job for job in stale}
        with tqdm(total=len(stale), unit=" notebooks", disable=not stale) as bar:
            for future in as_completed(futures):
                try:
                    if (made := future.result()) is not None:
                        written, ran = written + made, ran + 1
                except NotebookError as error:
                    failures.append(futures[future].name)
                    bar.write(str(error), file=sys.stderr)
                bar.set_postfix_str(futures[future].name, refresh=False)
                bar.update()
    finally:
        pool.shutdown(cancel_futures=True)
    merge_reports(out / "figures")
    skipped, seconds = len(jobs) - ran - len(failures), time.perf_counter() - start
    print(f"{ran} run, {skipped} up to date, {len(failures)} failed, in {seconds:.0f} s.")
    folders = " and ".join(sorted({f"{Path(name).parts[0]}/" for name in written}))
    if failures:
        print(f"Failed: {', '.join(failures)}. Their earlier figures are unchanged.")
    elif ran:
        files = f"Wrote {len(written)} files to {folders}. " if written else ""
        print(f"{files}The executed notebooks are in build/notebooks/.")
    else:
        print("Nothing to be done.")
    return not failures

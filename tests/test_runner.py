import os
import signal
import subprocess
import sys
import time

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from reliakit.compendium import jobs
from reliakit.compendium.cli import main
from reliakit.files.cache import dependencies

PARAMETERS = 'n_samples = 10\nlabel = "plain"\nscale = 1.5\ninput_file = "input.txt"'
SAVE = """import os, pathlib
folder = pathlib.Path(os.environ["RELIAKIT_OUTPUT"], "figures/demo")
folder.mkdir(parents=True)
(folder / "table.csv").write_text(f"{n_samples},{label},{scale},{open(input_file).read()}", encoding="utf-8")
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    folder = tmp_path / "étude {1}"
    (folder / "notebooks/demo").mkdir(parents=True)
    (folder / "notebooks/runs.toml").touch()
    (folder / "notebooks/demo/input.txt").write_text("first")
    write_notebook(folder)
    monkeypatch.chdir(folder)
    return folder


def write_notebook(study, *last):
    cells = [new_markdown_cell("# Demo"), new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})]
    language = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    notebook = new_notebook(cells=cells + [new_code_cell(source) for source in (SAVE, *last)], metadata=language)
    nbformat.write(notebook, study / "notebooks/demo/one.ipynb")


def table(study):
    return (study / "figures/demo/table.csv").read_text(encoding="utf-8")


def start(*arguments):
    command = [sys.executable, "-m", "reliakit", *arguments]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, start_new_session=True
    )


def test_only_what_changed_is_rebuilt(study, capsys):
    def summary():
        assert main(["run"]) == 0
        lines = capsys.readouterr().out.splitlines()
        assert len(lines) == 2
        return lines[0][:5]

    source = (study / "notebooks/demo/one.ipynb").read_bytes()
    assert [summary(), summary()] == ["1 run", "0 run"]
    assert (study / "notebooks/demo/one.ipynb").read_bytes() == source
    (study / "notebooks/demo/input.txt").write_text("second")
    assert (summary(), table(study)) == ("1 run", "10,plain,1.5,second")
    (study / "figures/demo/table.csv").unlink()
    assert summary() == "1 run"


def test_parameters_arrive_with_their_types_and_text_stays_text(study):
    label = "é \"' + str(1) + '\" \\n 🙂"
    assert main(["run", "one", "-p", "n_samples", "1e3", "-p", "scale", "2", "-p", "label", label]) == 0
    assert table(study) == f"1000,{label},2.0,first"


@pytest.mark.parametrize("given", [("n_sampels", "10"), ("n_samples", "many"), ("n_samples", "1.5"), ("scale", "true")])
def test_a_bad_parameter_lists_the_valid_names(study, capsys, given):
    assert main(["run", "demo/one", "-p", *given]) == 2
    assert "n_samples, label, scale, input_file" in capsys.readouterr().err
    assert not (study / "figures").exists()


def test_a_failing_cell_is_named_and_the_old_figures_stay(study, write, capsys):
    write(study / "figures/demo/table.csv", "old")
    write_notebook(study, "1 / 0")
    assert main(["run"]) == 1
    assert "demo/one failed in cell 4 (`1 / 0`)" in capsys.readouterr().err
    assert table(study) == "old"


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_an_interrupted_run_loses_nothing_and_the_next_carries_on(study, write):
    write(study / "figures/demo/table.csv", "old")
    write_notebook(study, "import time\nif not os.path.exists('seen'):\n    open('seen', 'w').close(), time.sleep(100)")
    process = start("run")
    while not (study / "notebooks/demo/seen").exists() and process.poll() is None:
        time.sleep(0.1)
    os.killpg(process.pid, signal.SIGINT)
    process.communicate(timeout=90)
    assert (process.returncode, table(study)) == (130, "old")
    assert (main(["run"]), table(study)) == (0, "10,plain,1.5,first")


def test_two_runs_at_once_do_the_work_once(study):
    processes = [start("run"), start("run")]
    assert sorted(process.communicate()[0][:5] for process in processes) == ["0 run", "1 run"]


def test_init_overwrites_nothing(tmp_path, write):
    mine = write("study/notebooks/course/1_limit_states.ipynb", "my work")
    assert main(["init", str(tmp_path / "study")]) == 0
    assert mine.read_text() == "my work"
    assert (tmp_path / "study/data/baselines/frame.json").is_file()


def test_a_notebook_depends_on_the_code_and_data_that_it_uses(root):
    (job,) = jobs.select(jobs.discover(root), "pdem_pinn/fig3")
    names = {path.name for path in dependencies(job.code())}
    assert {"frame_kernel.py", "tvd.py", "pinn.py", "frame.json", "RSN6_IMPVALL.I_I-ELC180-hor1.AT2"} <= names
    assert not {"openpsa.py", "blackout_synthetic.xml"} & names


def test_every_figure_has_a_notebook_that_makes_it(root):
    found = jobs.discover(root)
    made = {path.relative_to(root).as_posix(): jobs.makers(found, str(path)) for path in root.glob("figures/*/*.p*")}
    assert all(len(makers) == 1 for makers in made.values())
    assert made["figures/pdem_pinn/fig2.pdf"][0].name == "pdem_pinn/fig2_four_branch"
    assert made["figures/fault_tree_nn/fig6.png"][0].parameters["n_points"] == 1000


def test_the_cache_is_keyed_by_arguments_and_code(write, tmp_path):
    source = "from reliakit.files.cache import cached\n@cached\ndef f(x):\n    print('work')\n    return x + {}\n"

    def output(step):
        script = write("script.py", source.format(step) + "print(f(1), f(x=1), f(2))")
        environment = os.environ | {"RELIAKIT_CACHE": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, script], env=environment, text=True).split()

    assert output(1) == ["work", "work", "2", "2", "3"]
    assert output(1) == ["2", "2", "3"]
    assert output(5) == ["work", "work", "6", "6", "7"]

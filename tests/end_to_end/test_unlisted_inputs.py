"""What code uses without listing it is tracked, or named in a note. No wrong run is reused."""

import sys
import warnings
import zipfile

import pandas as pd
import pytest

import optlib
from optlib.pipeline import run as pipeline
from tests.end_to_end.harness import Folder, wait_until
from tests.end_to_end.shortcut import do_jobs

MODEL = """\
import glob, os, random, subprocess, sys, time
from pathlib import Path
import optlib
{code}
problem = optlib.build_problem(variables={{"x": (-9, 9)}}, minimize=f)
"""
STUDY = "problems: [../model.py:problem]\n"


def with_model(tmp_path, code, study="", **files):
    files |= {"model.py": MODEL.format(code=code), "studies/study.yaml": STUDY + study}
    return Folder(tmp_path / "p", files)


def with_target(tmp_path, target, **files):
    """The optimum is the target."""
    return with_model(tmp_path, f"T = {target}\ndef f(x): return (x[0] - T) ** 2", **files)


def optimum(folder):
    (x,) = folder.table().x
    return round(x[0], 4)


def test_a_file_that_is_edited_during_the_first_run(tmp_path):
    code = """T = float(Path("target.txt").read_text())
def f(x):
    while Path("../hold").exists():
        Path("../started").touch()
        time.sleep(0.01)
    return (x[0] - T) ** 2"""
    folder = with_model(tmp_path, code, **{"target.txt": "1"})
    (tmp_path / "hold").touch()
    process = folder.start("run", "--no-report")
    try:
        wait_until((tmp_path / "started").exists, process)
        folder.write("target.txt", "2")
    finally:
        (tmp_path / "hold").unlink()
    assert "target.txt changed while the runs were being made" in process.communicate()[1]
    assert (folder.run(), optimum(folder), folder.run()) == (1, 2, 0)
    folder.write("target.txt", "3")
    assert folder.reasons() == {"changed file (target.txt)": 1}


def test_a_parquet_file(tmp_path):
    folder = with_target(tmp_path, "__import__('pandas').read_parquet('t.parquet').t[0]")
    for target in (1, 2):
        pd.DataFrame({"t": [target]}).to_parquet(folder.root / "t.parquet")
        assert (folder.run(), optimum(folder), folder.run()) == (1, target, 0)


def test_a_new_match_of_a_pattern(tmp_path):
    folder = with_target(tmp_path, "len(glob.glob('loads/*.txt'))", **{"loads/a.txt": ""})
    assert (folder.run(), optimum(folder)) == (1, 1)
    folder.write("loads/notes.md", "")
    assert folder.run() == 0
    folder.write("loads/b.txt", "")
    assert folder.reasons() == {"changed file (loads/*.txt)": 1}
    assert (folder.run(), optimum(folder)) == (1, 2)
    assert "lists loads/*.txt, and will find other" in folder.optlib("archive", "study").stderr


def test_a_script_that_the_objective_calls(tmp_path):
    target = "float(subprocess.check_output([sys.executable, 'sim.py']))"
    folder = with_target(tmp_path, target, **{"sim.py": "print(1)"})
    said = folder.optlib("run", "--no-report").stderr
    assert "reads sim.py" in said and "starts python" in said and "--recompute default" in said
    assert folder.run() == 0
    folder.write("sim.py", "print(2)")
    assert (folder.run(), optimum(folder)) == (1, 2)


def test_a_file_that_was_missing(tmp_path):
    folder = with_model(tmp_path, "def f(x): return (x[0] - float(Path('t').read_text())) ** 2")
    assert (folder.run(), list(folder.table().status), folder.run()) == (1, ["failed"], 0)
    folder.write("t", "4")
    assert (folder.run(), optimum(folder)) == (1, 4)


def test_an_environment_variable_is_named_and_never_stored(tmp_path):
    folder = with_target(tmp_path, "len(os.environ['DEMAND']) / 4")
    folder.env["DEMAND"] = "a-s3cret"
    folder.optlib("archive", "study")
    assert optimum(folder) == 2
    with zipfile.ZipFile(folder.root / "study.zip") as archive:
        stored = list(map(archive.read, archive.namelist()))
    stored += [file.read_bytes() for file in folder.root.rglob("*") if file.is_file()]
    assert not any(b"s3cret" in content for content in stored)

    folder.env["DEMAND"] = "four"
    for arguments in (["run", "--dry-run"], ["run", "--no-report"], ["verify", "study.zip"]):
        assert "the environment variable DEMAND" in folder.optlib(*arguments).stderr
    assert (folder.run("--recompute", "default"), optimum(folder)) == (1, 1)


def test_recompute_solves_one_method_again_for_every_study_that_has_its_runs(tmp_path):
    methods = "problems: [half_line]\nmethods:\n  {}: {{solver: '../m.py:solve'}}\n"
    files = {
        "m.py": "import os\ndef solve(problem, x0):\n    return [float(os.environ['X'])]\n",
        "studies/study.yaml": methods.format("my way") + "  b: {r0: [1, 10]}\nlog: stages\n",
        "studies/a_twin.yaml": methods.format("other"),
    }
    folder = Folder(tmp_path / "p", files)
    folder.env["X"] = "6"
    assert "--recompute 'my way'" in folder.optlib("run", "--no-report").stderr
    assert "Did you mean 'my way'?" in folder.optlib("run", "--recompute", "myway", status=2).stderr
    planned = folder.json("run", "study", "--dry-run", "--recompute", "b")
    assert planned["studies"][0]["reasons"] == {"--recompute": 2}
    assert folder.run("--recompute", "b (r0=10)", "--recompute", "other") == 2

    folder.env["X"] = "7"
    assert folder.run("study", "--recompute", "my way") == 1
    assert folder.run() == 0
    assert folder.table().x[0] == folder.table(study="a_twin").x[0] == [7]


def test_a_second_run_in_one_process_reads_todays_data(tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "run_snakemake", lambda project, *_: do_jobs(project))
    formula = (
        "import optlib\nproblem = optlib.build_problem(variables=['x'], minimize=open('f').read())"
    )
    folder = Folder(tmp_path / "p", {"model.py": formula, "studies/study.yaml": STUDY})
    for target in (1, 2):
        folder.write("f", f"(x - {target})^2")
        assert optlib.run_study("study", folder.root, report=False).runs.x[0] == pytest.approx(
            [target]
        )
    assert optlib.run_study("study", folder.root, report=False, recompute="default").computed == 1


def test_a_note_is_a_warning_each_time_that_a_cell_is_run(tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "run_snakemake", lambda project, *_: do_jobs(project))
    folder = with_target(tmp_path, "len(os.getenv('DEMAND', ''))")
    with warnings.catch_warnings(record=True, action="default") as heard:
        for _ in range(3):
            optlib.run_study("study", folder.root, report=False)
    assert [w.filename for w in heard if "DEMAND" in str(w.message)] == [__file__] * 3


# Each worker waits until the other has begun. The optimum is x = 1, where f = 3.
SIMULATOR = """def f(x):
    Path(f"../worker{{os.getpid()}}").touch()
    while len(glob.glob("../worker*")) < 2:
        time.sleep(0.01)
    name = {name}
    Path(f"new{{os.getpid()}}").write_text(repr(float(x[0])))
    os.replace(f"new{{os.getpid()}}", name)
    time.sleep(0.002)
    return (float(Path(name).read_text()) - 1) ** 2 + 3"""


@pytest.mark.parametrize(("name", "is_shared"), [("'in.txt'", True), ("f'in{os.getpid()}'", False)])
def test_two_workers_and_a_simulators_input_file(tmp_path, name, is_shared):
    folder = with_model(tmp_path, SIMULATOR.format(name=name), "starts: [-8, -4, 4, 8]\n")
    said = folder.in_full().optlib("run", "--no-report", "--cores", "2", "--batch-size", "2").stderr
    assert ("two workers wrote in.txt" in said and "--cores 1" in said) == is_shared
    assert ("two workers" in said) == is_shared
    runs = folder.table()
    assert list(runs.f) == pytest.approx([(x[0] - 1) ** 2 + 3 for x in runs.x], abs=1e-12)
    assert list(runs.f) == pytest.approx([3] * 4)


def test_a_solver_whose_workers_shared_a_file_is_solved_again_on_one_core(tmp_path):
    code = """import glob, os, time
def solve(problem, x0):
    while x0[0] == 7 and not glob.glob("../worker*"):  # so that it overwrites the other's point
        time.sleep(0.01)
    with open("in.txt", "w") as file:
        file.write(str(x0[0]))
    open(f"../worker{os.getpid()}", "w").close()
    while len(glob.glob("../worker*")) < 2:
        time.sleep(0.01)
    with open("in.txt") as file:
        return [float(file.read())]"""
    study = "problems: [half_line]\nstarts: [6, 7]\nmethods: {m: {solver: 'm.py:solve'}}"
    folder = Folder(tmp_path / "p", {"studies/m.py": code, "studies/study.yaml": study})
    said = folder.in_full().optlib("run", "--no-report", "--cores", "2", "--batch-size", "1").stderr
    assert "two workers wrote in.txt" in said
    folder.takes_shortcut = True
    assert "two workers wrote in.txt" in folder.optlib("run", "--no-report").stderr
    assert "two workers" not in folder.optlib("run", "--no-report", "--cores", "1").stderr
    assert [x[0] for x in folder.table().x] == [6, 7]


def test_a_function_that_does_not_repeat_its_value(tmp_path):
    code = "def f(x): return x[0] ** 2 + random.random()"
    folder = with_model(tmp_path, code, "methods: {m: {max_evaluations: 20}}")
    for _ in range(2):
        said = folder.optlib("run", "--no-report").stderr
        assert "the objective of model gave two different values at one point" in said
    assert folder.run() == 0


@pytest.mark.parametrize(
    ("code", "failed"),
    [
        (
            "def f(x):\n    os.chdir('work')\n    if x[0] == -8: raise RuntimeError('no mesh')\n"
            "    os.chdir('..')\n    return (x[0] - 1) ** 2",
            [False, True, False],
        ),
        (
            "moved = []\ndef f(x):\n    if not moved: moved.append(os.chdir('work'))\n"
            "    return (x[0] - float(Path('t').read_text())) ** 2",
            [False] * 3,
        ),
    ],
    ids=["and raises", "once for all"],
)
def test_a_run_that_changes_its_folder_spoils_no_other(tmp_path, code, failed):
    folder = with_model(tmp_path, code, "starts: [0, -8, 2]\n", **{"work/t": "1"})
    folder.run("--cores", "1")
    runs = folder.table()
    assert list(runs.status == "failed") == failed
    assert [x[0] for x in runs.x.dropna()] == pytest.approx([1] * failed.count(False))


def install(folder, version, with_metadata=True):
    folder.write("other/site-packages/beams/__init__.py", f"TARGET = {version}\n")
    if with_metadata:
        about = "other/site-packages/beams-1.dist-info"
        folder.write(
            f"{about}/METADATA", f"Metadata-Version: 2.1\nName: beams\nVersion: {version}\n"
        )
        folder.write(f"{about}/RECORD", "beams/__init__.py,,\n")


@pytest.mark.parametrize("with_metadata", [True, False])
def test_a_library_that_is_found_through_sys_path(tmp_path, with_metadata):
    machine = Folder(tmp_path)
    path = f"sys.path.insert(0, {str(tmp_path / 'other/site-packages')!r})"
    folder = with_model(
        tmp_path, f"{path}\nimport beams\ndef f(x): return (x[0] - beams.TARGET) ** 2"
    )
    install(machine, 1, with_metadata)
    folder.takes_shortcut = not with_metadata  # a real job starts without the plan's sys.path
    assert (folder.run(), optimum(folder)) == (1, 1)
    folder.takes_shortcut = True
    assert folder.run() == 0
    install(machine, 2, with_metadata)
    assert folder.reasons() == {"changed library (beams)": 1}


def test_a_library_that_a_notebook_finds_through_sys_path(tmp_path, monkeypatch):
    install(Folder(tmp_path), 3)
    monkeypatch.syspath_prepend(tmp_path / "other/site-packages")

    def solve(problem, x0):
        import beams

        return [beams.TARGET]

    study = {"name": "s", "problems": ["half_line"], "methods": {"m": solve}}
    assert optlib.run_study(study, tmp_path / "p", report=False).runs.x[0] == [3]
    sys.modules.pop("beams", None)

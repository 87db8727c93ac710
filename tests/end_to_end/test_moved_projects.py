"""A project's code finds its own files, wherever the command is given and wherever it is moved."""

import os
import shutil
import stat
import zipfile

import pytest

import optlib
from tests.end_to_end.harness import Folder
from tests.end_to_end.test_history import git

# The simulator prints 2 and the helper doubles the 1.5 of the data, so the optimum is x = 5.
FILES = {
    "studies/study.yaml": "problems: [../code/model.py:problem]\nsections: [summary]\n",
    "code/model.py": """\
import functools, subprocess
from pathlib import Path
import optlib
from helper import double
DATA_FILES = ["data/load.txt", "sim.sh"]
LOAD = double(float(Path("data/load.txt").read_text()))
@functools.cache
def simulated():
    return float(subprocess.check_output([Path(__file__).with_name("sim.sh")]))
def f(x):
    return (x[0] - LOAD - simulated()) ** 2
problem = optlib.build_problem(variables={"x": (-9, 9)}, minimize=f)
""",
    "code/helper.py": "def double(number):\n    return 2 * number\n",
    "code/sim.sh": "#!/bin/sh\necho 2\n",
    "data/load.txt": "1.5",
}


@pytest.fixture
def home(tmp_path):
    folder = Folder(tmp_path / "home", FILES)
    (folder.root / "code/sim.sh").chmod(0o755)
    return folder


@pytest.fixture
def elsewhere(tmp_path):
    """It has other data under the same name."""
    return Folder(tmp_path / "elsewhere", {"data/load.txt": "-1"})


def test_an_archive_is_verified_and_restored_without_the_original(home, elsewhere, tmp_path):
    assert "the archive's" not in home.optlib("archive", "study", "-o", "../a.zip").stderr
    assert home.table().x[0] == pytest.approx([5])
    home.root.rename(tmp_path / "moved")
    verified = elsewhere.in_full().json("verify", "../a.zip", "--rerun", "--allow-code")
    assert (verified["ok"], verified["judged"], verified["solved_again"]) == (True, 1, 1)

    restored = Folder(tmp_path / "restored")
    assert "code/sim.sh" in restored.json("restore", "../a.zip", ".", "--allow-code")["code"]
    assert not os.access(restored.root / "data/load.txt", os.X_OK)
    assert (restored.run(), restored.run("--recompute", "default")) == (0, 1)
    assert restored.table().x[0] == pytest.approx([5])


def test_an_archive_gives_a_file_no_other_right_than_to_run(home, tmp_path):
    home.optlib("archive", "study")
    with (
        zipfile.ZipFile(home.root / "study.zip") as old,
        zipfile.ZipFile(tmp_path / "a.zip", "w") as new,
    ):
        for entry in old.infolist():
            entry.external_attr = (stat.S_IFREG | 0o6777) << 16
            new.writestr(entry, old.read(entry))
    home.optlib("restore", tmp_path / "a.zip", "copy")
    assert not (home.root / "copy/code/sim.sh").stat().st_mode & (stat.S_ISUID | stat.S_IWOTH)


def test_workdir_and_export_run_the_code_on_its_own_data(home, elsewhere):
    assert elsewhere.json("run", "--workdir", home.root, "--no-report")["computed"] == 1
    assert home.run() == 0
    # The bounds show which data the code has read.
    home.edit("code/model.py", "(-9, 9)", "(-9, 100 * LOAD + 17)")
    home.edit("studies/study.yaml", "sections: [summary]\n", "")
    home.run()
    home.write("data/load.txt", "2.5")
    elsewhere.optlib("export", "study@2", "old", "--workdir", home.root)
    old = Folder(elsewhere.root / "old")
    assert "<mn>317</mn>" in old.page()
    assert (old.run(), old.table().x[0]) == (1, pytest.approx([5]))


def test_an_old_version_whose_code_reads_a_file_that_the_history_lacks(tmp_path):
    code = (
        "import optlib\nT = float(open('../t.txt').read())\n"
        "problem = optlib.build_problem(variables=['x'], minimize=lambda x: (x[0] - T) ** 2)\n"
    )
    files = {
        "model.py": code,
        "../t.txt": "4",
        "studies/study.yaml": "problems: [../model.py:problem]",
    }
    folder = Folder(tmp_path / "p", files)
    folder.run()
    folder.edit("model.py", "** 2", "** 2 + 1")
    folder.run()
    assert optlib.load_results("study@1", folder.root).runs.f[0] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "code",
    [
        "DATA_FILES = ['{root}/t.txt']\nT = read(DATA_FILES[0])\ndef f(x): return (x[0] - T) ** 2",
        "DATA = Path('{root}')\ndef f(x): return (x[0] - read(DATA / 't.txt')) ** 2",
        "T = read(Path.home() / 'p' / 't.txt')\ndef f(x): return (x[0] - T) ** 2",
        "def f(x): return (x[0] - read('../p2/t.txt')) ** 2",
    ],
    ids=["listed", "in each call", "from the home folder", "outside the project"],
)
def test_data_that_an_archive_would_take_from_outside_are_named(tmp_path, code):
    folder = Folder(tmp_path / "p", {"t.txt": "2", "../p2/t.txt": "2"})
    folder.env["HOME"] = str(tmp_path)
    folder.write("studies/study.yaml", FILES["studies/study.yaml"])
    folder.write(
        "code/model.py",
        "import optlib\nfrom pathlib import Path\n"
        f"def read(file): return float(Path(file).read_text())\n{code.format(root=folder.root)}\n"
        "problem = optlib.build_problem(variables={'x': (-9, 9)}, minimize=f)\n",
    )
    for arguments in (["archive", "study"], ["verify", "study.zip"]):
        assert "/t.txt from outside the archive" in folder.optlib(*arguments).stderr


def test_a_killed_archive_leaves_nothing_among_the_users_files(project, tmp_path):
    hook = (
        "import os, zipfile\nclose = zipfile.ZipFile.close\n"
        "zipfile.ZipFile.close = lambda z: os._exit(9) if z.mode == 'w' else close(z)\n"
    )
    hooks = Folder(tmp_path / "hooks", {"sitecustomize.py": hook})
    before = set(project.root.iterdir())
    project.in_full(PYTHONPATH=str(hooks.root)).optlib("archive", "study", status=9)
    assert set(project.root.iterdir()) == before and list(project.root.rglob("*.tmp"))
    Folder(project.root).optlib("archive", "study")
    assert not list(project.root.rglob("*.tmp"))


def test_a_clone_with_other_line_endings_sets_only_edited_files_aside(project, tmp_path):
    shutil.rmtree(project.root / ".snakemake")
    git(project, "init", "-q")
    git(project, "add", ".")
    git(project, "commit", "-qm", "Hand in")
    git(project, "clone", "-qc", "core.autocrlf=true", ".", tmp_path / "clone")
    clone = Folder(tmp_path / "clone")
    assert b"\r\n" in (clone.root / "reports/study/report.html").read_bytes()
    clone.write("results/study/summary.csv", "edited")
    assert clone.run(report=True) == 0
    assert [file.name for file in clone.root.rglob("*set-aside*")] == ["summary.set-aside-1.csv"]


@pytest.mark.parametrize(
    ("added", "is_clean"), [(["studies"], False), (["code"], False), (["studies", "code"], True)]
)
def test_a_commit_is_clean_only_if_it_holds_every_input(tmp_path, added, is_clean):
    files = {
        "studies/study.yaml": "problems: [half_line]\nmethods: {m: {solver: '../code/ü.py:s'}}",
        "code/ü.py": "def s(problem, x0):\n    return x0\n",
        "notes.txt": "untracked, but no input",
    }
    folder = Folder(tmp_path / "repository" / "project", files)
    git(folder, "init", "-q", "..")
    git(folder, "add", *added)
    git(folder, "commit", "-qm", "Begin")
    folder.run()
    head = git(folder, "rev-parse", "HEAD")
    assert folder.json("history")[0]["git_commit"] == (head if is_clean else f"{head}-dirty")

"""Nothing that a user made is deleted or overwritten."""

import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest

import optlib
from optlib.pipeline import run as pipeline
from tests.end_to_end.harness import AREA, NEAREST, ROOT, Folder
from tests.end_to_end.shortcut import do_jobs

STUDY_FILE = "studies/study.yaml"


def test_own_files_stay_and_changed_ones_are_set_aside(project):
    reports = project.root / "reports/study"
    mine = [
        "reports/study/figures/sketch.svg",
        "reports/study/tables/a/b.csv",
        "results/study/c.txt",
    ]
    for name in mine:
        project.write(name, "mine")
    project.write("reports/study/report.html", "edited")
    project.write("results/study/runs.csv", "edited")
    edited, *untouched = sorted(reports.glob("figures/*-area-*.svg"))
    edited.write_text("edited")
    project.edit(STUDY_FILE, ", ../problems/area.yaml", "")

    said = project.in_full().optlib("run").stderr
    assert [(project.root / name).read_text() for name in mine] == ["mine"] * 3
    aside = sorted(project.root.glob("re*/study/**/*set-aside*"))
    assert [file.read_text() for file in aside] == ["edited"] * 3
    assert all(file.name in said for file in aside)
    assert untouched and not any(file.exists() for file in [edited, *untouched])
    assert "First title" in project.page()

    project.write("reports/study/report.html", "edited again")
    assert "report.set-aside-2.html" in project.optlib("run").stderr
    assert (reports / "report.set-aside-1.html").read_text() == "edited"
    assert "was not as optlib had written it" not in project.optlib("run").stderr


def test_a_report_that_optlib_never_wrote_is_set_aside(tmp_path):
    files = {"studies/s.yaml": "problems: [half_line]", "reports/s/report.pdf": "my thesis"}
    folder = Folder(tmp_path / "p", files | {"reports/s/figures": "a file in the folder's place"})
    assert "report.pdf was not as optlib had written it" in folder.optlib("run").stderr
    assert (folder.root / "reports/s/report.set-aside-1.pdf").read_text() == "my thesis"
    assert (folder.root / "reports/s/figures.set-aside-1").is_file()
    shutil.rmtree(folder.root / "results")  # optlib still knows its own report
    folder.write("studies/s.yaml", "title: New\nproblems: [half_line]")
    assert folder.optlib("run").stderr == ""


def test_what_the_released_optlib_wrote_counts_as_its_own(tmp_path):
    shutil.unpack_archive(ROOT / "tests/formats/project-1-course.zip", tmp_path / "course")
    folder = Folder(tmp_path / "course")
    folder.write("results/course/summary.csv", "edited")
    folder.optlib("run", "--no-report")
    folder.optlib("run")
    assert [f.name for f in folder.root.rglob("*set-aside*")] == ["summary.set-aside-1.csv"]


def test_an_archive_replaces_nothing_without_force(project):
    project.write("handin.zip", "my other work")
    refused = project.optlib("archive", "study", "-o", "handin.zip", status=2)
    assert "handin.zip: this file exists already" in refused.stderr and "--force" in refused.stderr
    assert (project.root / "handin.zip").read_text() == "my other work"

    project.optlib("archive", "study")
    first = (project.root / "study.zip").read_bytes()
    project.edit(STUDY_FILE, "First title", "Second title")
    project.optlib("archive", "study", status=2)
    assert (project.root / "study.zip").read_bytes() == first
    assert project.json("archive", "study", "--force")["version"] == "study@2"
    assert (project.root / "study.zip").read_bytes() != first


@pytest.fixture
def homework(tmp_path):
    files = {"hw1/nearest.yaml": NEAREST, "hw1/study.yaml": "problems: [nearest.yaml]"}
    files |= {"hw2/area.yaml": AREA, "hw2/study.yaml": "problems: [area.yaml]"}
    return Folder(tmp_path / "course", files)


def versions(folder, *arguments):
    return [entry["version"] for entry in folder.json("history", *arguments)]


def test_two_studies_with_one_file_name_stay_apart(homework, tmp_path):
    homework.run("hw1/study.yaml")
    assert "under the name 'hw2-study'" in homework.optlib("run", "hw2/study.yaml").stderr
    assert homework.json("clean", "--keep", "1")["forgotten_versions"] == []
    assert np.allclose(homework.table().f, 2) and np.allclose(
        homework.table(study="hw2-study").f, 25
    )
    assert versions(homework, "hw2/study.yaml") == ["hw2-study@1"]
    assert homework.run("hw2/study.yaml", "hw1/study.yaml") == homework.run("hw2-study") == 0
    assert optlib.load_results("hw2/study.yaml", homework.root).folder.name == "hw2-study"

    homework.optlib("archive", "hw2/study.yaml")
    restored = Folder(tmp_path / "restored")
    restored.optlib("restore", homework.root / "hw2-study.zip", ".")
    assert restored.run() == 0
    assert versions(restored) == ["hw2-study@1"]


def test_a_moved_study_keeps_its_history_and_no_other_takes_it(homework):
    homework.run("hw1/study.yaml")
    (homework.root / "hw1").rename(homework.root / "done")
    homework.run("hw2/study.yaml")
    homework.write("done/study.yaml", "title: Moved\nproblems: [nearest.yaml]")
    assert homework.run("done/study.yaml") == 0
    assert versions(homework) == ["hw2-study@1", "study@1", "study@2"]


def test_clean_spares_a_study_that_an_older_optlib_mixed_with_another(homework):
    homework.run("hw1/study.yaml")
    homework.write("results/.store/sources.json", '{"study": "hw2/study.yaml"}')
    homework.run("hw2/study.yaml")
    assert versions(homework) == ["study@1", "study@2"]
    assert homework.json("clean", "--keep", "1")["forgotten_versions"] == []


@pytest.mark.parametrize("bytes_held", [0, 10**9], ids=["large tables", "small tables"])
def test_each_result_keeps_its_version(homework, monkeypatch, bytes_held):
    monkeypatch.setattr(pipeline, "run_snakemake", lambda project, *_: do_jobs(project))
    monkeypatch.setattr("optlib.api.results._Pinned._MOST_BYTES_HELD", bytes_held)
    before = optlib.run_study("hw2/study.yaml", homework.root, report=False)
    loaded = optlib.load_results("study", homework.root)
    homework.edit("hw2/area.yaml", "<= 10]", "<= 8]")
    after = optlib.run_study("hw2/study.yaml", homework.root, report=False)
    homework.optlib("clean", "--keep", "1")
    assert after.runs.f[0] == pytest.approx(16)
    for old in (before, loaded, pickle.loads(pickle.dumps(before))):
        assert [old.runs.f[0], old.summary.best[0], old.stages.f.iloc[-1]] == pytest.approx(
            [25] * 3
        )


def test_a_read_only_project_can_be_exported_and_archived(project, tmp_path):
    for path in [project.root, *project.root.rglob("*")]:
        path.chmod(0o555 if path.is_dir() else 0o444)
    project.in_full()
    if shutil.which("setpriv") and sys.platform == "linux" and project.root.stat().st_uid == 0:
        project.prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    try:
        assert subprocess.run([*project.prefix, "touch", project.root / "a"]).returncode
        project.optlib("export", "study", tmp_path / "out", "--no-report")
        project.optlib("archive", "study", "-o", tmp_path / "out.zip")
    finally:
        for path in [project.root, *project.root.rglob("*")]:
            path.chmod(0o755)
    assert Folder(tmp_path / "out").table().equals(project.table())
    assert project.json("verify", tmp_path / "out.zip")["ok"]

"""What a released optlib stored still opens. The samples in tests/formats/ are never rewritten.

The `sample` study holds `polygon` under the bracket penalty, whose stage points are known:
x1 = 6(1 + r)/(1 + 2r), x2 = 7 - 6r/(1 + 2r).
"""

import shutil

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import optlib
from tests.end_to_end.harness import ROOT, Folder, append, forged, own_copy_of_optlib

SAMPLES = ROOT / "tests" / "formats"


def assert_whole(folder):
    runs, stages = folder.table(study="sample"), folder.table("stages", "sample")
    assert list(runs.status) == ["optimal"]
    assert np.allclose(runs.multipliers[0], [0, 0, -6, 0], atol=1e-4)
    r = stages.r.to_numpy()
    assert len(r) > 5
    assert np.allclose(list(stages.x), np.c_[6 * (1 + r) / (1 + 2 * r), 7 - 6 * r / (1 + 2 * r)])
    assert set(folder.table("iterations", "sample").stage) == set(stages.stage)


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("store-*")), ids=lambda path: path.name)
def test_store_and_history(sample, tmp_path):
    shutil.copytree(sample, tmp_path / "project" / "results" / ".store")
    project = Folder(tmp_path / "project")
    assert [entry["version"] for entry in project.json("history")] == ["sample@1"]
    project.optlib("export", "sample@1", tmp_path / "old", "--no-report")
    assert_whole(Folder(tmp_path / "old"))
    assert (tmp_path / "old" / "problems" / "polygon.yaml").exists()


@pytest.mark.parametrize(
    "sample", sorted(SAMPLES.glob("archive-?.zip")), ids=lambda path: path.name
)
def test_archive(sample, tmp_path):
    folder = Folder(tmp_path / "restored")
    assert folder.json("verify", sample, "--rerun")["solved_again"] == 1
    folder.optlib("restore", sample, ".")
    assert_whole(folder)
    assert [study["study"] for study in folder.json("run", "--dry-run")["studies"]] == ["sample"]


# The `course` samples are by release 0.1.0. They have two versions, a plug-in with a helper and a
# data file, a problem in Python, and templates of their own.
COURSE_ARCHIVE = SAMPLES / "archive-1-course.zip"


@pytest.fixture
def course(tmp_path):
    shutil.unpack_archive(SAMPLES / "project-1-course.zip", tmp_path / "course")
    return Folder(tmp_path / "course")


def assert_course(folder, methods):
    runs = folder.table(study="course")
    assert list(runs.method.unique()) == methods
    ours = runs[runs.method != "mine"]
    assert np.allclose(ours.f, ours.problem.map({"nearest": 2, "area": 25}), atol=1e-5)
    assert all(np.array_equal(r.x, r.start / 4) for r in runs[runs.method == "mine"].itertuples())
    assert set(folder.table("stages", "course").run_id) == set(ours.run_id)
    assert "Optimization I, assignment 3" in folder.page("course")
    first_page = PdfReader(folder.root / "reports/course/report.pdf").pages[0]
    assert "assignment 3" in first_page.extract_text()


def test_a_released_project_keeps_its_versions_through_a_new_run(course, tmp_path):
    assert [v["title"] for v in course.json("history")] == ["First version", "Second version"]
    changes = {c["what"]: c["after"] for c in course.json("diff", "course")["inputs"]}
    assert changes == {"title": "Second version", "method": "barrier", "bracket: r0": 10}
    released = course.table(study="course")

    assert course.run(report=True) == 16
    assert_course(course, ["default", "bracket", "barrier", "mine"])
    assert len(course.json("history")) == 3
    assert course.json("clean")["freed_runs"] == 0
    course.optlib("export", "course@1", tmp_path / "first")
    assert_course(Folder(tmp_path / "first"), ["default", "bracket", "mine"])
    course.optlib("export", "course@2", tmp_path / "second", "--no-report")
    exported = Folder(tmp_path / "second").table(study="course")
    pd.testing.assert_frame_equal(exported[released.columns], released, check_exact=True)


def test_a_released_archive_with_code_and_templates(tmp_path):
    folder = Folder(tmp_path / "restored")
    verified = folder.json("verify", COURSE_ARCHIVE, "--rerun", "--allow-code")
    assert (verified["judged"], verified["solved_again"], verified["faults"]) == (16, 16, [])
    assert verified["made_by"] == "0.1.0" != verified["verified_by"]
    folder.optlib("restore", COURSE_ARCHIVE, ".", "--allow-code")
    assert_course(folder, ["default", "bracket", "barrier", "mine"])
    assert [v["version"] for v in folder.json("history")] == ["course@2"]
    folder.optlib("export", "course@2", tmp_path / "again")
    assert_course(Folder(tmp_path / "again"), ["default", "bracket", "barrier", "mine"])


@pytest.mark.parametrize(
    ("module", "edit", "difference"),
    [
        ("verdict/second_order.py", "is_minimum = lambda kkt: False", "but the point has feasible"),
        ("methods/core/start.py", "moved_inside = lambda problem, x, margin: -x", "a rerun gives"),
    ],
)
def test_a_later_verdict_or_method_is_no_damage(tmp_path, module, edit, difference):
    folder = Folder(tmp_path / "here")
    append(own_copy_of_optlib(folder, tmp_path) / "optlib" / module, edit)
    arguments = ["--allow-code", "--rerun", "--tolerance", "0"]
    printed = folder.optlib("verify", COURSE_ARCHIVE, *arguments).stdout
    assert printed.startswith("Intact, with differences")
    assert f"optlib 0.1.0 made this archive, and this is optlib {optlib.__version__}" in printed
    assert difference in printed


def test_an_older_release_excuses_no_false_value(tmp_path):
    def flatter(data):
        runs = pd.read_parquet(data / "results/course/runs.parquet")
        runs.at[0, "x"] = np.array([3.0, 2.0])
        runs.to_parquet(data / "results/course/runs.parquet")

    file = forged(COURSE_ARCHIVE, tmp_path, flatter)
    faults = "\n".join(Folder(tmp_path / "here").json("verify", file, status=1)["faults"])
    assert "status is given as optimal, but the point has infeasible" in faults
    assert "but the point has 0.0" in faults


def test_an_archive_with_a_sweep_data_and_an_nl_file(tmp_path):
    """`nearest` lowers the wishes 2, 3 and 4 evenly to a sum of `cap`; `m` is HS071."""
    folder, file = Folder(tmp_path / "restored"), SAMPLES / "archive-2-arrays.zip"
    assert folder.json("verify", file, "--rerun")["solved_again"] == 3
    folder.optlib("restore", file, ".")
    folder.optlib("export", "study@1", tmp_path / "again")
    runs = Folder(tmp_path / "again").table()
    assert list(runs.f) == pytest.approx([17.0140173, 3, 0.75])
    assert list(runs.param_cap[1:]) == [6, 7.5]
    assert (tmp_path / "again/data/wishes.csv").exists()


def test_an_archive_with_whole_numbers_seeds_and_bounds(tmp_path):
    """`tables` is best at (0, 5), and `bolt` at d = 8 and L = 70/8."""
    folder, file = Folder(tmp_path / "restored"), SAMPLES / "archive-2-bounds.zip"
    assert folder.json("verify", file)["ok"]
    folder.optlib("restore", file, ".")
    folder.optlib("export", "study@1", tmp_path / "again")
    again, bolt = Folder(tmp_path / "again"), 5.6 + 4 / 7
    assert list(again.table().f) == pytest.approx([40, 40, bolt, bolt])
    assert list(again.table().seed) == [1, 2, 1, 2]
    assert list(again.table("bounds").bound) == pytest.approx([40, bolt], rel=1e-4)


def test_an_archive_with_a_text_an_image_and_a_bibliography(tmp_path):
    folder, file = Folder(tmp_path / "restored"), SAMPLES / "archive-2-text.zip"
    assert folder.json("verify", file)["ok"]
    folder.optlib("restore", file, ".")
    folder.optlib("export", "study@1", tmp_path / "again")
    page = Folder(tmp_path / "again").page()
    assert "The best is 2 (The Team 2020)." in page
    assert "data:image/png;base64" in page
    assert "Provenance" not in page
    cover = PdfReader(tmp_path / "again/reports/study/report.pdf").pages[0]
    assert ("Optimization I" in cover.extract_text(), cover.mediabox.height) == (True, 792)


# The `units` samples are by release 0.2.0, which took a violation of 2e-7 in 2e-7 for feasible,
# and found an optimum at x = -2 under sqrt(x)^2 <= 5.
def test_a_point_that_only_the_new_rules_refuse_is_a_difference_and_no_damage(tmp_path):
    folder, file = Folder(tmp_path / "restored"), SAMPLES / "archive-2-units.zip"
    verified = folder.json("verify", file, "--rerun", "--allow-code")
    assert (verified["ok"], verified["made_by"], verified["faults"]) == (True, "0.2.0", [])
    differences = "\n".join(verified["differences"])
    assert "is given as feasible, but the point has infeasible" in differences
    assert "is given as optimal, but the point has failed" in differences
    assert "bounds.parquet: beam_si: its point is not feasible" in differences
    folder.optlib("restore", file, ".", "--allow-code")
    folder.optlib("export", "units@2", tmp_path / "again")
    assert len(Folder(tmp_path / "again").table(study="units")) == 8


def test_the_old_rules_excuse_no_false_value_outside_a_domain(tmp_path):
    def flatter(data):
        runs = pd.read_parquet(data / "results/units/runs.parquet")
        runs.loc[(runs.problem == "sqrt_domain") & (runs.method == "default"), "f"] = -1.0
        runs.to_parquet(data / "results/units/runs.parquet")

    file = forged(SAMPLES / "archive-2-units.zip", tmp_path, flatter)
    faults = Folder(tmp_path / "here").json("verify", file, status=1)["faults"]
    assert any("f is given as -1.0, but the point has None" in fault for fault in faults)


def test_a_released_project_is_judged_afresh_and_keeps_its_old_versions(tmp_path):
    shutil.unpack_archive(SAMPLES / "project-2-units.zip", tmp_path / "units")
    project = Folder(tmp_path / "units")
    released = project.table(study="units")
    assert project.run(report=True) == 8
    runs = project.table(study="units").set_index(["problem", "method"])
    assert list(runs.status["beam_impossible"]) == ["infeasible"] * 2
    assert list(runs.status["beam_si"]) == ["optimal", "infeasible"]
    assert runs.f["sqrt_domain", "default"] == pytest.approx(4)
    bounds = project.table("bounds", "units").set_index("problem")
    assert bounds.f["beam_si"] == pytest.approx(7850 * 3 * (2e-7 * 12 / 27) ** 0.5, rel=1e-4)
    project.optlib("export", "units@2", tmp_path / "old", "--no-report")
    exported = Folder(tmp_path / "old").table(study="units")
    pd.testing.assert_frame_equal(exported[released.columns], released, check_exact=True)

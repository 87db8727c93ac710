"""The product as it is shipped."""

import os
import subprocess
import sys
import zipfile

import numpy as np

from tests.end_to_end.harness import ROOT, RUNS, Folder, assert_same_numbers


def test_the_wheel_runs_a_built_in_study_whose_archive_is_small_and_restores(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site packages")
    folder = Folder(tmp_path / "an empty folder")
    folder.in_full(PYTHONPATH=str(tmp_path / "site packages"))

    assert folder.run("newton-bracket", report=True) == 21
    log = (folder.root / "results/.store/work/logs/snakemake.log").read_text()
    assert "site packages/optlib/_bundled/" in log
    assert (folder.root / "reports/newton-bracket/report.pdf").read_bytes().startswith(b"%PDF")
    runs = folder.table(study="newton-bracket")
    assert np.allclose(runs[runs.problem == "crescent"].f, -6961.8139, atol=1e-3)
    assert round(runs[runs.problem == "sine_peaks"].f.max(), 6) == 0.095825

    assert folder.json("archive", "newton-bracket", "-o", "../a.zip")["bytes"] < 5e6
    assert folder.json("verify", "../a.zip", "--rerun")["solved_again"] == 21
    restored = Folder(tmp_path / "restored")  # and by the checkout, not by the wheel
    restored.optlib("restore", "../a.zip", ".")
    assert restored.run(report=True) == 0
    assert restored.page("newton-bracket") == folder.page("newton-bracket")


def test_plain_snakemake_builds_what_optlib_run_would(fresh, finished):
    snakemake = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "all"]
    done = subprocess.run(
        snakemake, cwd=fresh.root, env=os.environ | fresh.env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert sum(fresh.stored().values()) == RUNS
    assert_same_numbers(fresh, finished)
    (study,) = fresh.json("run", "--dry-run")["studies"]
    assert not (study["computed"] or study["writes_tables"] or study["writes_report"])

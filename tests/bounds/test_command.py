"""`optlib certify` and `optlib.certify`, as a user calls them."""

import json
import subprocess
import sys

import pytest
from pytest import approx

import optlib

PROBLEM = """
variables: {x: [-1, 2]}
let: {least: 0}
maximize: x^2
subject_to: [x >= least, x <= 1.5]
"""


@pytest.fixture
def command(tmp_path):
    (tmp_path / "square.yaml").write_text(PROBLEM)

    def run(*words):
        line = [sys.executable, "-m", "optlib", "certify", str(tmp_path / "square.yaml"), *words]
        return subprocess.run(line, capture_output=True, text=True)

    return run


def test_a_closed_gap_exits_with_0(command):
    done = command("--json")
    found = json.loads(done.stdout)
    assert (done.returncode, done.stderr, found["result"]) == (0, "", "global")
    assert [found["bound"], found["f"], *found["x"]] == approx([2.25, 2.25, 1.5], rel=1e-4)


def test_a_conflict_is_named_and_worded_as_evidence(command):
    done = command("--param", "least=1.75")
    assert done.returncode == 1
    assert "c1, c2" in done.stdout
    assert "not a proof" in done.stdout


def test_a_bad_time_limit_exits_with_2(command):
    done = command("--seconds=0")
    assert (done.returncode, done.stdout) == (2, "")
    assert "seconds must be" in done.stderr


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf"), None, "soon", True])
def test_a_bad_time_limit_raises(seconds):
    with pytest.raises(optlib.InputError, match="seconds"):
        optlib.certify("crescent", seconds)


def test_a_notebook_shows_a_certificate():
    found = optlib.certify("bowl", 60)
    assert isinstance(found, optlib.Certificate)
    assert "convexity" in found._repr_html_()


def test_without_fork_a_script_needs_no_guard_and_runs_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import optlib, optlib.bounds.certify\n"
        "optlib.bounds.certify.CAN_FORK = False\n"
        "print('begun', flush=True)\n"
        "problem = optlib.build_problem(variables={'x': (-3, 3)}, minimize='x^4/4 - x^3/3 - x^2')\n"
        "found = optlib.certify(problem, 60)\n"
        "print(found.result, round(found.f, 3))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("begun\nglobal -2.667\n", "")

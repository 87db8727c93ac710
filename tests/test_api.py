import numpy as np
import pytest

import optlib


def test_every_public_name_resolves():
    assert all(hasattr(optlib, name) for name in optlib.__all__)
    assert not hasattr(optlib, "judge")


@pytest.mark.parametrize("start", [None, [6, 7], np.array([6.0, 7.0]), {"x2": 7, "x1": 6}])
def test_solve_takes_a_start_in_any_usual_form(start):
    result = optlib.solve("polygon", start, penalty="bracket", r0=1)
    assert result.status == optlib.Status.OPTIMAL
    assert result.iterations[0].x == (6, 7)
    assert result.stages[0].x == pytest.approx((4, 5))  # 6(1 + r)/(1 + 2r) and 7 - 6r/(1 + 2r)


def test_check_judges_a_point():
    problem = optlib.load_problem("polygon")
    assert optlib.check(problem, [3, 4]).status == "optimal"
    assert optlib.check(problem, [6, 7]).violation == 6


def test_bad_input_raises(tmp_path):
    with pytest.raises(optlib.InputError, match="penalty"):
        optlib.solve("polygon", penalti="bracket")
    with pytest.raises(optlib.InputError, match="no results"):
        optlib.load_results("nothing", tmp_path)

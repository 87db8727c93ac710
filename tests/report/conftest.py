import pytest

from tests.report.studies import solve

STARTS = [[1, 3], [4, 1], [3, 3], [8, 4], [1, 1]]


@pytest.fixture(scope="session")
def peaks(tmp_path_factory):
    """A maximization with several optima, by a good method and by one that is cut short."""
    newton = {"penalty": "bracket", "line_search": "interval_halving", "bounds": "ignore"}
    methods = {"newton": newton, "hasty": {"penalty": "bracket", "max_evaluations": 3}}
    study = {"problems": ["sine_peaks"], "starts": STARTS, "methods": methods}
    return solve(tmp_path_factory.mktemp("peaks"), study)


@pytest.fixture(scope="session")
def peaks_report(peaks):
    return peaks.render()

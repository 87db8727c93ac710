"""A stored certificate is reused only while the code that made it is unchanged."""

from optlib.bundle import PACKAGE
from optlib.store.keys.own_code import reached_files
from optlib.store.keys.run_keys import certify_key
from optlib.store.keys.scans import Scans


class Files:
    """Stands in for the fingerprints, and gives the files in place of their digest."""

    def __init__(self, scans):
        self.own_code = lambda modules: reached_files(modules, scans)


def test_the_key_covers_all_that_bounds_a_problem(tmp_path):
    keyed = certify_key(10, Files(Scans(tmp_path / "cache.json")))["code"]
    for package in ("bounds", "scip", "intervals"):
        assert set((PACKAGE / package).glob("[!_]*.py")) <= keyed
    assert PACKAGE / "problem" / "sizes.py" in keyed

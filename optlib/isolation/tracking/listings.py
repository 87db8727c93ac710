"""The patterns and folders that runs have listed, so that a new file there is noticed."""

import glob
from collections.abc import Callable
from pathlib import Path

from optlib.digest import digest
from optlib.isolation.tracking.usage import CHANGED, UNTRACKED

_OUTPUT_FOLDERS = ("results", "reports")


def matches(pattern: str, root: Path) -> frozenset[str]:
    """The paths that match, without caches, editors' files and what optlib writes."""
    found = map(Path, glob.iglob(pattern, root_dir=root, recursive=True))  # noqa: PTH207
    return frozenset(
        path.as_posix()
        for path in found
        if path.parts
        and (path.parts[0] not in _OUTPUT_FOLDERS or pattern.startswith(path.parts[0]))
        and "__pycache__" not in path.parts
        and not path.name.endswith(("~", "#"))
        and not path.name.startswith("~$")
    )


def folders_of(pattern: str, root: Path) -> set[Path]:
    """Returns the folders in which a new entry may bring a new match."""
    above = (parent.as_posix() for parent in Path(pattern).parents if glob.has_magic(str(parent)))
    fixed = next(parent for parent in Path(pattern).parents if not glob.has_magic(str(parent)))
    return {root / fixed, *(root / name for way in above for name in matches(f"{way}/", root))}


def digest_of(names: frozenset[str]) -> str:
    return digest(sorted(names))


class Listings:
    def __init__(self, root: Path, is_made_by_runs: Callable[[Path], bool]) -> None:
        self._root, self._is_made_by_runs = root, is_made_by_runs
        self._first: dict[str, frozenset[str]] = {}
        self._unsettled: set[str] = set()
        self._of_outputs: set[str] = set()
        self.digests: dict[str, str] = {}  # as of the last `settle`

    def use(self, pattern: str) -> None:
        if pattern not in self._first:
            self._first[pattern] = matches(pattern, self._root)
        if pattern not in self._of_outputs:
            self._unsettled.add(pattern)

    def settle(self, has_programs: bool) -> bool:
        """Brings `digests` up to date, between two runs. Returns whether they have changed."""
        patterns, self._unsettled, is_changed = self._unsettled, set(), False
        for pattern in patterns:
            before = self.digests.pop(pattern, None)
            if state := self._state(pattern, has_programs):
                self.digests[pattern] = state
            is_changed |= state != before
        return is_changed

    def _state(self, pattern: str, has_programs: bool) -> str | None:
        """None if the runs only list what they have made."""
        first, now = self._first[pattern], matches(pattern, self._root)
        made = {name for name in first | now if self._is_made_by_runs(self._root / name)}
        if has_programs:
            made |= first ^ now
        if made:
            self._of_outputs.add(pattern)
            return UNTRACKED if (first | now) - made else None
        return digest_of(first) if now == first else CHANGED

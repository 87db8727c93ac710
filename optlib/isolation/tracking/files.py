"""Tells the files that runs read as input from those that they make for themselves."""

import hashlib
import stat
import time
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from optlib.isolation.places import may_be_input
from optlib.isolation.tracking.usage import ABSENT, CHANGED

# A file's time lags behind the clock: by a tick, or by more where a disk keeps whole seconds.
_TICK_NS, _SECOND_NS = 20_000_000, 10**9
# One evaluation may pass a file along a few programs.
_LONGEST_CHAIN = 5


class _State(NamedTuple):
    changed_ns: int
    size: int
    inode: int

    def is_since(self, time_ns: int) -> bool:
        lag = _TICK_NS if self.changed_ns % _SECOND_NS else 2 * _SECOND_NS
        return self.changed_ns + lag >= time_ns


def _state_of(path: Path) -> _State | None:
    """None unless it is a plain file."""
    try:
        status = path.stat()
    except OSError:
        return None
    changed = max(status.st_ctime_ns, min(status.st_mtime_ns, time.time_ns()))  # for Windows
    return _State(changed, status.st_size, status.st_ino) if stat.S_ISREG(status.st_mode) else None


class _Role(Enum):
    """What a file is presumed to be."""

    INPUT = auto()
    HANDED_OVER = auto()  # to a program or a library: an input, if they leave it as it is
    OUTPUT = auto()  # of a program, because it changed after one was started


@dataclass
class _File:
    role: _Role
    state: _State | None
    programs_before: int  # how many had been started when it was first seen in this state
    is_new: bool  # it was made or changed after the worker began, and before its first use
    uses: int = 1
    changes: int = 0  # since its first use
    checksum: str | None = None
    outlived_programs: bool = False

    @property
    def is_output(self) -> bool:
        if self.role is _Role.OUTPUT:  # unless programs leave it as it is, time after time
            return self.changes > 0 or not self.outlived_programs
        if self.is_new and self.state is None:  # it has come and gone
            return True
        # Nobody edits a file between nearly all calls. A library may open it thrice in each.
        return self.changes + self.is_new >= 3 and 4 * self.changes >= self.uses


class InputFiles:
    """A file's state is noted before it is read, so an edit at any later moment shows."""

    def __init__(self, root: Path) -> None:
        self._root, self._began_ns = root, time.time_ns()
        self._files: dict[Path, _File] = {}
        self._own: set[Path] = set()  # the files and folders that Python has written here
        self._unsettled: set[Path] = set()
        self._programs, self._first_program_ns = 0, 0
        self.checksums: dict[Path, str] = {}  # of the inputs, as of the last `settle`

    def program_starts(self) -> None:
        self._programs += 1
        self._first_program_ns = self._first_program_ns or time.time_ns()

    def write(self, path: Path) -> None:
        self._own.add(path)
        if self._files.pop(path, None):
            self._unsettled.add(path)

    def is_made_by_runs(self, path: Path) -> bool:
        if self._is_own(path) or self.is_rewritten(path):
            return True
        return self._may_be_a_programs(_state_of(path))

    def is_rewritten(self, path: Path) -> bool:
        """Whether a program or compiled code has written it more than once."""
        file = self._files.get(path)
        return bool(file and file.changes and file.is_output)

    def use(self, path: Path, is_read: bool = True, may_be_absent: bool = False) -> None:
        """Unless `is_read`, the path is handed to somebody who may as well write there."""
        if file := self._files.get(path):
            self._compare(path, file)
            file.uses += 1
            file.outlived_programs = self._programs - file.programs_before > _LONGEST_CHAIN
            if is_read and file.role is _Role.HANDED_OVER:
                file.role = _Role.INPUT
            if file.checksum in (None, CHANGED):
                self._unsettled.add(path)
            return
        if self._is_own(path) or not may_be_input(path, self._root):
            return
        state = _state_of(path)
        if state is None and (not may_be_absent or path.exists()):
            return
        role = _Role.INPUT if is_read else _Role.HANDED_OVER
        role = _Role.OUTPUT if self._may_be_a_programs(state) else role
        is_new = bool(state and state.is_since(self._began_ns))
        self._files[path] = _File(role, state, self._programs, is_new)
        self._unsettled.add(path)

    def settle(self) -> bool:
        """Brings `checksums` up to date, between two runs. Returns whether they have changed."""
        paths, self._unsettled, is_changed = self._unsettled, set(), False
        for path in list(paths):  # the user's threads may still add to it
            checksum = self._checksum(path) if path in self._files else None
            is_changed |= checksum != self.checksums.pop(path, None)
            if checksum:
                self.checksums[path] = checksum
        return is_changed

    def _checksum(self, path: Path) -> str | None:
        """None for a file that is no input."""
        file = self._files[path]
        self._compare(path, file)
        if file.role is _Role.HANDED_OVER:
            file.role = _Role.INPUT
        if not file.checksum and not file.is_output:
            file.checksum = _sha256(path) if file.state else ABSENT
            self._compare(path, file)  # it may have changed while we read it
        return None if file.is_output else file.checksum

    def _compare(self, path: Path, file: _File) -> None:
        """Notes the file's present state, and what follows if that is another."""
        state = _state_of(path)
        if state == file.state:
            return
        file.changes += 1
        was_awaited = file.role is _Role.INPUT and file.state is None and self._programs
        if file.role is _Role.HANDED_OVER or was_awaited:
            file.role, file.changes = _Role.OUTPUT, 0
        file.state, file.programs_before, file.outlived_programs = state, self._programs, False
        file.checksum = None if file.role is _Role.OUTPUT else CHANGED

    def _is_own(self, path: Path) -> bool:
        return path in self._own or not self._own.isdisjoint(path.parents)

    def _may_be_a_programs(self, state: _State | None) -> bool:
        return bool(self._programs and state and state.is_since(self._first_program_ns))


def _sha256(path: Path) -> str | None:
    try:
        with path.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError:
        return None

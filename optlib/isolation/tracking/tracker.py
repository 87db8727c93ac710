"""Listens to what the user's code does, through Python's audit events."""

import functools
import glob
import os
import re
import sys
import threading
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from optlib.isolation.places import is_installed, may_be_input, name_from
from optlib.isolation.tracking.callers import calls, is_incidental
from optlib.isolation.tracking.commands import commands_in
from optlib.isolation.tracking.environment import watch_environment
from optlib.isolation.tracking.files import InputFiles
from optlib.isolation.tracking.listings import Listings, matches
from optlib.isolation.tracking.shared_files import SharedFiles
from optlib.isolation.tracking.usage import WHOLE_ENVIRONMENT, Usage

# These open data files in compiled code, and tell Python nothing of it.
_COMPILED_READERS = (
    *("cv2", "duckdb", "fiona", "gmsh", "h5py", "matlab", "mujoco", "netCDF4"),
    *("osgeo", "pyogrio", "rasterio", "tables", "vtk", "vtkmodules"),
)
# These do so too, but first pass each path through `os.path.expanduser`.
_TABLE_LIBRARIES = ("pandas", "polars", "pyarrow", "xarray")
# In the names of their functions, such as `read_parquet`.
_READS = re.compile(r"(^|\.)(read|scan_|open_|load_|dataset$)|^Parquet(File|Dataset)")
_WRITES = re.compile(r"(^|\.)(write|to_|sink_)|Writer")
_FOR_PEOPLE = (".log", ".png", ".jpg", ".svg", ".pdf", ".html")  # no program gets its point there
_REPLACES = os.O_WRONLY | os.O_TRUNC | os.O_APPEND | os.O_EXCL
_NO_FOLDER = (None, -1)  # as the argument `dir_fd`


class Tracker:
    """It cannot be removed, so it is for a process that ends with its work."""

    def __init__(
        self,
        root: Path,
        shared: SharedFiles | None = None,
        known: Collection[str] = (),
        follows_programs: bool = True,
    ) -> None:
        """`known` are the absolute paths of files that need no tracking, since a key covers them.

        With `follows_programs`, the files that a command line names may be inputs.
        """
        self._root, self._shared, self._follows_programs = root, shared, follows_programs
        self._known = known
        self._files = InputFiles(root)
        self._listings = Listings(root, self._files.is_made_by_runs)
        self._environment: set[str] = set()
        self._programs: set[str] = set()
        self._compiled: set[str] = set()
        self._written: set[Path] = set()
        self._read_back: set[Path] = set()
        self._temporary: set[Path] = set()  # folders that no other process knows
        self._usage, self._counts = Usage(), (0, 0, 0, 0)
        self._thread = threading.local()
        self._listeners: dict[str, Callable[..., None]] = {
            "open": self._open,
            "exec": self._run_code,
            "import": self._import,
            "ctypes.dlopen": self._load_library,
            "sqlite3.connect": lambda name: self._use(_database_file(name), is_read=False),
            "tempfile.mkdtemp": lambda name: self._temporary.add(_absolute(name)),
            "os.rmdir": lambda name, _: self._temporary.discard(_absolute(name)),
            "os.mkdir": self._make_folder,
            "os.remove": self._remove,
            "os.rename": self._rename,
            "os.listdir": self._list_folder,
            "os.scandir": self._list_folder,
            "glob.glob/2": lambda pattern, _, folder, __: self._list(folder, pattern),
            "pathlib.Path.glob": self._list,
            "pathlib.Path.rglob": lambda folder, pattern: self._list(folder, f"**/{pattern}"),
            "subprocess.Popen": lambda _, words, folder, __: self._start(words, folder),
            "os.system": lambda line: self._start(os.fsdecode(line)),
            "os.posix_spawn": lambda _, words, __: self._start(words),
            "os.spawn": lambda _, __, words, ___: self._start(words),
            "os.fork": lambda: self._start([sys.executable]),
        }
        is_installed("")  # its first call reads files
        watch_environment(self._environment)
        self._watch_paths_for_compiled_code()
        sys.addaudithook(self._hear)

    def usage(self) -> Usage:
        """Returns all that was used so far: the very same object, if nothing is new."""
        self._thread.is_deaf = True
        try:
            is_new = self._files.settle() | self._listings.settle(bool(self._programs))
            shared = self.shared_files()
        finally:
            self._thread.is_deaf = False
        counts = len(self._environment), len(self._programs), len(self._compiled), len(shared)
        if is_new or counts != self._counts:
            self._counts = counts
            for_programs = {WHOLE_ENVIRONMENT} if self._programs else set()  # they get it anyway
            self._usage = Usage(
                reads={name_from(self._root, p): sha for p, sha in self._files.checksums.items()},
                listings=dict(self._listings.digests),
                environment=tuple(sorted(self._environment - for_programs)),
                programs=tuple(sorted(self._programs)),
                compiled=tuple(sorted(self._compiled)),
                shared_files=tuple(shared),
            )
        return self._usage

    def shared_files(self) -> list[str]:
        """Returns the files that another job has written too, unless nothing can have read them."""
        if not self._shared:
            return []
        self._shared.check()
        has_unseen_readers = bool(self._programs or self._compiled)
        return sorted(
            name_from(self._root, path)
            for path in self._shared.found
            if path in self._read_back or (has_unseen_readers and path.suffix not in _FOR_PEOPLE)
        )

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in self._listeners:
            self._tell(self._listeners[event], *arguments)

    def _tell(self, listener: Callable[..., None], *arguments: Any) -> None:
        if getattr(self._thread, "is_deaf", False):
            return
        self._thread.is_deaf = True
        try:
            listener(*arguments)
        except (OSError, TypeError, ValueError):  # no path, which the user's own call will find
            pass
        finally:
            self._thread.is_deaf = False

    def _open(self, name: Any, mode: str | None, flags: int) -> None:
        if isinstance(name, int) or name in self._known or is_installed(os.fsdecode(name)):
            return
        if flags & _REPLACES:
            self._write(_absolute(name), may_clash=not flags & (os.O_APPEND | os.O_EXCL))
        else:  # `os.open` has no mode, and its name may start from any folder
            self._use(name, is_read=not flags & os.O_RDWR, may_be_absent=mode is not None)

    def _use(self, name: Any, is_read: bool = True, may_be_absent: bool = False) -> None:
        path = _absolute(name)
        if str(path) in self._known or self._is_temporary(path):
            return
        self._files.use(path, is_read, may_be_absent)
        if self._files.is_rewritten(path):
            self._write_shared(path)
        if is_read and path in self._written:
            self._read_back.add(path)

    def _write(self, path: Path, may_clash: bool) -> None:
        if self._is_temporary(path):  # there may be millions, so none is remembered
            return
        self._files.write(path)
        if may_clash:
            self._write_shared(path)

    def _is_temporary(self, path: Path) -> bool:
        return bool(self._temporary) and not self._temporary.isdisjoint([path, *path.parents])

    def _write_shared(self, path: Path) -> None:
        if self._shared and (path in self._written or self._may_carry_points(path)):
            self._written.add(path)
            self._shared.write(path)

    def _may_carry_points(self, path: Path) -> bool:
        """Workers may well share a library's cache, or a device."""
        is_near = path.is_relative_to(self._root) or path.is_relative_to("/dev/shm")
        return (is_near and "__pycache__" not in path.parts) or may_be_input(path, self._root)

    def _make_folder(self, name: Any, _: int, folder: int | None) -> None:
        if folder in _NO_FOLDER and not os.path.lexists(name):
            self._write(_absolute(name), may_clash=False)

    def _remove(self, name: Any, folder: int | None) -> None:
        if folder in _NO_FOLDER:
            self._write(_absolute(name), may_clash=True)

    def _rename(self, old: Any, new: Any, old_folder: int | None, new_folder: int | None) -> None:
        self._remove(old, old_folder)
        if new_folder in _NO_FOLDER:
            self._write(_absolute(new), may_clash=True)

    def _run_code(self, code: Any) -> None:
        """A module's source is not opened if its bytecode is cached."""
        file = getattr(code, "co_filename", "<")
        if not file.startswith("<") and not is_installed(file):
            self._use(file)

    def _import(self, module: str, file: str | None, *_: object) -> None:
        """`file` is given for a compiled module only."""
        if module in _COMPILED_READERS:
            self._compiled.add(module)
        elif file and not is_installed(file):
            self._use(file)
            self._compiled.add(Path(file).name)

    def _load_library(self, name: Any) -> None:
        if name and may_be_input(path := _absolute(name), self._root) and path.is_file():
            self._use(path)
            self._compiled.add(path.name)

    def _list_folder(self, name: Any) -> None:
        is_part_of_glob = any("glob" in f"{c.package} {c.function}" for c in calls() if c.package)
        if not isinstance(name, int) and not is_part_of_glob:
            self._list(name, "*")

    def _list(self, folder: Any, pattern: Any) -> None:
        base = _absolute(folder or ".")
        whole = _absolute(Path(glob.escape(str(base)), os.fsdecode(pattern)))
        is_foreign = may_be_input(whole, self._root) and not self._files.is_made_by_runs(whole)
        if is_foreign and not self._is_temporary(whole) and not is_incidental():
            self._listings.use(name_from(Path(glob.escape(str(self._root))), whole))

    def _start(self, words: Any, folder: Any = None) -> None:
        if is_incidental():
            return
        line = os.fsdecode(words) if isinstance(words, str | bytes | os.PathLike) else words
        for command in commands_in(line, _absolute(folder or "."), self._root):
            self._programs.add(command.program)
            for path in command.code if self._follows_programs else ():
                self._use(path)
            for path in command.arguments if self._follows_programs else ():
                self._use(path, is_read=False)
        self._files.program_starts()

    def _watch_paths_for_compiled_code(self) -> None:
        expand = os.path.expanduser

        @functools.wraps(expand)
        def expanduser(path: Any) -> Any:
            expanded = expand(path)
            self._tell(self._hand_over, expanded)
            return expanded

        os.path.expanduser = expanduser

    def _hand_over(self, name: Any) -> None:
        stack = list(calls())
        if not stack or stack[0].package not in _TABLE_LIBRARIES or is_incidental():
            return
        functions = (call.function for call in reversed(stack) if call.package in _TABLE_LIBRARIES)
        asked = next((f for f in functions if _READS.search(f) or _WRITES.search(f)), "")
        path = _absolute(name)
        if _WRITES.search(asked):
            self._write(path, may_clash=False)
        elif not _READS.search(asked):
            self._use(path, is_read=False)
        elif path.is_dir():  # a data set in several files
            self._list(path, "**/*")
            for file in matches("**/*", path):
                self._use(path / file)
        else:
            self._use(path)


def _absolute(name: Any) -> Path:
    """Links are not followed, so one that leads elsewhere later counts as a change."""
    return Path(os.path.abspath(os.fsdecode(name)))  # noqa: PTH100


def _database_file(name: Any) -> str:
    return re.sub(r"^file:(.*?)(\?.*)?$", r"\1", os.fsdecode(name))

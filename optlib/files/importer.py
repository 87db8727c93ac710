"""Runs a user's file as a module, with the modules beside it in a package of their own.

Nothing is added to `sys.path`, so two folders can each have a `helper.py`. Sources are compiled
anew, so no `__pycache__` is written or believed.
"""

import builtins
import functools
import importlib
import importlib.abc
import importlib.machinery
import importlib.util
import itertools
import re
import sys
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType

from optlib.files.trust import require_trusted

LIBRARY_FOLDERS = ("site-packages", "dist-packages")
_PREFIX = "_optlib_code_"
_serial_numbers = itertools.count(1)
_packages: dict[Path, "_LocalPackage"] = {}
_lock = threading.RLock()
_ever_added: set[str] = set()  # to sys.path, by users' files


def load_module(file: Path) -> ModuleType:
    with _lock:
        package = _packages.get(file)
        if package is None or not package.is_current():
            require_trusted(file)
            package = _packages[file] = _LocalPackage(file)
        try:
            return sys.modules.get(package.main) or package.load()
        except BaseException:
            package._leave_path()
            sys.meta_path.remove(_packages.pop(file))
            raise


def forget_modules() -> None:
    """Each file runs anew when it is next loaded, and so reads today's data."""
    with _lock:
        for package in _packages.values():  # or each old copy of its data would stay in memory
            sys.modules.pop(package.main, None)
            vars(sys.modules[package.name]).pop(package.main.rpartition(".")[2], None)
        _packages.clear()


def is_users_module(name: str) -> bool:
    return name.startswith(_PREFIX)


def own_search_path() -> list[str]:
    """Returns `sys.path` without what users' files have added, as a new process has it."""
    return [folder for folder in sys.path if folder not in _ever_added]


def without_package_names(message: str) -> str:
    """Python's messages should name a module as the user does."""
    return re.sub(rf"{_PREFIX}\d+\.?", "", message)


class _LocalPackage(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """One version of a file and of the local modules it imports."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.name = f"{_PREFIX}{next(_serial_numbers)}"
        self.main = f"{self.name}.{file.stem.replace('.', '_')}"
        self.sources: dict[Path, bytes] = {}
        self._added_path: list[str] = []  # by the user's code, to sys.path
        self._found_there: dict[str, ModuleType] = {}
        self._is_local = functools.cache(self._lies_in_folder)
        self.importlib = ModuleType("importlib")  # the same, but it finds local modules too
        vars(self.importlib).update(import_module=self.import_module, __getattr__=_from_importlib)
        self.builtins = {**vars(builtins), "__import__": self.import_}
        root = sys.modules[self.name] = ModuleType(self.name)
        root.__path__ = [str(file.parent)]
        sys.meta_path.insert(0, self)

    def load(self) -> ModuleType:
        """What an earlier file has found through sys.path must not stand in for this one's."""
        for other in sys.meta_path:
            if isinstance(other, _LocalPackage):
                other._leave_path()
        path_before, modules_before = set(sys.path), set(sys.modules)
        wrote_no_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            return importlib.import_module(self.main)
        finally:
            sys.dont_write_bytecode = wrote_no_bytecode
            added = [folder for folder in sys.path if folder not in path_before]
            _ever_added.update(added)
            self._added_path = [f for f in added if not set(LIBRARY_FOLDERS) & set(Path(f).parts)]
            folders = {Path(folder).absolute() for folder in self._added_path}
            for name in set(sys.modules) - modules_before if folders else ():
                file = Path(getattr(sys.modules[name], "__file__", None) or "").absolute()
                top = name.partition(".")[0]
                is_there = any(
                    file.is_relative_to(f / top) or file == f / f"{top}.py" for f in folders
                )
                if is_there and file.suffix == ".py":
                    self._found_there[name] = sys.modules[name]
                    self.sources[file] = file.read_bytes()

    def _leave_path(self) -> None:
        sys.path[:] = [folder for folder in sys.path if folder not in self._added_path]
        for name, module in self._found_there.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]

    def is_current(self) -> bool:
        """By content: a quick edit can leave both size and time stamp as they were."""
        try:
            return all(path.read_bytes() == source for path, source in self.sources.items())
        except OSError:
            return False

    def import_(
        self,
        name: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        """What `import` means in the user's modules, whenever the statement runs."""
        top = name.partition(".")[0]
        if level or not self._is_local(top):
            if self._added_path:  # another file may have been loaded since
                sys.path[:0] = [folder for folder in self._added_path if folder not in sys.path]
                sys.modules.update(self._found_there)
            module = builtins.__import__(name, globals, locals, fromlist, level)
            return self.importlib if module is importlib else module
        module = builtins.__import__(f"{self.name}.{name}", fromlist=fromlist)
        return module if fromlist else sys.modules[f"{self.name}.{top}"]

    def import_module(self, name: str, package: str | None = None) -> ModuleType:
        is_local = not name.startswith(".") and self._is_local(name.partition(".")[0])
        return importlib.import_module(f"{self.name}.{name}" if is_local else name, package)

    def _lies_in_folder(self, name: str) -> bool:
        """As for a script: the folder comes first, but a bare directory comes last."""
        if name == "optlib" or name in sys.builtin_module_names:
            return False
        place = self.file.parent / name
        if _source_at(place):
            return True
        if not place.is_dir():
            return False
        installed = importlib.util.find_spec(name)
        return installed is None or installed.origin is None

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        package, *parts = fullname.split(".")
        if package != self.name:
            return None
        source = (
            self.file if fullname == self.main else _source_at(self.file.parent.joinpath(*parts))
        )
        if source is None:
            return None  # Python's own finder deals with bare directories
        folders = [str(source.parent)] if source.name == "__init__.py" else None
        return importlib.util.spec_from_file_location(
            fullname, source, loader=self, submodule_search_locations=folders
        )

    def exec_module(self, module: ModuleType) -> None:
        path = Path(str(module.__file__))
        source = self.sources[path] = path.read_bytes()
        vars(module)["__builtins__"] = self.builtins
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))


def _source_at(place: Path) -> Path | None:
    candidates = (place / "__init__.py", place.with_name(f"{place.name}.py"))
    return next((path for path in candidates if path.is_file()), None)


def _from_importlib(name: str) -> object:
    return getattr(importlib, name)

"""Pickles the user's own code by value, with what cloudpickle leaves out of that.

Stored pickles name `FrozenImports` and the functions called `rebuild_...`, so those must stay.
"""

import builtins
import contextlib
import dis
import functools
import importlib.util
import operator
import os
import re
import sys
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

import cloudpickle

from optlib.files.code import describe_exception

_CACHED_FUNCTION = type(functools.cache(len))
_OF_THE_IMPORT_SYSTEM = ("__builtins__", "__cached__", "__loader__", "__spec__")


class OwnCode(contextlib.ExitStack):
    """While it is open, cloudpickle takes the user's modules by value, and libraries by name."""

    def __init__(self, is_library: Callable[[str], bool]) -> None:
        super().__init__()
        self._is_library = is_library
        self._register_loaded()

    def is_own(self, module: object) -> bool:
        if not isinstance(module, types.ModuleType):
            return False
        if file := vars(module).get("__file__"):
            return str(file).endswith(".py") and not self._is_library(file)
        folders = _folders_of(module)  # of a package without __init__.py
        return bool(folders) and all(
            f.is_dir() and not self._is_library(f"{f}{os.sep}") for f in folders
        )

    def imported_by(self, function: types.FunctionType) -> dict[str, types.ModuleType | str]:
        """Returns the user's modules that its body imports, and loads those that are not yet.

        A module that cannot be loaded gives its error, to be raised if the import is ever reached.
        """
        load = cast(Any, function).__builtins__["__import__"]
        namespace = function.__globals__
        found: dict[str, types.ModuleType | str] = {}
        for name, names, level in imports_in(function.__code__):
            whole = name
            try:
                whole = _whole_name(name, namespace, level)
                if self._may_be_own(top := whole.partition(".")[0]):
                    found[whole] = load(name, namespace, None, names or ("__name__",), level)
                    if not names:  # `import a.b` gives a
                        found[top] = load(name, namespace, None, (), level)
            except ImportError:  # the function will meet the same error, and may expect it
                continue
            except (Exception, SystemExit) as error:
                found[whole] = f"{whole} cannot be loaded: {describe_exception(error)}"
        if found:
            self._register_loaded()
        return {name: m for name, m in found.items() if isinstance(m, str) or self.is_own(m)}

    def _may_be_own(self, top: str) -> bool:
        """A library is not loaded only to find that it is one."""
        if top in sys.modules:
            return self.is_own(sys.modules[top])
        spec = importlib.util.find_spec(top)
        return not (spec and spec.origin and self._is_library(spec.origin))

    def _register_loaded(self) -> None:
        registered = cloudpickle.list_registry_pickle_by_value()
        for name, module in list(sys.modules.items()):
            if self.is_own(module) and vars(module).get("__name__") == name not in registered:
                cloudpickle.register_pickle_by_value(module)
                self.callback(cloudpickle.unregister_pickle_by_value, module)


class Pickler(cloudpickle.Pickler):
    def __init__(self, file: IO[bytes], own: OwnCode) -> None:
        super().__init__(file)
        self.own, self._imports = own, FrozenImports()

    def reducer_override(self, item: Any) -> Any:
        for name in ("environ", "environb"):  # its values may be secret
            if item is getattr(os, name, os.environ):
                return getattr, (os, name)
        if isinstance(item, types.ModuleType) and self.own.is_own(item):
            # It is filled afterwards, because two modules may import each other.
            names = {k: v for k, v in vars(item).items() if k not in _OF_THE_IMPORT_SYSTEM}
            if "__path__" in names:
                names["__path__"] = list(map(str, _folders_of(item)))
            return rebuild_module, (item.__name__,), names
        if isinstance(item, _CACHED_FUNCTION) and not self._is_a_librarys(item):
            return rebuild_cached_function, (item.__wrapped__, item.cache_parameters())
        if type(item) is functools.cached_property:  # it holds a lock
            return rebuild_cached_property, (item.func, item.attrname)
        reduced = super().reducer_override(item)
        if reduced is NotImplemented:
            return reduced
        if isinstance(item, types.FunctionType):
            make, arguments, state, _, _, fill = reduced
            with_modules = fill, state, self._imports, self.own.imported_by(item)
            making = make, arguments, self._imports
            return rebuild_function, making, with_modules, None, None, rebuild_state
        if isinstance(item, type):
            # With cloudpickle's number for the class, thawing would overwrite the notebook's own.
            arguments = tuple(None if _is_random_id(part) else part for part in reduced[1])
            return reduced[0], arguments, *reduced[2:]
        return reduced

    def _is_a_librarys(self, function: Any) -> bool:
        """Whether another process can find it by its name."""
        module = sys.modules.get(function.__module__)
        if function.__module__ == "__main__" or self.own.is_own(module):
            return False
        with contextlib.suppress(AttributeError):
            return operator.attrgetter(function.__qualname__)(module) is function
        return False


class FrozenImports:
    """What `import` means in thawed functions: the frozen modules come first.

    They stay out of `sys.modules`, where they would hide the notebook's present ones.
    """

    def __init__(self) -> None:
        self.modules: dict[str, Any] = {}  # or why one could not be loaded
        self.builtins = {**vars(builtins), "__import__": self._import}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return FrozenImports, ()

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> types.ModuleType:
        whole = _whole_name(name, globals, level)
        if isinstance(self.modules.get(whole), str):
            raise ImportError(self.modules[whole])
        if whole in self.modules:
            return self.modules[whole if fromlist else whole.partition(".")[0]]
        return builtins.__import__(name, globals, locals, fromlist, level)


def rebuild_module(name: str) -> types.ModuleType:
    return types.ModuleType(name)


def rebuild_cached_function(function: Callable[..., Any], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def rebuild_cached_property(function: Callable[..., Any], name: str | None) -> object:
    cached = functools.cached_property(function)
    cached.attrname = name
    return cached


def rebuild_function(make: Any, arguments: tuple[Any, ...], imports: FrozenImports) -> object:
    """A function takes its built-ins from its globals at the moment when it is made."""
    made = make(*arguments)
    made.__globals__["__builtins__"] = imports.builtins
    return types.FunctionType(made.__code__, made.__globals__, None, None, made.__closure__)


def rebuild_state(function: types.FunctionType, with_modules: tuple[Any, ...]) -> None:
    fill, state, imports, modules = with_modules
    fill(function, state)
    function.__globals__["__builtins__"] = imports.builtins  # for the functions that it defines
    imports.modules.update(modules)


class Import(NamedTuple):
    name: str
    names: tuple[str, ...] | None  # after `from ... import`
    level: int  # the number of leading dots


def imports_in(code: types.CodeType) -> Iterator[Import]:
    """Yields its import statements, and those of the functions that it defines."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for place, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            yield Import(step.argval, steps[place - 1].argval, steps[place - 2].argval)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from imports_in(constant)


def _folders_of(package: types.ModuleType) -> list[Path]:
    try:
        return list(map(Path, vars(package).get("__path__") or ()))
    except (KeyError, TypeError):  # its parent is gone, or it only poses as a package
        return []


def _whole_name(name: str, namespace: Any, level: int) -> str:
    if not level:
        return name
    return importlib.util.resolve_name("." * level + name, namespace.get("__package__"))


def _is_random_id(part: object) -> bool:
    return isinstance(part, str) and bool(re.fullmatch("[0-9a-f]{32}", part))

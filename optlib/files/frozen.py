"""Objects of a notebook, frozen with all that they use, so that another process can have them.

The user's own code is frozen as it is in memory, even if it was imported from a file: that file may
have changed since. Installed libraries are only named.
"""

import hashlib
import io
import pickle
import pickletools
import sys
import types
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optlib.errors import InputError, Location
from optlib.files.importer import is_users_module, without_package_names
from optlib.files.pickling import OwnCode, Pickler, imports_in

# Compiled code is particular to a version of Python.
_HEADER = f"optlib frozen object, format 1, Python {sys.version_info[0]}.{sys.version_info[1]}"
_OF_CODE = (
    *("code", "consts", "names", "varnames", "freevars", "cellvars", "exceptiontable", "flags"),
    *("argcount", "posonlyargcount", "kwonlyargcount"),
)


@dataclass(frozen=True)
class Frozen:
    content: bytes
    digest: str  # the same after a cell is run again, or the kernel restarted
    libraries: list[str]  # the top-level modules that it needs


def freeze(thing: object, what: str, is_library: Callable[[str], bool]) -> Frozen:
    content = io.BytesIO()
    try:
        with OwnCode(is_library) as own:
            loaded = None
            # An import in a function's body may add a module to a package that we have passed.
            while loaded != len(sys.modules):
                loaded, digester = len(sys.modules), _Digester(own)
                digest = digester.digest(thing)
            Pickler(content, own).dump(thing)
    except Exception as error:
        raise InputError(
            f"{what} cannot be passed to another process: {error}",
            "It uses something like an open file, a lock or a connection. Open that inside it.",
        ) from None
    tops = {name.partition(".")[0] for name in digester.libraries}
    libraries = sorted(tops - {*sys.stdlib_module_names, "__main__", ""})
    return Frozen(f"{_HEADER}\n".encode() + content.getvalue(), digest, libraries)


def thaw(file: Path) -> Any:
    """Stored files call this by name, so it must stay."""
    header, _, content = file.read_bytes().partition(b"\n")
    if header != _HEADER.encode():
        raise InputError(
            f"this is an {header[:80].decode(errors='replace')}, which this Python cannot load",
            "Use that version of Python, or run the notebook again.",
            Location(file),
        )
    return pickle.loads(content)


def texts_in_frozen(file: Path) -> list[str]:
    """Returns all of its strings, without thawing it."""
    steps = pickletools.genops(file.read_bytes().partition(b"\n")[2])
    return [argument for _, argument, _ in steps if isinstance(argument, str)]


class _Digester(Pickler):
    """Takes in all that would be frozen, less what differs by chance: places and sets' orders."""

    def __init__(self, own: OwnCode, is_for_sorting: bool = False) -> None:
        self._stream = io.BytesIO()
        super().__init__(self._stream, own)
        self._is_for_sorting = is_for_sorting
        self.libraries: set[str] = set()

    def digest(self, thing: object) -> str:
        self.dump(thing)
        return hashlib.sha256(_HEADER.encode() + self._stream.getvalue()).hexdigest()

    def persistent_id(self, item: Any) -> object:
        if type(item) is str:
            text = without_package_names(item) if is_users_module(item) else item
            return sys.intern(text)  # equal texts may or may not be one object
        if not isinstance(item, set | frozenset):
            return None
        if (plain := _as_text(item)) is not None:
            return plain
        if self._is_for_sorting:  # its members may lead back to the set that is being sorted
            return len(item)
        members = sorted(item, key=lambda m: _as_text(m) or _Digester(self.own, True).digest(m))
        return [type(item), members, getattr(item, "__dict__", None)]

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, types.CodeType):
            self.libraries.update(found.name for found in imports_in(item) if not found.level)
            return tuple, ([getattr(item, f"co_{name}") for name in _OF_CODE],)
        reduced = super().reducer_override(item)
        if isinstance(item, types.ModuleType):
            self.libraries.add(item.__name__)
        elif reduced is NotImplemented:
            self.libraries.add(str(getattr(item, "__module__", None) or type(item).__module__))
        return reduced


def _as_text(item: Any) -> str | None:
    """Returns a text that tells it from any other value, if it is made of plain ones alone."""
    if type(item) in (str, bytes, int, float, complex, bool, type(None)):
        return repr(item)
    if type(item) not in (tuple, set, frozenset):
        return None
    texts = [text for member in item if (text := _as_text(member)) is not None]
    if len(texts) < len(item):
        return None
    return f"{type(item).__name__}({', '.join(texts if type(item) is tuple else sorted(texts))})"

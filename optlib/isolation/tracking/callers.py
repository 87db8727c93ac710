"""Finds out from the stack on whose behalf something is done."""

import functools
import sys
from collections.abc import Iterator
from typing import NamedTuple

from optlib.isolation.places import is_installed

_is_installed = functools.cache(is_installed)


class Call(NamedTuple):
    package: str  # "optlib", a library's top-level name, or "" for the user's own code
    function: str


def calls() -> Iterator[Call]:
    """The calls in progress, from the innermost to the first of the user's code or of optlib."""
    frame = sys._getframe()
    while caller := frame.f_back:
        frame = caller
        module, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
        if module.startswith(__package__):
            continue
        is_library = file.startswith("<frozen ") or _is_installed(file)
        call = Call(module.partition(".")[0] if is_library else "", frame.f_code.co_qualname)
        yield call
        if call.package in ("", "optlib"):
            return


def is_incidental() -> bool:
    """Whether optlib does this for itself, or a library does it to load or to learn its machine."""
    packages = {call.package for call in calls()}
    if packages & {"importlib", "pkgutil", "platform", "ctypes", "uuid"}:
        return True
    return packages - sys.stdlib_module_names == {"optlib"}

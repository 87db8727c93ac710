"""Notices the names of the environment variables that the user's code reads. Never the values."""

import os
from collections.abc import Iterator
from typing import Any

from optlib.isolation.tracking.callers import calls
from optlib.isolation.tracking.usage import WHOLE_ENVIRONMENT

# Those of `os.getenv`, `os.environ.get`, `os.path.expandvars` and their like.
_GO_BETWEENS = ("os", "collections", "_collections_abc", "posixpath", "ntpath")


def watch_environment(names: set[str]) -> None:
    """From now on, adds each name to `names`. What libraries read for themselves does not count."""
    copied: set[object] = set()  # a copy goes on to read each of these once
    own: set[object] = set()

    class Watched(type(os.environ)):  # type: ignore[misc]
        def __getitem__(self, key: Any) -> Any:
            if key not in names and key not in own and _is_asked_by_user():
                if key in copied:
                    copied.discard(key)
                elif isinstance(key, str | bytes):
                    names.add(os.fsdecode(key))
            return super().__getitem__(key)

        def __setitem__(self, key: Any, value: Any) -> None:
            super().__setitem__(key, value)
            if _is_asked_by_user():  # what a library sets may come from a hidden file, such as .env
                own.add(key)

        def __iter__(self) -> Iterator[Any]:
            if _is_asked_by_user():
                names.add(WHOLE_ENVIRONMENT)
                copied.update(super().__iter__())
            return super().__iter__()

    for environment in (os.environ, getattr(os, "environb", os.environ)):
        environment.__class__ = Watched


def _is_asked_by_user() -> bool:
    for call in calls():
        if call.package not in _GO_BETWEENS or call.function == "expanduser":
            return not call.package
    return False

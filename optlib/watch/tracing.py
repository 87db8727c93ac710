"""Notices each file and folder that this process looks at, whether or not it is there.

So the watch needs no list of the kinds of input, and a study that fails to load has still told it
which files to wait for.
"""

import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from optlib.isolation.places import is_installed, is_of_the_system
from optlib.pipeline.editors import is_editors_file
from optlib.store.project import Project
from optlib.watch.sightings import OUTPUT_FOLDERS, Look, content, kind, listing

_WRITING = os.O_WRONLY | os.O_RDWR
# Python raises no audit event for these. On Windows, the last three do without the first two.
_UNAUDITED = ((os, "stat"), (os, "lstat"), *((os.path, f) for f in ("isfile", "isdir", "exists")))


class Tracer:
    """Its hook cannot be removed, so it is for a process that ends after one run."""

    def __init__(
        self,
        project: Project,
        on_look: Callable[[Look, object], None],
        on_write: Callable[[Path], None],
    ) -> None:
        self._root, self._on_look, self._on_write = project.root, on_look, on_write
        self._outputs = {project.root / name for name in OUTPUT_FOLDERS}
        self._outputs |= {folder.resolve() for folder in self._outputs}
        self._looks: set[tuple[object, Path]] = set()
        self._listener: tuple[int, int] | None = None  # a process and a thread
        is_installed("")  # its first call reads files
        sys.addaudithook(self._hear)

    def start(self) -> None:
        self._originals = [(owner, name, getattr(owner, name)) for owner, name in _UNAUDITED]
        for owner, name, function in self._originals:
            setattr(owner, name, self._traced(function))
        self._listener = os.getpid(), threading.get_ident()

    def stop(self) -> None:
        self._listener = None
        for owner, name, function in self._originals:
            setattr(owner, name, function)

    def _traced(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def traced(path: Any, *arguments: Any, **options: Any) -> Any:
            if options.get("dir_fd") is None:
                self._note(kind, path)
            return function(path, *arguments, **options)

        return traced

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self._note(None if arguments[2] & _WRITING else content, arguments[0])
        elif event in ("os.listdir", "os.scandir"):
            self._note(listing, arguments[0] or ".")
        elif event == "tempfile.mkdtemp":
            self._note(None, arguments[0])

    def _note(self, aspect: Callable[[Path], object] | None, target: Any) -> None:
        """No aspect means a write. We look before the caller does, so no edit slips between."""
        if self._listener != (os.getpid(), threading.get_ident()) or isinstance(target, int):
            return
        if is_installed(str(target)) and ".." not in str(target):  # most are, so it must be quick
            return
        with self._deaf(), suppress(OSError, TypeError, ValueError):
            name = os.fsdecode(target)
            path, plain = Path(name).absolute(), Path(os.path.abspath(name))  # noqa: PTH100
            if (aspect, path) in self._looks or not self._may_be_an_input(plain):
                return
            self._looks.add((aspect, path))
            if aspect:
                self._on_look(Look(aspect, path), aspect(path))
            else:
                self._outputs.add(plain)
                self._on_write(path)

    def _may_be_an_input(self, path: Path) -> bool:
        if is_installed(f"{path}{os.sep}") or "__pycache__" in path.parts:
            return False
        if is_editors_file(path.name) or not self._outputs.isdisjoint([path, *path.parents]):
            return False
        return path.is_relative_to(self._root) or not is_of_the_system(str(path))

    @contextmanager
    def _deaf(self) -> Iterator[None]:
        listener, self._listener = self._listener, None
        try:
            yield
        finally:
            self._listener = listener

"""Loads a user's file in a process of its own, to learn what reading its source cannot tell."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypedDict

from optlib.files.trust import require_trusted

_MOST_SECONDS = 30


class Loaded(TypedDict):
    folders: list[str]  # added to sys.path
    search_path: list[str]  # all of sys.path
    files: list[str]  # read or imported
    error: str | None  # why it could not be loaded
    data_files: dict[str, list[str] | None]  # by module file; None if they are no paths


def probe(file: Path, root: Path) -> Loaded:
    """Code that cannot be loaded tells what it can. Its runs will fail, and say why."""
    require_trusted(file)
    with TemporaryDirectory(prefix="optlib-") as scratch:
        answer = Path(scratch, "loaded.json")
        command = [
            sys.executable,
            "-P",
            "-B",
            "-m",
            __name__,
            str(file),
            str(answer),
            str(os.getpid()),
        ]
        with suppress(subprocess.TimeoutExpired):
            nowhere = subprocess.DEVNULL
            subprocess.run(
                command,
                cwd=root,
                stdin=nowhere,
                stdout=nowhere,
                stderr=nowhere,
                timeout=_MOST_SECONDS,
            )
        with suppress(OSError, ValueError):
            return json.loads(answer.read_bytes())
    return Loaded(folders=[], search_path=[], files=[], error=None, data_files={})


def _load(file: Path) -> Loaded:
    from optlib.files.code import describe_exception
    from optlib.files.importer import is_users_module, load_module
    from optlib.isolation.tracking.tracker import Tracker
    from optlib.isolation.tracking.usage import ABSENT, CHANGED

    root, path_before = Path.cwd(), set(sys.path)
    tracker = Tracker(root, follows_programs=False)
    cause = None
    try:
        load_module(file)
    except (Exception, SystemExit) as error:
        cause = describe_exception(error)
    folders = [os.fspath(folder) for folder in sys.path if folder not in path_before]
    reads = tracker.usage().reads
    files = {str(root / name) for name, sha in reads.items() if sha not in (ABSENT, CHANGED)}
    data_files = {
        module.__file__: _as_paths(vars(module)["DATA_FILES"])
        for name, module in list(sys.modules.items())
        if (is_users_module(name) or getattr(module, "__file__", None) in files)
        and "DATA_FILES" in vars(module)
        and module.__file__
    }
    path = list(map(os.fspath, sys.path))
    return Loaded(
        folders=folders, search_path=path, files=sorted(files), error=cause, data_files=data_files
    )


def _as_paths(value: object) -> list[str] | None:
    if isinstance(value, dict):
        value = list(value.values())
    items: Iterable[Any] = (
        value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    )
    try:
        return [os.fsdecode(item) for item in items]
    except TypeError:
        return None


if __name__ == "__main__":
    from optlib.isolation.lifetime import end_with

    end_with(int(sys.argv[3]))
    Path(sys.argv[2]).write_text(json.dumps(_load(Path(sys.argv[1]))), encoding="utf-8")
    os._exit(0)  # the code may have left threads running

"""Files that are either whole or absent, and known to be so."""

import errno
import hashlib
import json
import os
import shutil
import stat
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from optlib.digest import digest
from optlib.errors import InputError, Location, OptlibError

_ATTEMPTS, _RETRY_SECONDS = 20, 0.1
_ROOM_NEEDED = 2**18  # bytes; Snakemake's own files need less


def write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        temporary.write_bytes(content)
        move_over(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def move_over(source: Path, target: Path) -> None:
    """Windows refuses while a program has the file open, which is often only for a moment."""
    for attempts_left in reversed(range(_ATTEMPTS)):
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) is None:
                raise
            if not attempts_left:
                raise OptlibError(
                    "this file cannot be replaced, probably because a program has it open",
                    "Close it there, and run again. No result is lost.",
                    Location(target if target.exists() else source),
                ) from error
            time.sleep(_RETRY_SECONDS)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            _copy_over(source, target)  # reports/ may be a link to another disk
            source.unlink()
            return


def _copy_over(source: Path, target: Path) -> None:
    """The partial copy's name is fixed, so the next attempt removes what a kill has left."""
    partial = target.with_name(f".{digest(target.name)}.tmp")
    partial.unlink(missing_ok=True)
    try:
        with source.open("rb") as content, partial.open("xb") as copy:
            shutil.copyfileobj(content, copy)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def is_executable(path: Path) -> bool:
    return os.name == "posix" and bool(path.stat().st_mode & stat.S_IXUSR)


def make_executable(path: Path) -> None:
    """For all who may read it."""
    mode = stat.S_IMODE(path.stat().st_mode)
    path.chmod(mode | (mode & 0o444) >> 2)


def write_json(path: Path, document: object) -> None:
    write_whole(path, json.dumps(document, separators=(",", ":")).encode())


def read_json(path: Path) -> Any:
    """None if the file is missing or damaged."""
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Unlike a TemporaryDirectory, it has ordinary permissions, so it can be renamed into place."""
    folder = parent / f".{uuid.uuid4().hex}.tmp"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def remove_scratch_folders(parent: Path) -> None:
    """Those that killed processes have left. The caller holds the project's lock."""
    for folder in parent.glob(".*.tmp"):
        shutil.rmtree(folder, ignore_errors=True)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_under(path: Path) -> list[Path]:
    return [path] if path.is_file() else sorted(f for f in path.rglob("*") if f.is_file())


def checksums(root: Path, files: Iterable[Path]) -> dict[str, str]:
    return {file.relative_to(root).as_posix(): sha256(file) for file in files}


def all_intact(root: Path, expected: Mapping[str, str]) -> bool:
    return all(
        (root / name).is_file() and sha256(root / name) == checksum
        for name, checksum in expected.items()
    )


def inside(root: Path, name: str) -> Path:
    """`root / name` for a name that somebody else chose, on any operating system."""
    parts = PurePosixPath(name).parts
    escapes = name.startswith("/") or "\\" in name or ":" in name or not parts
    # Git runs commands that a repository's own configuration names.
    if escapes or any(part.rstrip(". ").casefold() in ("", ".git") for part in parts):
        raise InputError(
            f"the file name {name!r} is not safe to write",
            "Names must be relative, and hold no '..', '.git', ':' or backslash.",
        )
    return root.joinpath(*parts)


def require_known_format(found: object, known: int, path: Path | str) -> None:
    if isinstance(found, int) and found > known:
        raise InputError(
            f"a newer optlib wrote this, in format {found}; this one reads formats up to {known}",
            "Upgrade optlib. Nothing was changed.",
            Location(path),
        )


def lack_of_space(folder: Path) -> OptlibError | None:
    """The error to report if the folder's disk, or the user's quota on it, is full."""
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(_ROOM_NEEDED))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        if error.errno in (errno.ENOSPC, getattr(errno, "EDQUOT", None)):
            return OptlibError(
                f"there is no space left for {folder}: {error.strerror}",
                "Free some, and run again. Finished runs are kept; `optlib clean` frees old ones.",
            )
    return None

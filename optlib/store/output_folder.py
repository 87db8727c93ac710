"""A folder that optlib writes into, and in which the user may keep and edit files too.

A ledger in the folder lists what optlib wrote there. Only a file that still has a listed checksum
is ever replaced or removed.
"""

import hashlib
import itertools
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from optlib.store.disk import (
    checksums,
    files_under,
    inside,
    move_over,
    read_json,
    sha256,
    write_json,
)

LEDGER = ".optlib-files.json"
_LEDGER_FORMAT = 1

Ledger = dict[str, list[str]]  # the checksums that optlib's file of each name may have
OnSetAside = Callable[[Path, Path], None]


def adopt(folder: Path, known: Mapping[str, str]) -> None:
    """Enter files that optlib is known to have written."""
    ledger = _read(folder)
    if any(sha not in ledger.get(name, []) for name, sha in known.items()):
        _write(folder, ledger | {n: [*ledger.get(n, []), sha] for n, sha in known.items()})


def fill(folder: Path, built: Path, on_set_aside: OnSetAside) -> dict[str, str]:
    """Move the files of `built` into place, and drop optlib's others. Returns their checksums."""
    new = checksums(built, files_under(built))
    adopt(folder, new)  # first, so that after a crash both the old and the new count as ours
    for name, ours in _read(folder).items():
        target = inside(folder, name)
        for step in reversed(target.relative_to(folder).parents[:-1]):
            if os.path.lexists(folder / step) and not (folder / step).is_dir():
                _set_aside(folder / step, on_set_aside)
        is_ours = target.is_file() and not target.is_symlink() and _is_one_of(target, ours)
        if not is_ours and os.path.lexists(target):
            _set_aside(target, on_set_aside)
        if name in new:
            target.parent.mkdir(parents=True, exist_ok=True)
            move_over(built / name, target)
        elif is_ours:
            with suppress(PermissionError):  # open in a viewer, on Windows
                target.unlink()
    _write(folder, {name: [sha] for name, sha in new.items()})
    return new


def _is_one_of(file: Path, known: list[str]) -> bool:
    """Other line endings are no edit: git changes them in a clone, under core.autocrlf."""
    if sha256(file) in known:
        return True
    plain = file.read_bytes().replace(b"\r\n", b"\n")
    variants = plain, plain.replace(b"\n", b"\r\n")
    return any(hashlib.sha256(content).hexdigest() in known for content in variants)


def _set_aside(path: Path, tell: OnSetAside) -> None:
    names = (path.with_name(f"{path.stem}.set-aside-{n}{path.suffix}") for n in itertools.count(1))
    aside = next(name for name in names if not os.path.lexists(name))
    move_over(path, aside)
    tell(path, aside)


def _read(folder: Path) -> Ledger:
    ledger = read_json(folder / LEDGER)
    is_known = isinstance(ledger, dict) and ledger.get("format") == _LEDGER_FORMAT
    return ledger.get("files", {}) if is_known else {}


def _write(folder: Path, ledger: Ledger) -> None:
    write_json(folder / LEDGER, {"format": _LEDGER_FORMAT, "files": ledger})

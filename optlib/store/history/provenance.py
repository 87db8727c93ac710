"""Where a study's numbers came from."""

import os
import platform
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from optlib.bundle import PROBLEMS, STUDIES
from optlib.digest import digest
from optlib.store.history.layout import Layout
from optlib.store.history.snapshot import Snapshot
from optlib.store.history.versions import HISTORY_FORMAT, Record, encode_inputs, input_checksums
from optlib.store.keys.libraries import NUMERIC_LIBRARIES, versions
from optlib.version import __version__

TABLE_LIBRARIES = ("pandas", "pyarrow")
REPORT_LIBRARIES = ("jinja2", "matplotlib", "pypandoc-binary", "typst")


@dataclass(frozen=True)
class Provenance:
    version: str  # digest of the study's inputs, code and libraries
    created: str  # ISO 8601, UTC: when this version was first run
    command: str  # reproduces the report from the project folder
    platform: str
    software: dict[str, str]  # optlib, Python and libraries, with their versions
    git_commit: str | None  # ends in "-dirty" if there were uncommitted changes or inputs
    inputs: dict[str, str]  # SHA-256 of each input file

    @classmethod
    def of(cls, record: Record) -> "Provenance":
        return cls(
            version=record["id"],
            created=record["created"],
            command=record["command"],
            platform=record["platform"],
            software=record["software"],
            git_commit=record["git_commit"],
            inputs=input_checksums(record),
        )


def version_id(snapshot: Snapshot) -> str:
    return digest(snapshot)


def new_record(
    snapshot: Snapshot, layout: Layout, command: str, root: Path, templates: Iterable[Path]
) -> Record:
    """Its figures are filled in once the runs are solved."""
    libraries = versions((*NUMERIC_LIBRARIES, *TABLE_LIBRARIES, *REPORT_LIBRARIES, "snakemake"))
    entries = [*(case["problem"] for case in snapshot["cases"]), *snapshot["variants"]]
    for entry in entries:
        libraries |= entry["key"].get("library", {})
    libraries |= snapshot.get("certify", {}).get("library", {})
    return Record(
        format=HISTORY_FORMAT,
        id=version_id(snapshot),
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        command=command,
        platform=platform.platform(),
        software={"optlib": __version__, "Python": platform.python_version(), **libraries},
        git_commit=_git_commit(root, [*layout.sources.values(), *templates]),
        snapshot=snapshot,
        inputs=encode_inputs(layout.contents()),
        executables=layout.executables(),
        figures=[],
    )


def _git_commit(folder: Path, inputs: Iterable[Path]) -> str | None:
    """git's own "-dirty" overlooks files that are untracked, ignored or outside the repository."""
    commit = _git(folder, "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*")
    if not commit or commit.endswith("-dirty"):
        return commit
    top = Path(_git(folder, "rev-parse", "--show-toplevel") or folder).resolve()
    listed = _git(top, "ls-files", "-z", "--recurse-submodules") or ""
    tracked = set(listed.split("\0"))
    # optlib's version stands for its built-in files, except in a clone of optlib itself.
    built_in = set() if top == PROBLEMS.parent else {PROBLEMS, STUDIES}
    own = (file.resolve() for file in inputs if built_in.isdisjoint(file.parents))
    has_all = all(top in f.parents and f.relative_to(top).as_posix() in tracked for f in own)
    return commit if has_all else f"{commit}-dirty"


def _git(folder: Path, *arguments: str) -> str | None:
    # A restored archive must not be able to pose as a repository whose hooks git would run.
    git = ["git", "-c", "safe.bareRepository=explicit", "-c", "core.fsmonitor=false"]
    try:
        done = subprocess.run([*git, *arguments], cwd=folder, capture_output=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return os.fsdecode(done.stdout).removesuffix("\n") if done.returncode == 0 else None

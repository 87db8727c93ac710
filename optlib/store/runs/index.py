"""Which runs the store holds. Needs no Parquet library, so that a no-op run stays instant.

The store is a set of parts. A part is a folder of three Parquet files and a manifest; it appears
by one rename and never changes. A run that is computed again goes into a part of a later
generation, which then counts in place of the earlier one.
"""

import functools
import shutil
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NotRequired, TypedDict

from optlib.errors import OptlibError
from optlib.isolation.tracking.listings import digest_of, matches
from optlib.isolation.tracking.usage import ABSENT, UNTRACKED, Usage, merged
from optlib.store.disk import all_intact, read_json, require_known_format, sha256
from optlib.store.project import STORE_FORMAT, Project

MANIFEST = "manifest.json"
MACHINE_FAILURE = "failed through the machine's fault"
RETRIED_FAILURE = "failed, and --retry-failed"


class StoredGroup(TypedDict):
    """It also has the keys of the runs' `Usage`, where those are not empty."""

    runs: list[str]
    seconds_per_run: float
    failed: NotRequired[list[str]]  # among the runs
    unsound: NotRequired[list[str]]  # among those: the machine caused it


@dataclass(eq=False)
class Part:
    folder: Path
    has_iterations: bool
    groups: dict[str, StoredGroup]
    checksums: dict[str, str]
    generation: int

    @functools.cached_property
    def is_intact(self) -> bool:
        return all_intact(self.folder, self.checksums)

    @property
    def runs(self) -> set[str]:
        return {run for group in self.groups.values() for run in group["runs"]}


class RunIndex:
    def __init__(self, project: Project, name_prefix: str = "") -> None:
        folders = sorted(project.parts.glob(f"{name_prefix}*/"))
        found = {path: _read_part(path) for path in folders}
        self.parts = [part for part in found.values() if part]
        self.generation = latest_generation(self.parts)
        self._unreadable = [path for path, part in found.items() if not part]
        self._by_group: dict[str, list[Part]] = defaultdict(list)
        # Of two parts with the same run, the later in this order counts.
        for part in sorted(self.parts, key=lambda part: (part.generation, part.has_iterations)):
            for group in part.groups:
                self._by_group[group].append(part)
        self._damaged: set[Path] = set()
        self._checksum = functools.cache(lambda name: _checksum(project.root / name))
        self._listing = functools.cache(lambda pattern: digest_of(matches(pattern, project.root)))

    def stored(self, group: str, with_iterations: bool) -> dict[str, Part]:
        """The group's runs, each with the part that holds it."""
        usable: dict[str, Part] = {}
        for part in self._by_group[group]:
            if not part.is_intact:
                self._damaged.add(part.folder)
            elif part.has_iterations or not with_iterations:
                usable.update(dict.fromkeys(part.groups[group]["runs"], part))
        return usable

    def outdated(
        self, group: str, stored: dict[str, Part], retry_failed: bool, is_on_one_core: bool
    ) -> dict[str, str]:
        """Those of the stored runs that must not be reused, each with the reason."""
        reasons: dict[str, str] = {}
        for part in set(stored.values()):
            entry = part.groups[group]
            usage = Usage.from_json(entry)
            doubts = dict.fromkeys(entry.get("failed", []) if retry_failed else [], RETRIED_FAILURE)
            doubts |= dict.fromkeys(entry.get("unsound", []), MACHINE_FAILURE)
            if usage.shared_files and is_on_one_core:
                doubts |= dict.fromkeys(entry["runs"], f"shared file ({usage.shared_files[0]})")
            if changed := self.changed_inputs(usage):
                doubts |= dict.fromkeys(entry["runs"], f"changed file ({changed[0]})")
            reasons |= {run: why for run, why in doubts.items() if stored[run] is part}
        return reasons

    def changed_inputs(self, usage: Usage) -> list[str]:
        """Returns the files and patterns that are no longer as the runs found them."""
        files = [name for name, sha in usage.reads.items() if self._checksum(name) != sha]
        listed = usage.listings.items()
        return sorted(files + [p for p, was in listed if was not in (UNTRACKED, self._listing(p))])

    def usage(self, group: str, runs: Iterable[str], with_iterations: bool) -> Usage:
        """Returns what the code of these runs has used, as far as they are stored."""
        stored = self.stored(group, with_iterations)
        parts = {stored[run] for run in runs if run in stored}
        return merged(Usage.from_json(part.groups[group]) for part in parts)

    def select(
        self, wanted: Iterable[tuple[str, list[str]]], with_iterations: bool
    ) -> dict[Part, set[str]]:
        """Where to read each run of each (group, runs) pair; every run from one part only."""
        selection: dict[Part, set[str]] = defaultdict(set)
        for group, runs in wanted:
            stored = self.stored(group, with_iterations)
            for run in runs:
                if run not in stored:
                    raise OptlibError(
                        f"run {run} is missing from the store, or damaged",
                        "`optlib run` on the study's files computes lost runs again.",
                    )
                selection[stored[run]].add(run)
        return selection

    def seconds_per_run(self, group: str) -> float | None:
        measured = [part.groups[group]["seconds_per_run"] for part in self._by_group[group]]
        return sum(measured) / len(measured) if measured else None

    def remove_damaged(self) -> None:
        for folder in (*self._unreadable, *self._damaged):
            shutil.rmtree(folder, ignore_errors=True)


def latest_generation(parts: Iterable[Part]) -> int:
    return max((part.generation for part in parts), default=0)


def _checksum(file: Path) -> str | None:
    try:
        return sha256(file) if file.is_file() else ABSENT
    except OSError:
        return None


def _read_part(folder: Path) -> Part | None:
    manifest = read_json(folder / MANIFEST)
    if not isinstance(manifest, dict):
        return None
    require_known_format(manifest.get("format"), STORE_FORMAT, folder / MANIFEST)
    try:
        contents = manifest["has_iterations"], manifest["groups"], manifest["checksums"]
    except KeyError:
        return None
    return Part(folder, *contents, manifest.get("generation", 0))

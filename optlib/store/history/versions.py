"""Every distinct version of a study, kept with its inputs and a few figures of its results."""

import base64
import glob
import gzip
import hashlib
import json
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NotRequired, TypedDict

from optlib.errors import InputError, Location, OptlibError
from optlib.files.paths import absolute, user_path
from optlib.files.spelling import suggestion
from optlib.store.disk import require_known_format, write_whole
from optlib.store.history.snapshot import Snapshot
from optlib.store.history.sources import name_of_file
from optlib.store.project import Project
from optlib.store.publication import Publication

HISTORY_FORMAT = 2  # format 1 is the same without arrays, parameters, .nl files, seeds or texts
_FILE_NAME = re.compile(r"(\d+)-([0-9a-f]{24})\.json\.gz")
_LARGEST_RECORD = 2**30  # bytes; a record may come out of somebody else's archive


class Figures(TypedDict):
    """Of one problem under one variant."""

    problem: str
    sense: str
    variant: str
    runs: int
    feasible: int
    best: float | None
    evaluations: int
    seconds: float


class Record(TypedDict):
    format: int
    id: str
    created: str
    command: str
    platform: str
    software: dict[str, str]
    git_commit: str | None
    snapshot: Snapshot
    inputs: dict[str, str]  # base64 of each file, by its name in the layout
    executables: NotRequired[list[str]]  # among the inputs
    figures: list[Figures]


class DamagedVersion(OptlibError):
    pass


@dataclass(frozen=True)
class Version:
    study: str
    number: int
    id: str
    file: Path

    def __str__(self) -> str:
        return f"{self.study}@{self.number}"

    def read(self) -> Record:
        try:
            with gzip.open(self.file) as compressed:
                record = json.loads(compressed.read(_LARGEST_RECORD))
            require_known_format(record["format"], HISTORY_FORMAT, self.file)
        except InputError:
            raise
        except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError) as error:
            raise DamagedVersion(
                f"the record of {self} is damaged ({error})",
                "Run that version of the study again, or delete the file.",
                Location(self.file),
            ) from error
        return record

    def write(self, record: Record) -> None:
        write_whole(self.file, gzip.compress(json.dumps(record).encode(), compresslevel=1, mtime=0))


def encode_inputs(contents: Mapping[str, bytes]) -> dict[str, str]:
    return {name: base64.b64encode(content).decode() for name, content in contents.items()}


def input_files(record: Record) -> dict[str, bytes]:
    return {name: base64.b64decode(text) for name, text in record["inputs"].items()}


def input_checksums(record: Record) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in input_files(record).items()}


def versions(project: Project, study: str | None = None) -> list[Version]:
    """Oldest first, of one study or of all."""
    files = project.history.glob(f"{glob.escape(study) if study else '*'}/*.json.gz")
    found = [
        Version(file.parent.name, int(match[1]), match[2], file)
        for file in files
        if (match := _FILE_NAME.fullmatch(file.name))
    ]
    return sorted(found, key=lambda version: (version.study, version.number))


def version_for(project: Project, study: str, version_id: str) -> Version:
    """The kept version with this id, or else the place for it."""
    kept = versions(project, study)
    for version in kept:
        if version.id == version_id:
            return version
    number = kept[-1].number + 1 if kept else 1
    file = project.history / study / f"{number:04}-{version_id}.json.gz"
    return Version(study, number, version_id, file)


def current_version(project: Project, study: str) -> Version | None:
    """The one whose tables are published. After a setting is changed back, not the newest."""
    kept = versions(project, study)
    published = (Publication(project, study, "tables").stamp() or {}).get("version")
    return next((v for v in kept if v.id == published), kept[-1] if kept else None)


def name_meant(project: Project, text: str) -> str:
    """A study's name, from that name or from the path of its file."""
    if Path(text).name == text and versions(project, text):
        return text
    names = (
        name_of_file(project, absolute(user_path(text, base)))
        for base in (Path.cwd(), project.root)
    )
    return next(filter(None, names), Path(text).stem or text)


def known_versions(project: Project, study: str) -> list[Version]:
    """Of a study that the user named, by its name or its file."""
    kept = versions(project, name_meant(project, study))
    if not kept:
        names = sorted({version.study for version in versions(project)})
        remedy = suggestion(study, names) if names else "Nothing has been run in this folder yet."
        raise InputError(f"there is no history of '{study}'", remedy)
    return kept


def find_version(project: Project, text: str) -> Version:
    """`study@2`; `study` for its current version; the start of an id; or just `2`."""
    everything = versions(project)
    study, at, label = text.rpartition("@")
    if not any(version.study == text for version in everything):
        among = known_versions(project, study) if at and study else everything
        by_number = [v for v in among if str(v.number) == label]
        matches = by_number or [v for v in among if len(label) >= 4 and v.id.startswith(label)]
        if len(matches) == 1:
            return matches[0]
        if matches or at or label.isdigit():
            raise InputError(
                f"'{text}' names {'several versions' if matches else 'no kept version'}",
                "Write STUDY@NUMBER, as `optlib history` lists them.",
            )
    kept = known_versions(project, text)
    return current_version(project, kept[0].study) or kept[-1]

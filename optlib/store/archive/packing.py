"""An archive: a working project that holds one version of one study, in a bag."""

import shutil
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from optlib.errors import InputError, Location, OptlibError
from optlib.files.trust import distrust
from optlib.store.archive.bag import PAYLOAD, not_an_archive, unpack_bag, write_bag
from optlib.store.archive.crate import describe
from optlib.store.disk import (
    files_under,
    inside,
    is_executable,
    make_executable,
    read_json,
    require_known_format,
    scratch_folder,
    write_json,
    write_whole,
)
from optlib.store.history.layout import Layout
from optlib.store.history.provenance import version_id
from optlib.store.history.snapshot import groups_of
from optlib.store.history.versions import DamagedVersion, Record, Version, encode_inputs, versions
from optlib.store.project import Project
from optlib.store.publication import Publication
from optlib.store.runs.index import RunIndex
from optlib.version import __version__

ARCHIVE_FORMAT = 2  # it holds a record of the history, and follows that format
_LABEL = "optlib-archive.json"


class DamagedArchive(OptlibError):
    def __init__(self, file: Path, faults: list[str]) -> None:
        remedy = "Get an unchanged copy."
        super().__init__("it is not as it was made", remedy, Location(file), "\n".join(faults))
        self.faults = faults


@dataclass(frozen=True)
class Unpacked:
    project: Project
    record: Record
    files: int
    notes: list[str]  # on what its code needs from outside it

    @property
    def code_files(self) -> list[str]:
        root = self.project.root
        python = [file for file in files_under(root) if file.suffix.lower() == ".py"]
        programs = [file for file in files_under(root) if python and is_executable(file)]
        files = dict.fromkeys([*python, *programs, *files_under(self.project.templates)])
        return [file.relative_to(root).as_posix() for file in files]


def write_archive(
    project: Project,
    version: Version,
    inputs: Layout,
    unlisted: Iterable[str],
    notes: Sequence[str],
    to: Path,
    replace: bool,
) -> None:
    """The version must be the published one. `inputs` are its files as they read today.

    `unlisted` are further files that its runs have read, and `notes` say what it still lacks.
    """
    record, contents = version.read(), inputs.contents()
    record["inputs"] = encode_inputs(contents)
    with scratch_folder(project.scratch) as scratch:
        folder = scratch / "bag"
        write_files(folder, contents, inputs.executables())
        outputs = [file.relative_to(project.root) for file in _outputs(project, version.study)]
        copy_files(project.root, [*(file.as_posix() for file in outputs), *unlisted], folder)
        _copy_runs(project, record, Project(folder))
        (folder / "requirements.txt").write_text(_pinned(record), encoding="utf-8")
        label = {"format": ARCHIVE_FORMAT, "study": version.study, "version": version.id}
        write_json(folder / _LABEL, label | ({"notes": notes} if notes else {}))
        describe(folder, record)
        tags = {
            "External-Description": " ".join(record["snapshot"]["title"].split()),
            "External-Identifier": version.id,
            "Bag-Software-Agent": f"optlib {__version__}",
        }
        write_bag(folder, tags, version.study, to, replace)


def write_files(folder: Path, contents: Mapping[str, bytes], executables: Iterable[str]) -> None:
    for name, content in contents.items():
        write_whole(inside(folder, name), content)
    for name in contents.keys() & executables:
        make_executable(inside(folder, name))


def copy_files(root: Path, names: Iterable[str], folder: Path) -> None:
    """Copies files from `root` to the same places in `folder`."""
    for name in names:
        source = inside(root, name)
        write_files(folder, {name: source.read_bytes()}, [name] * is_executable(source))


def _outputs(project: Project, study: str) -> list[Path]:
    """What the stamps list, which includes the version's record, and the stamps themselves."""
    files = files_under(project.templates)
    for publication in (
        Publication(project, study, "tables"),
        Publication(project, study, "report"),
    ):
        listed = (publication.stamp() or {}).get("checksums", {})
        files += [*(project.root / name for name in listed), *publication.stamp_files()]
    return files


def _copy_runs(project: Project, record: Record, copy: Project) -> None:
    from optlib.store.runs.part_files import copy_runs

    log_iterations = record["snapshot"]["log"] == "iterations"
    wanted = [(group.key, group.runs) for group in groups_of(record["snapshot"])]
    selection = RunIndex(project).select(wanted, log_iterations)
    copy_runs(selection, log_iterations, copy)
    copy.work.rmdir()
    copy.stamp_format()


def _pinned(record: Record) -> str:
    """All that optlib and the user's code need, at the installed versions."""
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    pins: dict[str, str] = {}
    waiting = [name for name in record["software"] if name != "Python"]
    while waiting:
        name = canonicalize_name(waiting.pop())
        try:
            installed = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue
        if name not in pins:
            pins[name] = installed.version
            needs = map(Requirement, installed.requires or [])
            waiting += [n.name for n in needs if not n.marker or n.marker.evaluate({"extra": ""})]
    pins.pop("optlib", None)  # on a package index, that name is not ours
    software = record["software"]
    heading = f"# For optlib {software['optlib']} on Python {software['Python']}.\n"
    return heading + "".join(f"{name}=={pins[name]}\n" for name in sorted(pins))


@contextmanager
def unpacked(file: Path, most_bytes: int) -> Iterator[Unpacked]:
    """The archive's project in a temporary folder, with every file checked."""
    with TemporaryDirectory(prefix="optlib-") as temporary:
        bag = Path(temporary).resolve()
        faults = unpack_bag(file, bag, most_bytes)
        label = read_json(bag / PAYLOAD / _LABEL)
        # First, because a newer format may have rules that look like damage to us.
        if isinstance(label, dict):
            require_known_format(label.get("format"), ARCHIVE_FORMAT, file)
        if faults:
            raise DamagedArchive(file, faults)
        project = Project.open(bag / PAYLOAD)
        kept = versions(project)
        if not isinstance(label, dict) or [v.id for v in kept] != [label.get("version")]:
            raise not_an_archive(file)
        # optlib trusts its own scratch files, so none may come from outside.
        project.code_cache.unlink(missing_ok=True)
        shutil.rmtree(project.work, ignore_errors=True)
        shutil.rmtree(project.notices, ignore_errors=True)
        record, files = _sound_record(kept[0], file), len(files_under(bag))
        write_json(project.sources, {kept[0].study: record["snapshot"]["file"]})
        notes = label.get("notes")
        lines = (
            ["".join(filter(str.isprintable, str(n))) for n in notes]
            if isinstance(notes, list)
            else []
        )
        yield Unpacked(project, record, files, lines)


def _sound_record(version: Version, file: Path) -> Record:
    try:
        record = version.read()
        if version_id(record["snapshot"]) == version.id and list(groups_of(record["snapshot"])):
            return record
    except (DamagedVersion, LookupError, TypeError, struct.error):
        pass
    raise DamagedArchive(file, [f"{version.file.name} is not the record of the version it names"])


def restore(archive: Unpacked, folder: Path, allow_code: bool) -> None:
    require_empty(folder)
    folder.mkdir(parents=True, exist_ok=True)
    if archive.code_files and not allow_code:
        distrust(folder)
    shutil.copytree(archive.project.root, folder, dirs_exist_ok=True)


def require_empty(folder: Path) -> None:
    if folder.is_file() or any(folder.glob("*")):
        raise InputError("this is not an empty folder", "Name a new one.", Location(folder))

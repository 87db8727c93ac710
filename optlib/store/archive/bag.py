"""A BagIt bag (RFC 8493) in a zip file. One that we open is somebody else's, and not trusted."""

import logging
import os
import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from optlib.errors import InputError, Location
from optlib.store.disk import files_under, inside, make_executable, move_over, sha256

PAYLOAD = "data"
_MANIFEST, _TAG_MANIFEST = "manifest-sha256.txt", "tagmanifest-sha256.txt"
_MANIFEST_LINE = re.compile(r"([0-9a-f]{64}) {1,2}(\S.*)")
_DECLARATION = b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
_MOST_ENTRIES = 100_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)


def write_bag(
    folder: Path, description: Mapping[str, str], top_name: str, zip_file: Path, replace: bool
) -> None:
    """Turns `folder` into a bag, whose payload is its present content, and zips that.

    The zip is built beside `folder`, so that a kill leaves nothing among the user's files.
    """
    import bagit

    logging.getLogger("bagit").setLevel(logging.ERROR)
    bag = bagit.make_bag(str(folder), dict(description), checksums=["sha256"])
    # The library writes the draft 0.97. Version 1.0 differs only in escaping % in a manifest.
    (folder / "bagit.txt").write_bytes(_DECLARATION)
    lines = (
        f"{sha256(file)}  {_escaped(file.relative_to(folder))}\n"
        for file in files_under(folder / PAYLOAD)
    )
    (folder / _MANIFEST).write_bytes("".join(lines).encode())
    bag.save()
    built = folder.with_name(f"{folder.name}.zip")
    with zipfile.ZipFile(built, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as out:
        for file in files_under(folder):
            out.write(file, f"{top_name}/{file.relative_to(folder).as_posix()}")
    require_free(zip_file, replace)
    move_over(built, zip_file)


def require_free(zip_file: Path, replace: bool) -> None:
    if os.path.lexists(zip_file) and not replace:
        remedy = "Give another name with -o, or add --force to replace it."
        raise InputError("this file exists already", remedy, Location(zip_file))


def _escaped(name: Path) -> str:
    return re.sub("[%\r\n]", lambda match: f"%{ord(match[0]):02X}", name.as_posix())


def _unescaped(name: str) -> str:
    return re.sub("%(25|0D|0A)", lambda match: chr(int(match[1], 16)), name)


def unpack_bag(zip_file: Path, folder: Path, most_bytes: int) -> list[str]:
    """Unpack into an empty folder. Returns a line for each file that is not as it was packed."""
    if not zip_file.is_file():
        raise InputError("there is no such file", "Name a zip archive.", Location(zip_file))
    try:
        archive = zipfile.ZipFile(zip_file)
    except _DAMAGE as error:
        with zip_file.open("rb") as file:
            if file.read(2) == b"PK":
                return [f"{zip_file.name}: the zip file is damaged or cut short ({error})"]
        raise not_an_archive(zip_file) from error
    with archive:
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
        _require_harmless(entries, zip_file, folder, most_bytes)
        top = _top_folder([entry.filename for entry in entries], zip_file)
        faults: dict[str, str] = {}
        for entry in entries:
            name = entry.filename.removeprefix(top)
            if not entry.filename.startswith(top):
                faults[entry.filename] = "was added"
            elif fault := _unpack(archive, entry, inside(folder, name)):
                faults[name] = fault
    faults = _against_manifests(folder) | faults
    return [f"{name} {fault}" for name, fault in sorted(faults.items())]


def not_an_archive(file: Path) -> InputError:
    return InputError("this is no optlib archive", "`optlib archive` makes one.", Location(file))


def _require_harmless(
    entries: list[zipfile.ZipInfo], zip_file: Path, folder: Path, most_bytes: int
) -> None:
    # zipfile never reads an entry past its declared size, so the declared sizes bind.
    size = sum(entry.file_size for entry in entries)
    if size > most_bytes or len(entries) > _MOST_ENTRIES:
        raise InputError(
            f"it would unpack to {size / 1e6:,.0f} MB in {len(entries):,} files; "
            f"the limits are {most_bytes / 1e6:,.0f} MB and {_MOST_ENTRIES:,} files",
            "If you trust it, raise the size limit with --max-size.",
            Location(zip_file),
        )
    for entry in entries:
        inside(folder, entry.filename)
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise InputError(
                f"{entry.filename!r} is a link", "An archive holds plain files.", Location(zip_file)
            )


def _top_folder(names: list[str], zip_file: Path) -> str:
    landmarks = ("bagit.txt", _MANIFEST, _TAG_MANIFEST)
    for name in sorted(names, key=lambda name: name.count("/")):
        top, slash, last = name.rpartition("/")
        if last in landmarks:
            return top + slash
    raise not_an_archive(zip_file)


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, target: Path) -> str | None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as out, archive.open(entry) as source:
            shutil.copyfileobj(source, out)
        if entry.external_attr >> 16 & stat.S_IXUSR:  # no other part of a mode is believed
            make_executable(target)
    except (FileExistsError, NotADirectoryError):
        return "was added a second time"
    except _DAMAGE as error:
        return f"is damaged ({error})"
    return None


def _against_manifests(folder: Path) -> dict[str, str]:
    """bagit's own validation would pass an added tag file, and stop at the first wrong count."""
    faults: dict[str, str] = {}
    listed = {_TAG_MANIFEST}
    declaration = folder / "bagit.txt"
    is_escaped = declaration.is_file() and declaration.read_bytes() == _DECLARATION
    for manifest in (_TAG_MANIFEST, _MANIFEST):
        if not (folder / manifest).is_file():
            return faults | {manifest: "is missing"}
        text = (folder / manifest).read_bytes().decode(errors="replace")
        for line in text.removesuffix("\n").split("\n"):
            if not (match := _MANIFEST_LINE.fullmatch(line)):
                faults[manifest] = "was changed"
                continue
            checksum, name = match.groups()
            name = _unescaped(name) if is_escaped else name
            listed.add(name)
            if not inside(folder, name).is_file():
                faults[name] = f"is missing, though {manifest} lists it"
            elif sha256(folder / name) != checksum:
                faults[name] = f"was changed: it does not match {manifest}"
    present = (file.relative_to(folder).as_posix() for file in files_under(folder))
    return faults | {name: "was added" for name in present if name not in listed}

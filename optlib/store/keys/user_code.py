"""A user's Python file, with all that it reaches: modules, data files and libraries."""

import glob
import importlib.machinery
import importlib.util
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from optlib.digest import digest
from optlib.errors import InputError, Location
from optlib.files.importer import LIBRARY_FOLDERS
from optlib.files.paths import user_path
from optlib.isolation.places import is_installed
from optlib.store.disk import files_under
from optlib.store.keys.libraries import NUMERIC_LIBRARIES, versions_behind
from optlib.store.keys.probe import Loaded, probe
from optlib.store.keys.scans import Scans, module_files

_EXAMPLE = 'Write it like DATA_FILES = ["table.csv", "data/*.txt"].'


@dataclass(frozen=True)
class UserCode:
    digest: str
    files: tuple[Path, ...]
    rooted: tuple[Path, ...]  # those that it may look for from the project folder, where it runs
    installed: dict[str, str]  # the version of each installed library that it imports
    library_folders: dict[str, str]  # for those of them that it finds by adding to sys.path
    loose: dict[str, str]  # other importable code has no true version, so a digest of its files
    loose_files: tuple[Path, ...]

    @property
    def libraries(self) -> dict[str, str]:
        return self.installed | self.loose


def user_code(file: Path, root: Path, scans: Scans) -> UserCode:
    modules, foreign = _reach([file], [file.parent], scans)
    listed: dict[Path, list[str] | None] = {}
    data: set[Path] = set()
    rooted: set[Path] = set()
    elsewhere: dict[str, list[Path]] = {}
    if not all(scans.of(module)["is_conclusive"] for module in modules):
        loaded = probe(file, root)
        listed = {Path(module): names for module, names in loaded["data_files"].items()}
        folders = {Path(os.path.normpath(root / name)): name for name in loaded["folders"]}
        folders = {
            path: name for path, name in folders.items() if not is_installed(f"{path}{os.sep}")
        }
        data = set(map(Path, loaded["files"]))
        entries = [file, *(found for found in data if found.suffix == ".py")]
        modules, foreign = _reach(entries, [file.parent, *folders], scans)
        elsewhere = _in_added_folders(foreign, loaded, root)
        relative = [path for path, name in folders.items() if not Path(name).is_absolute()]
        rooted = {m for m in modules - {file} if any(map(m.is_relative_to, relative))}
    for module in sorted(modules):
        place = Location(module, scans.of(module)["data_line"])
        names = listed.get(module, scans.of(module)["data_files"])
        if names is None:
            raise InputError("DATA_FILES is not a list of paths", _EXAMPLE, place)
        for name in names:
            beside, from_root = _matches(module.parent, name), _matches(root, name)
            if not beside and not from_root:
                remedy = "A path starts from this file's folder, or from the project's."
                raise InputError(
                    f"DATA_FILES names '{name}', but there is no such file", remedy, place
                )
            data |= beside or from_root
            if not Path(name).is_absolute() and (not beside or module.parent == root):
                rooted |= from_root

    def named(other: Path) -> str:
        """By its way from where the code looks for it, which an archive keeps."""
        base = root if other in rooted else file.parent
        return os.path.relpath(other, base).replace(os.sep, "/")

    installed, loose = _libraries(foreign - set(sys.stdlib_module_names) - elsewhere.keys())
    library_folders: dict[str, str] = {}
    for name, places in elsewhere.items():
        if provided := versions_behind(name, str(places[0].parent)):
            installed |= provided
            library_folders |= dict.fromkeys(provided, str(places[0].parent))
        else:
            loose[name] = _sources(places)
    return UserCode(
        digest=digest(
            scans.of(file)["digest"],
            {named(module): scans.of(module)["digest"] for module in modules - {file}},
            {named(found): scans.checksum(found) for found in data - modules},
        ),
        files=tuple(sorted(modules | data)),
        rooted=tuple(sorted(rooted)),
        installed=installed,
        library_folders=library_folders,
        loose={
            name: digest([scans.of(f)["digest"] for f in found]) for name, found in loose.items()
        },
        loose_files=tuple(source for found in loose.values() for source in found),
    )


def _matches(folder: Path, name: str) -> set[Path]:
    """A file, a folder's files, or those of a pattern."""
    path = user_path(name, folder)
    pattern = user_path(name, Path(glob.escape(str(folder))))
    found = [path] if path.exists() else map(Path, glob.glob(str(pattern), recursive=True))  # noqa: PTH207
    return {file for match in found for file in files_under(Path(os.path.normpath(match)))}


def _reach(entries: list[Path], folders: list[Path], scans: Scans) -> tuple[set[Path], set[str]]:
    """The files in `folders` that `entries` import, and the top names of all other imports."""
    reached: set[Path] = set()
    foreign: set[str] = set()
    waiting = list(entries)
    while waiting:
        if (file := waiting.pop()) in reached:
            continue
        reached.add(file)
        for name in scans.of(file)["imports"]:
            if level := len(name) - len(name.lstrip(".")):
                package = file.parents[min(level, len(file.parents)) - 1]
                waiting += module_files(package, name[level:])
            elif local := [found for folder in folders for found in module_files(folder, name)]:
                waiting += local
            else:
                foreign.add(name.partition(".")[0])
    return reached, foreign


def _libraries(top_names: set[str]) -> tuple[dict[str, str], dict[str, list[Path]]]:
    """The versions of the installed ones, and the sources of the loose or editable ones."""
    installed, loose = {}, {}
    for name in sorted(top_names - {"optlib", "__main__", *NUMERIC_LIBRARIES}):
        spec = importlib.util.find_spec(name)
        if spec is None:
            continue
        places = _places(spec)
        if all(set(LIBRARY_FOLDERS) & set(place.parts) for place in places):
            installed.update(versions_behind(name))
        else:
            loose[name] = _sources(places)
    return installed, loose


def _in_added_folders(top_names: set[str], loaded: Loaded, root: Path) -> dict[str, list[Path]]:
    """Returns the places of the libraries that the code finds in another environment's folder."""
    added = {root / folder for folder in loaded["folders"]}
    search_path = [str(root / folder) for folder in loaded["search_path"]]
    # A worker has these loaded before the user's code changes its path.
    names = sorted(top_names - {"optlib", *NUMERIC_LIBRARIES, *sys.stdlib_module_names})
    specs = filter(None, (importlib.machinery.PathFinder.find_spec(n, search_path) for n in names))
    found = {spec.name: _places(spec) for spec in specs}
    return {
        name: places
        for name, places in found.items()
        if places[0].parent in added and is_installed(str(places[0]))
    }


def _places(spec: importlib.machinery.ModuleSpec) -> list[Path]:
    return list(map(Path, spec.submodule_search_locations or [spec.origin or ""]))


def _sources(places: list[Path]) -> list[Path]:
    return [file for place in places for file in files_under(place) if file.suffix == ".py"]

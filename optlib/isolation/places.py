"""Tells the user's files from those of libraries and of the system."""

import functools
import os
import site
import sysconfig
from pathlib import Path

from optlib.bundle import PACKAGE
from optlib.files.importer import LIBRARY_FOLDERS

_OF_THE_SYSTEM = (
    *("/bin/", "/dev/", "/etc/", "/lib/", "/lib64/"),
    *("/proc/", "/sbin/", "/sys/", "/usr/", "/var/cache/"),
)


@functools.cache
def _installations() -> tuple[str, ...]:
    folders = [*sysconfig.get_paths().values(), *site.getsitepackages(), site.getusersitepackages()]
    # `data` is the whole prefix, such as a home folder, under which a project may lie as well.
    folders = [folder for folder in folders if folder != sysconfig.get_path("data")]
    return tuple(f"{Path(folder)}{os.sep}" for folder in [*folders, str(PACKAGE)])


def is_installed(file: str) -> bool:
    return file.startswith(_installations()) or any(
        f"{os.sep}{folder}{os.sep}" in file for folder in LIBRARY_FOLDERS
    )


def is_in_own_environment(folder: Path) -> bool:
    return f"{folder}{os.sep}".startswith(_installations())


def is_of_the_system(file: str) -> bool:
    return file.startswith(_OF_THE_SYSTEM)


def may_be_input(path: Path, root: Path) -> bool:
    """Whether it is neither a library's, the system's nor hidden. `root` is the project folder."""
    if is_installed(f"{path}{os.sep}"):
        return False
    if is_of_the_system(f"{path}{os.sep}") and not path.is_relative_to(root):
        return False
    own_parts = set(path.parts) - set(root.parts)
    return not any(part.startswith(".") or part == "__pycache__" for part in own_parts)


def name_from(root: Path, path: Path) -> str:
    """The path from the project folder; the whole path, for a file outside."""
    return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()

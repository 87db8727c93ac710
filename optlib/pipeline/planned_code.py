"""Makes sure that a job runs the code from which the plan made its keys."""

from collections.abc import Iterable
from pathlib import Path

from optlib.bundle import PACKAGE
from optlib.errors import OptlibError
from optlib.pipeline.work import PlannedCode
from optlib.store.disk import sha256
from optlib.store.history.snapshot import CodeEntry
from optlib.store.keys.fingerprint import Fingerprints
from optlib.store.keys.libraries import NUMERIC_LIBRARIES, version_of, versions


def own_code(fingerprints: Fingerprints) -> PlannedCode:
    """The files of optlib that the plan's keys have covered."""
    scanned = fingerprints.scans.checksums.items()
    files = {str(file): sha for file, sha in scanned if file.is_relative_to(PACKAGE)}
    return PlannedCode(files=files, libraries=versions(NUMERIC_LIBRARIES))


def users_code(entry: CodeEntry | None, fingerprints: Fingerprints) -> PlannedCode:
    if entry is None:
        return PlannedCode(files={}, libraries={})
    code = fingerprints.user_code(Path(entry["file"]))
    files = {
        str(file): fingerprints.scans.checksum(file) for file in (*code.files, *code.loose_files)
    }
    return PlannedCode(files=files, libraries=code.installed, library_folders=code.library_folders)


class CodeGuard:
    """Asked before runs are stored, so that an edit made meanwhile cannot pass for the old code."""

    def __init__(self, planned: Iterable[PlannedCode]) -> None:
        self._files: dict[str, str] = {}
        self._times: dict[str, tuple[int, int]] = {}
        for code in planned:
            self._files |= code["files"]
            for library, version in code["libraries"].items():
                if version_of(library, code.get("library_folders", {}).get(library)) != version:
                    raise _changed(f"the library {library}")

    def check(self) -> None:
        for name, planned in self._files.items():
            try:
                status = Path(name).stat()
                times = status.st_mtime_ns, status.st_ctime_ns
                if self._times.get(name) != times and sha256(Path(name)) != planned:
                    raise _changed(name)
            except FileNotFoundError:
                raise _changed(name) from None
            self._times[name] = times


def _changed(what: str) -> OptlibError:
    return OptlibError(
        f"{what} changed after the runs were planned",
        "Run again. On a cluster, all nodes must use one Python environment.",
    )

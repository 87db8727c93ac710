"""The frozen plan on disk. Jobs read only this, so files edited meanwhile cannot confuse them."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NotRequired, TypedDict

from optlib.errors import OptlibError
from optlib.store.disk import read_json, write_json
from optlib.store.project import Project

if TYPE_CHECKING:
    from optlib.store.history.snapshot import ProblemEntry, VariantEntry
    from optlib.store.history.versions import Record

# Holds the process id of the Snakemake that started a job on its own machine.
LOCAL_WORKFLOW = "OPTLIB_LOCAL_WORKFLOW"


class Resources(TypedDict):
    minutes: int
    mem_mb: int


class Schedule(TypedDict):
    """All that the Snakefile needs."""

    plan: str  # new each time, so that Snakemake never has to judge an old file
    batches: dict[str, Resources]
    studies: dict[str, Resources]  # by slot
    tables: list[str]  # the slots whose tables are to be written
    report_threads: dict[str, int]  # for the slots whose reports are to be written


class PlannedCode(TypedDict):
    """What the keys of a problem or a method were made from."""

    files: dict[str, str]  # SHA-256 by absolute path
    libraries: dict[str, str]
    library_folders: NotRequired[dict[str, str]]  # of those outside Python's own environment


class Catalogue(TypedDict):
    """What batches refer to. Files of code are given by their absolute paths."""

    problems: dict[str, "ProblemEntry"]
    variants: dict[str, "VariantEntry"]
    code: dict[str, PlannedCode]  # under the same keys, and optlib's own under "optlib"
    generation: int
    most_variables: int


class StudyOrder(TypedDict):
    record: "Record"
    sources: dict[str, str]
    renamed: dict[str, dict[str, str]]  # as in a `Layout`
    templates: dict[str, str]  # their checksums
    tables_digest: str
    report_digest: str


class Progress(TypedDict):
    solved: int
    run: str  # the one in hand
    seconds: float  # that it has taken so far


@dataclass(frozen=True)
class WorkFolder:
    project: Project

    @property
    def schedule(self) -> Path:
        return self.project.work / "schedule.json"

    @property
    def snakefile_read(self) -> Path:
        """Made when Snakemake has accepted its arguments."""
        return self.project.work / "snakefile-read"

    @property
    def catalogue(self) -> Path:
        return self.project.work / "catalogue.json"

    @property
    def batches(self) -> Path:
        return self.project.work / "batches"

    @property
    def studies(self) -> Path:
        return self.project.work / "studies"

    @property
    def claims(self) -> Path:
        return self.project.work / "claims"

    @property
    def written(self) -> Path:
        """Which job's code has last written each of the user's files."""
        return self.project.work / "written"

    @property
    def progress(self) -> Path:
        return self.project.work / "progress"

    @property
    def errors(self) -> Path:
        return self.project.work / "errors"

    @property
    def logs(self) -> Path:
        return self.project.work / "logs"

    def require_done(self) -> None:
        """By the marks that the Snakefile's rules leave."""
        schedule: Schedule = read_frozen(self.schedule)
        marks = [f"solve-{batch}" for batch in schedule["batches"]]
        marks += [f"tables-{slot}" for slot in schedule["tables"]]
        marks += [f"report-{slot}" for slot in schedule["report_threads"]]
        if not all((self.project.work / f"done-{schedule['plan']}" / m).exists() for m in marks):
            raise OptlibError(
                "Snakemake ended without doing all of the work",
                f"The arguments after `--` may have told it to. Logs: {self.logs}",
            )

    def report_progress(self, batch: str, solved: int, run: str = "", seconds: float = 0) -> None:
        """The first report also tells other jobs that this batch has begun."""
        with suppress(OSError, OptlibError):  # a lost report harms nothing
            progress = Progress(solved=solved, run=run, seconds=seconds)
            write_json(self.progress / f"{batch}.json", progress)

    def read_progress(self) -> dict[str, Progress]:
        """By batch. On NFS, a file that is being replaced may be unreadable for a moment."""
        found = {}
        with suppress(OSError):
            for file in self.progress.glob("*.json"):
                with suppress(OSError):
                    found[file.stem] = read_json(file)
        return {batch: progress for batch, progress in found.items() if progress}


def read_frozen(path: Path) -> Any:
    document = read_json(path)
    if document is None:
        raise OptlibError(f"the plan's file {path} is missing or damaged", "Run again.")
    return document

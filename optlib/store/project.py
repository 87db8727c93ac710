"""Where everything lies in a project folder."""

import os
import tempfile
from contextlib import AbstractContextManager, chdir, nullcontext
from dataclasses import dataclass
from pathlib import Path

from optlib.errors import InputError, Location
from optlib.files.trust import MARKER
from optlib.store.disk import read_json, require_known_format, write_json

STORE_FORMAT = 2  # a run of format 1 lacks the columns from `gradient_evaluations` on
STORE = Path("results/.store")


@dataclass(frozen=True)
class Project:
    root: Path

    @classmethod
    def open(cls, folder: Path | str) -> "Project":
        project = cls(Path(folder).expanduser().resolve())
        if project.root.is_file():
            raise InputError("this is a file", "Name a project folder.", Location(folder))
        stamp = read_json(project.format_file)
        if isinstance(stamp, dict):
            require_known_format(stamp.get("format"), STORE_FORMAT, project.format_file)
        return project

    @property
    def store(self) -> Path:
        return self.root / STORE

    @property
    def format_file(self) -> Path:
        return self.store / "format.json"

    @property
    def parts(self) -> Path:
        return self.store / "runs"

    @property
    def bounds(self) -> Path:
        return self.store / "bounds"

    @property
    def history(self) -> Path:
        return self.store / "history"

    @property
    def published(self) -> Path:
        return self.store / "published"

    @property
    def work(self) -> Path:
        """The current plan and its jobs' scratch files; emptied by each new plan."""
        return self.store / "work"

    @property
    def scratch(self) -> Path:
        """For a command that only reads the project, which may then be read-only."""
        return self.work if os.access(self.store, os.W_OK) else Path(tempfile.gettempdir())

    @property
    def sources(self) -> Path:
        return self.store / "sources.json"

    @property
    def notebook(self) -> Path:
        """Studies that were given as dicts, written out as files."""
        return self.store / "notebook"

    @property
    def notices(self) -> Path:
        return self.store / "notices"

    @property
    def lock_file(self) -> Path:
        return self.store / "project.lock"

    @property
    def workflow_lock_file(self) -> Path:
        return self.store / "workflow.lock"

    @property
    def job_locks(self) -> Path:
        return self.work / "locks"

    @property
    def code_cache(self) -> Path:
        return self.store / "code.json"

    @property
    def templates(self) -> Path:
        return self.root / "templates"

    def figure_cache(self, study: str) -> Path:
        return self.store / "figures" / study

    def results(self, study: str) -> Path:
        return self.root / "results" / study

    def reports(self, study: str) -> Path:
        return self.root / "reports" / study

    def as_working_folder(self) -> AbstractContextManager[None]:
        """Users' code is always run here, wherever the command was given.

        A folder whose code may not run is not entered, because Python may import from it.
        """
        may_enter = self.root.is_dir() and not (self.root / MARKER).exists()
        return chdir(self.root) if may_enter else nullcontext()

    def name_of(self, file: Path) -> str:
        """Its path from the project folder; the whole path, for a file outside."""
        return (file.relative_to(self.root) if file.is_relative_to(self.root) else file).as_posix()

    def stamp_format(self) -> None:
        if read_json(self.format_file) != {"format": STORE_FORMAT}:
            write_json(self.format_file, {"format": STORE_FORMAT})

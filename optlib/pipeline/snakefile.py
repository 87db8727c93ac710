"""What the Snakefile calls to learn its jobs."""

import os
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optlib.errors import OptlibError
from optlib.pipeline.work import LOCAL_WORKFLOW, Schedule, WorkFolder, read_frozen
from optlib.store.locks import holding, sign, wait_for_helpers
from optlib.store.notices import take_notices
from optlib.store.project import Project

if TYPE_CHECKING:
    from optlib.pipeline.freeze import Jobs
    from optlib.pipeline.plan import Plan

# Set for the Snakemake that `optlib run` starts. It is no `--config`, which a user's would replace.
PLANNED = "OPTLIB_PLANNED"

_held_until_exit = ExitStack()


class Workflow:
    """Reading the Snakefile changes nothing, so `snakemake -n` and `--report` leave no trace."""

    schedule: Schedule

    def __init__(self, config: Mapping[str, Any], is_main_process: bool, cores: int) -> None:
        self._project = Project.open(Path.cwd())
        self._unstored: tuple[Plan, Jobs] | None = None
        self._has_lock = False
        # `optlib run` has planned already, and so has whoever submitted a cluster job.
        if os.environ.pop(PLANNED, None) or not is_main_process:
            work = WorkFolder(self._project)
            self.schedule = read_frozen(work.schedule)
            if is_main_process:
                work.snakefile_read.touch()
            return
        if self._project.lock_file.exists():
            self._lock()
        self._plan(config.get("studies", []), cores)

    def start(self, is_local: bool) -> None:
        """Snakemake is about to run jobs."""
        project = self._project
        if self._unstored:
            from optlib.pipeline.freeze import accept_plan, freeze

            if not self._has_lock:
                self._lock()
                if self._unstored[0].is_overtaken():
                    raise OptlibError("another run has changed the project meanwhile", "Run again.")
            sign(project.lock_file)
            project.stamp_format()
            accept_plan(self._unstored[0])
            freeze(*self._unstored)
        _held_until_exit.enter_context(holding(project.workflow_lock_file))
        sign(project.workflow_lock_file)
        if is_local:
            os.environ[LOCAL_WORKFLOW] = str(os.getpid())

    def finish(self) -> None:
        if not self._unstored:
            return
        from optlib.pipeline.usage_notes import usage_by_group, usage_notes
        from optlib.store.runs.index import RunIndex

        notes, index = take_notices(self._project), RunIndex(self._project)
        for study in self._unstored[0].studies:
            usages = usage_by_group(study.groups, study.snapshot["log"], index)
            notes += usage_notes(study.study.name, usages, index)
        for text in notes:
            _tell(f"note: {text}")

    def _lock(self) -> None:
        def on_wait(holder: str) -> None:
            _tell(f"Waiting for {holder}, which is at work in this folder.")

        _held_until_exit.enter_context(holding(self._project.lock_file, on_wait))
        wait_for_helpers(self._project, on_wait)
        self._has_lock = True

    def _plan(self, named: str | list[str], cores: int) -> None:
        from optlib.pipeline.batches import Capacity
        from optlib.pipeline.discovery import load_studies
        from optlib.pipeline.freeze import jobs_for
        from optlib.pipeline.plan import make_plan

        studies = load_studies(self._project, [named] if isinstance(named, str) else named)
        plan = make_plan(self._project, studies, report=True)
        self._unstored = plan, jobs_for(plan, Capacity(cores))
        self.schedule = self._unstored[1].schedule


def _tell(text: str) -> None:
    sys.stderr.write(f"{text}\n")

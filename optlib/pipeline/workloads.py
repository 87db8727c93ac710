"""What a solve job's workers do with the runs of a frozen plan."""

import os
from dataclasses import replace
from pathlib import Path

from optlib.errors import OptlibError
from optlib.isolation.orders import Workload
from optlib.isolation.tracking.repeats import RepeatCheck
from optlib.isolation.tracking.shared_files import SharedFiles
from optlib.isolation.tracking.tracker import Tracker
from optlib.isolation.tracking.usage import Usage
from optlib.methods.core.method import Method
from optlib.methods.core.result import Result, StopReason, failed_result
from optlib.methods.registry import assemble
from optlib.pipeline.tuning import ONE_BLAS_THREAD
from optlib.pipeline.work import Catalogue, WorkFolder
from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.model import Problem
from optlib.store.history.snapshot import thaw_problem, thaw_settings
from optlib.store.project import Project
from optlib.store.runs.rows import RunRows, rows_of

# A run; and the worker's process id and usage, if that has changed since its last answer.
Answer = tuple[RunRows, tuple[int, Usage] | None]


class PlannedRuns(Workload[Answer]):
    """A task is a problem's key and a variant's, with a space between them."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._problems: dict[str, Problem] = {}

    def prepare(self, task: str) -> tuple[Problem, Method]:
        problem, variant = task.split()
        if problem not in self._problems:
            self._problems[problem] = thaw_problem(self._catalogue["problems"][problem], Path)
        settings = thaw_settings(self._catalogue["variants"][variant], Path)
        return self._problems[problem], assemble(settings)

    def answer(self, result: Result, problem: Problem | None) -> Answer:
        return rows_of(result, problem), None


class TrackedRuns(PlannedRuns):
    """For runs of the user's code, which may use more than their keys cover."""

    def __init__(self, catalogue: Catalogue, project: Project, batch: str) -> None:
        super().__init__(catalogue)
        self._project, self._batch = project, batch
        self._tracker: Tracker | None = None  # made in the worker, since it cannot be removed
        self._checks: dict[int, RepeatCheck] = {}  # by the problem's id
        self._check: RepeatCheck | None = None
        self._told: tuple[Usage, tuple[str, ...]] | None = None

    def prepare(self, task: str) -> tuple[Problem, Method]:
        if not self._tracker:  # all tasks of one worker have the same files
            keyed = {file for key in task.split() for file in self._catalogue["code"][key]["files"]}
            shared = SharedFiles(WorkFolder(self._project).written, self._batch)
            self._tracker = Tracker(self._project.root, shared, keyed)
        self._check = None
        return super().prepare(task)

    def begin(self, problem: Problem) -> None:
        if not problem.has_formulas:
            if id(problem) not in self._checks:
                self._checks[id(problem)] = RepeatCheck(evaluator(problem), self._stop_if_mixed_up)
            self._check = self._checks[id(problem)]
            self._check.forget()

    def answer(self, result: Result, problem: Problem | None) -> Answer:
        if not self._tracker:  # this is the supervisor, which answers for a dead worker
            return super().answer(result, problem)
        if cause := self._mix_up():
            reason = f"{StopReason.MACHINE_ERROR}: {cause}"
            result = failed_result(reason, result.evaluations, result.seconds)
        rows, usage = rows_of(result, problem), self._tracker.usage()
        unrepeatable = tuple(sorted(self._check.found)) if self._check else ()
        if self._told and self._told[0] is usage and self._told[1] == unrepeatable:
            return rows, None
        self._told = usage, unrepeatable
        variables = tuple(name for name in usage.environment if name not in ONE_BLAS_THREAD)
        news = replace(usage, environment=variables, unrepeatable=unrepeatable)
        return rows, (os.getpid(), news)

    def _mix_up(self) -> str | None:
        """Returns the cause, if values are known not to belong to their points."""
        if not (self._check and self._check.found and self._tracker):
            return None
        files = self._tracker.shared_files()
        return f"two workers wrote {files[0]} at once, and mixed up their values" if files else None

    def _stop_if_mixed_up(self) -> None:
        """The rest of the run would be wasted, and a simulation can take hours."""
        if cause := self._mix_up():
            raise OptlibError(cause)

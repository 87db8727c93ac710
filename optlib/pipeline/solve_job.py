"""The job that has one batch solved by workers, and stores the runs as they finish."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

from optlib.isolation.orders import Order
from optlib.isolation.supervisor import Supervisor
from optlib.isolation.tracking.usage import Usage
from optlib.pipeline.batches import Piece
from optlib.pipeline.planned_code import CodeGuard
from optlib.pipeline.work import Catalogue, WorkFolder, read_frozen
from optlib.pipeline.workloads import Answer, PlannedRuns, TrackedRuns
from optlib.store.project import Project
from optlib.store.runs.index import RunIndex
from optlib.store.runs.part_files import PartWriter

_MOST_NUMBERS_HELD = 3_000_000  # about 150 MB of log records
_PROGRESS_SECONDS = 0.2
# A kill -9 loses the work since the last flush. Longer jobs flush more rarely, to keep files few.
_FIRST_FLUSH_SECONDS, _LONGEST_FLUSH_SECONDS = 5.0, 300.0
_MOST_WORKERS = 4  # all but one are idle, but each holds its libraries


def solve_batch(
    project: Project,
    batch: str,
    share_work: bool = True,
    is_asked_to_stop: Callable[[], bool] = lambda: False,
) -> None:
    """On a cluster each job has a time limit of its own, so it does not share work."""
    job = _Job(project, batch, is_asked_to_stop)
    try:
        for piece in _pieces(WorkFolder(project), batch, share_work):
            job.solve_piece(piece)
    finally:
        job.end_workers()
        job.flush()  # on Ctrl-C or a cancelled job too


def _pieces(work: WorkFolder, batch: str, share_work: bool) -> Iterator[Piece]:
    """Our own; then, so that no core idles, those that other running jobs have not reached."""

    def claimed(owner: str) -> Iterator[Piece]:
        numbered = list(enumerate(read_frozen(work.batches / f"{owner}.json")))
        for number, piece in numbered if owner == batch else reversed(numbered):
            if not share_work or _claim(work.claims / f"{owner}-{number}", batch):
                yield piece

    yield from claimed(batch)
    for other in work.read_progress().keys() - {batch} if share_work else ():
        yield from claimed(other)


def _claim(file: Path, batch: str) -> bool:
    try:
        with file.open("x") as claim:
            claim.write(batch)
    except FileExistsError:
        return file.read_text() == batch  # ours if an earlier attempt of ours died
    return True


class _Job:
    def __init__(self, project: Project, batch: str, is_asked_to_stop: Callable[[], bool]) -> None:
        self._project, self._batch, self._is_asked_to_stop = project, batch, is_asked_to_stop
        self._work = WorkFolder(project)
        self._catalogue: Catalogue = read_frozen(self._work.catalogue)
        self._guard = CodeGuard(self._catalogue["code"].values())
        self._guard.check()
        generation = self._catalogue["generation"]
        attempts = RunIndex(project, name_prefix=f"{batch}-").parts
        self._stored = {
            run
            for part in attempts
            if part.generation == generation and part.is_intact
            for run in part.runs
        }
        self._writers = {
            logs: PartWriter(project, batch, logs, generation) for logs in (False, True)
        }
        # Each user's file gets a worker of its own, so that none can spoil another's imports.
        self._supervisors: dict[tuple[str, ...], Supervisor[Answer]] = {}
        self._usages: dict[tuple[str, ...], tuple[int, Usage]] = {}  # each worker's last word
        self._solved = 0
        self._began = self._flushed = self._reported = time.monotonic()

    def solve_piece(self, piece: Piece) -> None:
        wanted = [i for i, run in enumerate(piece["runs"]) if run not in self._stored]
        self._solved += len(piece["runs"]) - len(wanted)
        keys = piece["problem"], piece["variant"]
        problem, variant = (
            self._catalogue["problems"][keys[0]],
            self._catalogue["variants"][keys[1]],
        )
        users = tuple(code["file"] for code in (problem["code"], variant["code"]) if code)
        writer = self._writers[piece["log_iterations"]]
        starts = [tuple(piece["starts"][i]) for i in wanted]
        order = Order(
            " ".join(keys), starts, piece["log_iterations"], variant["settings"].get("max_seconds")
        )
        done = 0

        def on_wait(seconds: float) -> None:
            number = piece["numbers"][wanted[min(done, len(wanted) - 1)]]
            self._tend(f"{piece['label']}, start {number}", seconds)

        for rows, news in self._supervisor(users).solve(order, on_wait):
            writer.add(piece["group"], piece["runs"][wanted[done]], rows)
            if news:
                self._usages[users] = news
            if users in self._usages:
                writer.note_usage(piece["group"], *self._usages[users])
            done += 1
            self._solved += 1

    def _supervisor(self, users: tuple[str, ...]) -> Supervisor[Answer]:
        supervisor = self._supervisors.pop(users, None)
        if supervisor is None:
            if len(self._supervisors) == _MOST_WORKERS:
                self._supervisors.pop(next(iter(self._supervisors))).close()
            workload = PlannedRuns(self._catalogue)
            if users:
                workload = TrackedRuns(self._catalogue, self._project, self._batch)
            supervisor = Supervisor(workload, self._catalogue["most_variables"])
        self._supervisors[users] = supervisor  # the one used last comes last
        return supervisor

    def _tend(self, run: str, seconds: float) -> None:
        """Called between runs and during a long one, where stopping loses nothing finished."""
        if self._is_asked_to_stop():
            raise KeyboardInterrupt
        now = time.monotonic()
        if now - self._reported > _PROGRESS_SECONDS:
            self._work.report_progress(self._batch, self._solved, run, seconds)
            self._reported = now
        interval = min(_FIRST_FLUSH_SECONDS + (now - self._began) / 4, _LONGEST_FLUSH_SECONDS)
        held = sum(writer.numbers_held for writer in self._writers.values())
        if now - self._flushed > interval or held > _MOST_NUMBERS_HELD:
            self.flush()

    def end_workers(self) -> None:
        for supervisor in self._supervisors.values():
            supervisor.close()

    def flush(self) -> None:
        self._guard.check()
        for writer in self._writers.values():
            writer.flush()
        self._flushed = time.monotonic()
        self._work.report_progress(self._batch, self._solved)

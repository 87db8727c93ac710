"""A progress bar, shown only in a terminal."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager

from optlib.cli.output import warn
from optlib.pipeline.run import Observer
from optlib.pipeline.work import Progress

# How long a run takes before it is named: in the bar, and in a line where there is no bar.
_SECONDS_TO_SHOW, _SECONDS_TO_TELL = 2.0, 10.0


class _Quiet(Observer):
    def __init__(self) -> None:
        self._told: set[str] = set()
        self._patience = _SECONDS_TO_TELL

    def waiting(self, holder: str) -> None:
        warn(f"Waiting for {holder}, which is at work in this folder.")

    def notice(self, text: str) -> None:
        warn(f"note: {text}")

    def progressed(self, batches: Mapping[str, Progress]) -> None:
        for job in batches.values():
            if job["seconds"] > self._patience and job["run"] not in self._told:
                self._told.add(job["run"])
                self._patience *= 2  # in a study of slow runs, the log must not name them all
                warn(f"Still solving {job['run']}. The setting max_seconds can limit a run.")


class _Bar(_Quiet):
    def __init__(self, shown: ExitStack) -> None:
        super().__init__()
        self._shown = shown
        self._solved: dict[str, int] = {}

    def started(self, runs: int) -> None:
        from rich import console, progress

        self._shown.close()  # the bar of an earlier attempt
        self._runs, self._solved = runs, {}
        self._bar = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True),
            transient=True,
        )
        self._task = self._bar.add_task("Solving", total=runs)
        self._shown.enter_context(self._bar)

    def progressed(self, batches: Mapping[str, Progress]) -> None:
        self._solved |= {name: job["solved"] for name, job in batches.items()}
        runs = sum(self._solved.values())
        doing = "Solving" if runs < self._runs else "Writing results"
        slowest = max(batches.values(), key=lambda job: job["seconds"], default=None)
        if slowest and slowest["seconds"] > _SECONDS_TO_SHOW:
            doing += f" {slowest['run']} for {slowest['seconds']:.0f} s"
        self._bar.update(self._task, description=doing, completed=min(runs, self._runs))


@contextmanager
def progress() -> Iterator[Observer]:
    with ExitStack() as shown:
        try:
            yield _Bar(shown) if sys.stderr.isatty() else _Quiet()
        except KeyboardInterrupt:
            shown.close()
            warn("Interrupted. Finished runs are kept, and the next run goes on from them.")
            raise

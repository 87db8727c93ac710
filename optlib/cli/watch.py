"""`optlib run --watch`."""

import functools
import signal
import sys
import threading
import webbrowser
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from optlib.cli.output import say, warn
from optlib.cli.progress import progress
from optlib.cli.studies import load_with_notes, print_study
from optlib.pipeline.profiles import find_profile
from optlib.pipeline.run import Observer, RunOptions, run_studies
from optlib.pipeline.work import Progress
from optlib.store.project import Project
from optlib.watch.loop import Watch
from optlib.watch.rounds import Reporter
from optlib.watch.server import serving
from optlib.watch.site import Site

_SECONDS_TO_OPEN = 1.0


def watch_studies(
    project: Project, given: Sequence[str], options: RunOptions, open_page: bool
) -> None:
    find_profile(options.profile, options.snakemake_arguments)  # no edit would mend a wrong name
    first = replace(options, is_preloaded=True)
    later = replace(first, retry_failed=False, recompute=())
    site = Site(project)
    watch = Watch(project, site, lambda error: warn(f"error: {error}"))
    for request in _requests_to_end():
        signal.signal(request, lambda number, frame: watch.stop())
    with serving(site) as address:
        say(f"Watching for edits. Ctrl-C ends it. The report is at {address}")
        sys.stdout.flush()
        if open_page:
            _open(address)
        watch.run(
            functools.partial(_run_once, project, given, first, is_brief=False),
            functools.partial(_run_once, project, given, later, is_brief=True),
        )


def _requests_to_end() -> list[signal.Signals]:
    requests = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # nohup
        requests.append(signal.SIGHUP)
    return requests


def _open(address: str) -> None:
    """In a thread, because `webbrowser` waits for some browsers until they are closed."""

    def open_or_tell() -> None:
        if not webbrowser.open(address):
            warn(f"No browser was found. Open {address} yourself.")

    thread = threading.Thread(target=open_or_tell, daemon=True)
    thread.start()
    thread.join(_SECONDS_TO_OPEN)


def _run_once(
    project: Project, given: Sequence[str], options: RunOptions, reporter: Reporter, is_brief: bool
) -> None:
    loaded = load_with_notes(project, given)
    with progress() as terminal:
        finished = run_studies(project, loaded, options, _Relay(terminal, reporter))
    for study in finished:
        reporter.page(study.name, study.reports[0])
        reporter.used_by_workers(study.usage)
    renewed = [study for study in finished if not (is_brief and study.was_current)]
    for study in renewed:
        print_study(study)
    if not renewed:
        say("Everything is up to date.")


class _Relay(Observer):
    """Passes to the watch what concerns it, and the rest to the terminal."""

    def __init__(self, terminal: Observer, reporter: Reporter) -> None:
        self._terminal, self._reporter = terminal, reporter

    def planned(self, studies: Sequence[str]) -> None:
        self._reporter.planned(studies)

    def page_written(self, study: str, page: Path) -> None:
        self._reporter.page(study, page)

    def waiting(self, holder: str) -> None:
        self._terminal.waiting(holder)

    def started(self, runs: int) -> None:
        self._terminal.started(runs)

    def progressed(self, batches: Mapping[str, Progress]) -> None:
        self._terminal.progressed(batches)

    def notice(self, text: str) -> None:
        self._terminal.notice(text)

"""One run of a watch, in a process of its own.

Users' code is loaded only there, so none is ever stale, and a crash or a hang leaves the watch
alive.
"""

import importlib
import multiprocessing
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

from optlib.errors import OptlibError
from optlib.isolation.crashes import describe_death
from optlib.isolation.lifetime import end_with
from optlib.isolation.tracking.listings import folders_of
from optlib.isolation.tracking.usage import UNTRACKED, Usage
from optlib.manuscript.pandoc import Answers, remembered
from optlib.store.project import Project
from optlib.watch.sightings import Look, Sightings, content, listing
from optlib.watch.tracing import Tracer

_SECONDS_TO_UNWIND = 2.0  # users' code may swallow an interrupt, or be in native code
_SECONDS_TO_STOP = 35.0  # a little longer than Snakemake has to cancel jobs and store their runs


@dataclass(frozen=True)
class Saw:
    look: Look
    seen: object


@dataclass(frozen=True)
class Wrote:
    file: Path


@dataclass(frozen=True)
class Planned:
    studies: list[str]


@dataclass(frozen=True)
class Page:
    study: str
    html: bytes


@dataclass(frozen=True)
class Converted:
    answers: Answers


@dataclass(frozen=True)
class Ended:
    error: str | None = None
    is_overtaken: bool = False  # by an edit, so it says nothing of the files as they are now


News = Converted | Saw | Wrote | Planned | Page | Ended


class _Overtaken(Exception):
    """The plan may mix two states of a file, and the history would keep that mixture."""


class Reporter:
    """How the work, in the round's process, tells the watch what it has done."""

    def __init__(self, project: Project, pipe: Connection) -> None:
        self._root, self._pipe = project.root, pipe
        self._sightings = Sightings()
        self._tracer = Tracer(project, self._saw, self._wrote)
        self._began = time.time()
        self._tracer.start()

    def planned(self, studies: Sequence[str]) -> None:
        """A plan has read every input, to make its digests."""
        self._tracer.stop()
        if any(look.aspect is content for look in self._sightings.changes()):
            raise _Overtaken
        self._pipe.send(Planned(list(studies)))

    def page(self, study: str, file: Path) -> None:
        self._pipe.send(Page(study, file.read_bytes()))

    def used_by_workers(self, usage: Usage) -> None:
        """It is known only after the runs. A file that is newer than they are counts as changed."""
        for file in (self._root / name for name in usage.reads):
            seen, is_newer = content(file), False
            with suppress(OSError):
                is_newer = self._began < file.stat().st_ctime < time.time()
            self._pipe.send(Saw(Look(content, file), "older" if is_newer else seen))
        for pattern, state in usage.listings.items():
            for folder in folders_of(pattern, self._root) if state != UNTRACKED else ():
                self._pipe.send(Saw(Look(listing, folder), listing(folder)))

    def _saw(self, look: Look, seen: object) -> None:
        self._sightings.add(look, seen)
        self._pipe.send(Saw(look, seen))

    def _wrote(self, file: Path) -> None:
        self._sightings.ignore(file)
        self._pipe.send(Wrote(file))


Work = Callable[[Reporter], None]  # without fork, it is pickled


class Round:
    def __init__(self, project: Project, work: Work, may_fork: bool) -> None:
        processes: Any = multiprocessing.get_context("fork" if may_fork else "spawn")
        self._pipe, theirs = processes.Pipe(duplex=False)
        self._process = processes.Process(target=_do, args=(project, work, theirs, os.getpid()))
        self._process.start()
        theirs.close()
        self.has_ended = self._has_planned = False

    def news(self, seconds: float) -> Iterator[News]:
        """What comes within that time. The last of all is `Ended`."""
        deadline = time.monotonic() + seconds
        while not self.has_ended and (left := deadline - time.monotonic()) > 0:
            was_alive = self._process.is_alive()
            try:
                news = self._pipe.recv() if self._pipe.poll(left) else None
            except (EOFError, OSError):
                news, was_alive = None, False
            if news is None and not was_alive:
                self._process.join()
                news = Ended(_crash_message(self._process.exitcode))
            if news:
                self.has_ended = isinstance(news, Ended)
                self._has_planned |= isinstance(news, Planned)
                yield news

    def close(self) -> None:
        """Interrupts it if it is at work, and returns once it and all that it started are gone."""
        family = self._descendants()
        if not self.has_ended and self._process.is_alive():
            os.kill(self._process.pid, signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            # A pool would first draw all the figures that it was given.
            for process in self._descendants(recursive=False):
                with suppress(psutil.Error):
                    if "--multiprocessing-fork" in process.cmdline():
                        process.terminate()
        self._pipe.close()  # or it might wait for us to read
        self._process.join(_SECONDS_TO_UNWIND)
        family |= self._descendants()
        self._process.kill()
        self._process.join()
        _see_off(family, _SECONDS_TO_STOP if self._has_planned and not self.has_ended else 0)

    def _descendants(self, recursive: bool = True) -> set[psutil.Process]:
        with suppress(psutil.Error):
            if self._process.is_alive():
                return set(psutil.Process(self._process.pid).children(recursive))
        return set()


def _see_off(processes: set[psutil.Process], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    for process in processes:
        with suppress(psutil.Error):
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                if time.monotonic() >= deadline:
                    process.kill()
                time.sleep(0.01)


def _crash_message(exit_code: int) -> str:
    cause = f"the run ended abruptly: {describe_death(exit_code, '')}"
    return str(OptlibError(cause, "If your Python code did that as it was loaded, correct it."))


def _do(project: Project, work: Work, pipe: Connection, watch: int) -> None:
    if os.name == "posix":
        os.setsid()  # Ctrl-C is then the watch's alone, which ends the rest in order
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with(watch)
    # Bytecode is believed by the second and the size of its source, which a quick edit may keep.
    os.environ["PYTHONDONTWRITEBYTECODE"], sys.dont_write_bytecode = "1", True
    importlib.invalidate_caches()
    with suppress(KeyboardInterrupt, BrokenPipeError):
        ended = _attempt(work, Reporter(project, pipe))
        sys.stdout.flush()
        pipe.send(Converted(remembered()))
        pipe.send(ended)


def _attempt(work: Work, reporter: Reporter) -> Ended:
    try:
        work(reporter)
    except _Overtaken:
        return Ended(is_overtaken=True)
    except OptlibError as error:
        return Ended(str(error))
    except OSError as error:
        remedy = "Check the path, its permissions and the free space; then save again."
        return Ended(str(OptlibError(str(error), remedy)))
    except Exception:
        return Ended(f"optlib has failed\n{traceback.format_exc().rstrip()}")
    return Ended()

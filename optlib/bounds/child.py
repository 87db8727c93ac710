"""The process in which a bound is sought. It sends certificates, perhaps an error, then None."""

import multiprocessing
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, Any

from optlib.bounds.certificate import Certificate
from optlib.isolation.lifetime import become_mortal, end_with
from optlib.problem.model import Point, Problem

# The problem, the deadline, points to begin from, and the process group to join.
Task = tuple[Problem, float, Sequence[Point], int | None]
News = Certificate | str | None

_READY = b"certificates follow\n"
_PROGRAM = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from optlib.bounds.child import serve; serve()"
)


class Forked:
    """It starts at once, with all that this process has loaded."""

    def __init__(self) -> None:
        self._process: Any = None

    def start(self, task: Task) -> None:
        processes = multiprocessing.get_context("fork")
        self._pipe, theirs = processes.Pipe(duplex=False)
        with theirs:
            process = processes.Process(target=_work, args=(task, theirs.send))
            process.start()
            self._process = process

    def receive(self, seconds: float) -> News:
        """Raises TimeoutError, or EOFError if the process has died."""
        if not self._pipe.poll(seconds):
            raise TimeoutError
        news: News = self._pipe.recv()
        return news

    def wait(self, seconds: float) -> None:
        self._process.join(seconds)

    def end(self) -> int:
        """Returns its exit code."""
        if self._process is None:
            return 0
        self._process.kill()
        self._process.join()
        self._pipe.close()
        return int(self._process.exitcode)


class Started:
    """A new Python. That of `multiprocessing` would first run the user's script again."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._news: queue.SimpleQueue[News | EOFError] = queue.SimpleQueue()

    def start(self, task: Task) -> None:
        order = pickle.dumps(sys.path) + pickle.dumps((task, os.getpid()))
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        # In a thread, because Windows cannot wait for a pipe with a time limit.
        arguments = order, process.stdin, process.stdout
        threading.Thread(target=self._converse, args=arguments, daemon=True).start()

    def _converse(self, order: bytes, to_child: IO[bytes], from_child: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), from_child:
            with to_child:
                to_child.write(order)
            while from_child.readline() not in (_READY, b""):
                pass  # a library may print as it loads
            while True:
                self._news.put(pickle.load(from_child))
        self._news.put(EOFError())

    def receive(self, seconds: float) -> News:
        """Raises TimeoutError, or EOFError if the process has died."""
        try:
            news = self._news.get(timeout=seconds)
        except queue.Empty:
            raise TimeoutError from None
        if isinstance(news, EOFError):
            raise news
        return news

    def wait(self, seconds: float) -> None:
        assert self._process
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)

    def end(self) -> int:
        """Returns its exit code."""
        if self._process is None:
            return 0
        self._process.kill()
        return self._process.wait()


Child = Forked | Started


def serve() -> None:
    """The other side of `Started`."""
    task, parent = pickle.load(sys.stdin.buffer)
    end_with(parent)
    sys.stdout.flush()
    with os.fdopen(os.dup(1), "wb") as to_parent:

        def send(news: News) -> None:
            pickle.dump(news, to_parent)
            to_parent.flush()

        to_parent.write(b"\n" + _READY)
        _work(task, send)


def _work(task: Task, send: Callable[[News], None]) -> None:
    problem, deadline, known, group = task
    become_mortal(group)
    silence = os.open(os.devnull, os.O_WRONLY)  # SCIP's LP solver prints whatever it is told
    for stream in (1, 2):
        os.dup2(silence, stream)
    with suppress(BrokenPipeError):
        try:
            from optlib.bounds.inquiry import Inquiry  # its libraries load within the time limit

            Inquiry(problem, deadline, send).carry_out(known)
        except Exception as error:
            send(f"the search for a bound failed: {type(error).__name__}: {error}")
        send(None)

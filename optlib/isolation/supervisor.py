"""Has runs solved by a long-lived worker, and replaces the worker when one of them ends it."""

import multiprocessing
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, Generic

from optlib.isolation.board import Board, Phase
from optlib.isolation.crashes import describe_death, was_killed
from optlib.isolation.lifetime import MortalGroup
from optlib.isolation.orders import Answer, Order, Salvage, Workload
from optlib.isolation.worker import serve
from optlib.methods.core.result import SLOW_VERDICT, StopReason, failed_result
from optlib.methods.core.run import Outcome

# A forked worker starts at once, and needs nothing pickled. Elsewhere, forking is not safe.
CAN_FORK = sys.platform == "linux"
_PROCESSES: Any = multiprocessing.get_context("fork" if CAN_FORK else "spawn")
_POLL_SECONDS = 0.05
_NAP_SECONDS = 0.02  # lets quick answers gather: waking for each would cost a tenth of a run
_FEW = 20  # runs. Near an order's end, a nap would leave the worker idle

# Told how long the next unanswered run has taken so far.
OnWait = Callable[[float], None]


class Supervisor(Generic[Answer]):
    def __init__(self, workload: Workload[Answer], most_variables: int) -> None:
        self._workload, self._most_variables = workload, most_variables
        self._worker: _Worker | None = None
        self._lost_in_set_up: dict[str, _Worker] = {}  # every run of that task would end so

    def __enter__(self) -> "Supervisor[Answer]":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._worker:
            self._worker.end()
            self._worker = None

    def solve(self, order: Order, on_wait: OnWait = lambda seconds: None) -> Iterator[Answer]:
        """An answer for each start, in order, whatever becomes of the runs."""
        may_try_again = True
        while order.starts:
            answered, dead = 0, self._lost_in_set_up.get(order.task)
            if dead is None:
                answered, dead = yield from self._attempt(order, on_wait)
            order = replace(order, starts=order.starts[answered:])
            may_try_again |= answered > 0
            if dead is None or dead.ended_between_runs(answered):
                continue
            if not dead.was_overdue and was_killed(dead.exit_code) and may_try_again:
                may_try_again = False  # the signal may have had nothing to do with this run
                continue
            if dead.board.phase is Phase.SET_UP:
                self._lost_in_set_up[order.task] = dead
            yield from self._instead(replace(order, starts=order.starts[:1]), dead, on_wait)
            order, may_try_again = replace(order, starts=order.starts[1:]), True

    def _attempt(
        self, order: Order, on_wait: OnWait
    ) -> Generator[Answer, None, tuple[int, "_Worker | None"]]:
        """Returns the number of answers, and the worker if it has ended."""
        worker = self._worker = self._worker or _Worker(self._workload, self._most_variables)
        with suppress(OSError):  # it has died, which the loop finds out
            worker.pipe.send(order)
        answered = 0
        while answered < len(order.starts):
            answers = worker.answers(_POLL_SECONDS)
            answered += len(answers)
            yield from answers
            if answers and len(order.starts) - answered > 2 * len(answers) + _FEW:
                time.sleep(_NAP_SECONDS)
            if worker.board.is_overdue or not worker.process.is_alive():
                self._worker = None
                last_answers = worker.end()
                yield from last_answers
                return answered + len(last_answers), worker
            is_at_it = worker.board.run == answered and worker.board.phase is not Phase.IDLE
            on_wait(worker.board.seconds if is_at_it else 0.0)
        return answered, None

    def _instead(self, order: Order, dead: "_Worker", on_wait: OnWait) -> Iterator[Answer]:
        """The answer for the one run that ended its worker."""
        board, before = dead.board, order.salvage
        if not dead.was_overdue:
            reason = StopReason.MACHINE_ERROR if was_killed(dead.exit_code) else StopReason.CRASHED
            outcome = Outcome(None, reason, describe_death(dead.exit_code, dead.traceback))
        elif board.phase is Phase.SET_UP:
            outcome = Outcome(None, StopReason.MAX_SECONDS, "loading the code did not end")
        elif board.phase is Phase.SEARCH:
            outcome = Outcome(board.best, StopReason.MAX_SECONDS, "stopped between evaluations")
        else:
            point = None if before and before.by_values_alone else board.best
            outcome = Outcome(point, StopReason.MAX_SECONDS, SLOW_VERDICT)
        seconds = dead.seconds + (before.seconds if before else 0.0)
        if outcome.x is None:
            result = failed_result(outcome.stop_reason, board.evaluations, seconds)
            yield self._workload.answer(result, None)
        else:
            salvage = Salvage(outcome, board.evaluations, seconds, board.phase is Phase.VERDICT)
            yield from self.solve(replace(order, salvage=salvage), on_wait)


class _Worker:
    """The supervisor's side of one worker process. `end` says how it ended."""

    def __init__(self, workload: Workload[Any], most_variables: int) -> None:
        self.board = Board(most_variables)
        self._group = MortalGroup() if os.name == "posix" else None
        self._crash_log = tempfile.TemporaryFile()  # noqa: SIM115
        self.pipe, theirs = _PROCESSES.Pipe()
        group = self._group and self._group.id
        crash_log = self._crash_log.fileno() if CAN_FORK else None
        self.process = _PROCESSES.Process(
            target=serve, args=(workload, theirs, self.board, group, crash_log)
        )
        self.process.start()
        theirs.close()
        self._received = 0

    def answers(self, timeout: float) -> list[Any]:
        """Asking the pipe costs more than reading from it, so the board says how many more wait."""
        answers: list[Any] = []
        with suppress(EOFError, OSError):
            if self.pipe.poll(timeout):
                for _ in range(max(1, self.board.answers_sent - self._received)):
                    answers.append(pickle.loads(self.pipe.recv_bytes()))
                    self._received += 1
        return answers

    def end(self) -> list[Any]:
        """Kills it with all that it has started. Returns the answers that were still unread."""
        self._was_alive = self.process.is_alive()
        if self._group:
            self._group.kill()
        self.process.kill()
        self.process.join()
        self.was_overdue = self._was_alive and self.board.is_overdue
        self.exit_code, self.seconds = self.process.exitcode, self.board.seconds
        answers = []
        while more := self.answers(0):
            answers += more
        self.pipe.close()
        with self._crash_log as log:
            log.seek(0)
            self.traceback = log.read().decode(errors="replace")
        return answers

    def ended_between_runs(self, answered: int) -> bool:
        """It retired, or was killed for being late with a run that it turned out to have done."""
        if self.board.phase is Phase.RETIRED:
            return True
        return self._was_alive and not (self.was_overdue and self.board.run == answered)

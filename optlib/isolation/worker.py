"""The process that solves runs, one order after another, and may die at any of them."""

import contextlib
import faulthandler
import os
import pickle
import sys
import time
from multiprocessing.connection import Connection
from typing import Any

from optlib.errors import InputError
from optlib.files.code import CodeReference, load_code
from optlib.isolation.board import Board, Phase
from optlib.isolation.lifetime import become_mortal
from optlib.isolation.orders import Order, Workload
from optlib.methods.core.method import Method
from optlib.methods.core.result import Result, StopReason, failed_result
from optlib.methods.core.run import Run
from optlib.methods.core.solve import conclude, failure, new_run, search
from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.model import Problem
from optlib.verdict.judge import judge, judge_by_values


def serve(
    workload: Workload[Any],
    pipe: Connection,
    board: Board,
    group: int | None,
    crash_log: int | None,
) -> None:
    become_mortal(group)
    if crash_log is not None:
        faulthandler.enable(crash_log, all_threads=False)
    with contextlib.suppress(EOFError):
        while True:
            _carry_out(pipe.recv(), workload, pipe, board)


def _carry_out(order: Order, workload: Workload[Any], pipe: Connection, board: Board) -> None:
    def send(answer: object) -> None:
        pipe.send_bytes(pickle.dumps(answer))
        board.count_answer()

    board.begin_run(0)
    board.enter(Phase.SET_UP, order.max_seconds)
    try:
        problem, method = workload.prepare(order.task)
        setup_seconds = _load(problem, method)
    except Exception as error:  # the plan could load it, so the fault is not the run's
        outcome = failure(error)
        outcome.reason = StopReason.MACHINE_ERROR
        board.enter(Phase.IDLE, None)
        for _ in order.starts:
            send(workload.answer(failed_result(outcome.stop_reason), None))
        return
    folder = _working_folder()
    for number, start in enumerate(order.starts):
        board.begin_run(number)
        workload.begin(problem)
        run = new_run(problem, start, method, order.log_iterations)
        run.setup_seconds += setup_seconds * (number == 0)
        result = _solve(run, order, board)
        board.enter(Phase.IDLE, None)
        sys.stdout.flush()
        sys.stderr.flush()
        send(workload.answer(result, problem))
        # Changing back would not do for code that changes its folder once, and remembers that.
        if _working_folder() != folder:
            board.enter(Phase.RETIRED, None)
            os._exit(0)  # the code may have left threads running


def _working_folder() -> str | None:
    try:
        return os.getcwd()  # noqa: PTH109
    except OSError:  # it has been deleted
        return None


def _load(problem: Problem, method: Method) -> float:
    """Before the clock starts, or a worker's first run would have less time than the others."""
    for role in method.parts:
        method.load(role)
    began = time.perf_counter()
    evaluator(problem)
    if isinstance(method.settings.solver, CodeReference):
        with contextlib.suppress(InputError):  # each run meets it again, and reports it
            load_code(method.settings.solver)
    return time.perf_counter() - began


def _solve(run: Run, order: Order, board: Board) -> Result:
    if salvage := order.salvage:
        outcome, run.counter.evaluations = salvage.outcome, salvage.evaluations
        run.seconds = salvage.seconds
    else:
        run.counter.on_evaluation = board.note
        board.enter(Phase.SEARCH, order.max_seconds)
        outcome = search(run)
    board.note(run.counter.evaluations, outcome.x)
    board.enter(Phase.VERDICT, order.max_seconds)
    return conclude(run, outcome, judge_by_values if salvage and salvage.by_values_alone else judge)

"""One run: the method finds a point, and the verdict says what it is worth."""

import math
import time
from collections.abc import Callable

from optlib.methods.core.counter import BudgetSpent, EvaluationCounter, OutOfTime
from optlib.methods.core.failure import reason_for
from optlib.methods.core.method import Method
from optlib.methods.core.result import Result, StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.problem.cache import set_up_seconds
from optlib.problem.model import Point, Problem
from optlib.verdict.discrete import rounded
from optlib.verdict.judge import judge
from optlib.verdict.status import FEASIBILITY_TOLERANCE, Status, Verdict


def solve(
    problem: Problem,
    start: Point,
    method: Method,
    log_iterations: bool = True,
    on_start: Callable[[Run], None] | None = None,
) -> Result:
    """In this process. `optlib.isolation` also survives a crash, and stops a hang."""
    run = new_run(problem, start, method, log_iterations)
    if on_start:
        on_start(run)
    return conclude(run, search(run))


def new_run(problem: Problem, start: Point, method: Method, log_iterations: bool) -> Run:
    for role in method.parts:
        method.load(role)  # importing a solver is no part of its time
    settings, set_up_before = method.settings, set_up_seconds()
    counter = EvaluationCounter(
        problem, settings.max_evaluations, settings.max_seconds, settings.max_cost
    )
    setup = set_up_seconds() - set_up_before
    return Run(problem, start, method, counter, log_iterations, setup_seconds=setup)


def search(run: Run) -> Outcome:
    """Never raises for a fault of the method or the problem: one bad run must not end a study."""
    began, set_up_before = time.perf_counter(), set_up_seconds()
    try:
        outcome = _search(run)
    except Exception as error:
        outcome = failure(error)
    setup = set_up_seconds() - set_up_before
    run.setup_seconds += setup
    run.seconds = time.perf_counter() - began - setup
    return outcome


def _search(run: Run) -> Outcome:
    counter = run.counter
    counter.functions.last_error = ""
    try:
        outcome = run.method.load("run")(run)
    except BudgetSpent:
        outcome = Outcome(counter.best, StopReason.MAX_EVALUATIONS)
    except OutOfTime:
        return Outcome(counter.best, StopReason.MAX_SECONDS)
    if outcome.reason is StopReason.UNDEFINED and counter.functions.last_error:
        outcome.detail = "; ".join(filter(None, (outcome.detail, counter.functions.last_error)))
    if outcome.reason is StopReason.MAX_EVALUATIONS:
        if counter.evaluations < counter.budget:
            outcome.reason = StopReason.MAX_COST
        if counter.has_feasible_point and _is_beaten(outcome.x, counter):
            outcome.x = counter.best
    return outcome


def _is_beaten(x: Point | None, counter: EvaluationCounter) -> bool:
    """By the best feasible point visited. A lead that a slight violation can buy is none."""
    if x is None or x == counter.best:
        return True
    (violation, f), (_, best) = counter.rank_of(x), counter.best_rank
    return violation > 0 or f - best > FEASIBILITY_TOLERANCE * abs(best)


def conclude(
    run: Run, outcome: Outcome, verdict_on: Callable[[Problem, Point | None], Verdict] = judge
) -> Result:
    x = outcome.x and rounded(run.problem, outcome.x)
    try:
        verdict = verdict_on(run.problem, x)
    except Exception as error:
        outcome, verdict = failure(error), Verdict(Status.FAILED)
    counter, sign = run.counter, run.problem.sign
    return Result(
        status=verdict.status,
        x=None if verdict.status is Status.FAILED else x,
        f=verdict.f,
        violation=verdict.violation,
        kkt_residual=verdict.kkt_residual,
        multipliers=verdict.multipliers,
        violated=verdict.violated,
        reason=verdict.reason,
        stop_reason=outcome.stop_reason,
        evaluations=counter.evaluations,
        seconds=run.seconds,
        extrapolated=outcome.extrapolated,
        stages=run.stages,
        iterations=run.iterations,
        gradient_evaluations=counter.gradients,
        hessian_evaluations=counter.hessians,
        cost=counter.cost,
        setup_seconds=run.setup_seconds,
        restart_count=outcome.restart_count,
        f_before_restarts=_feasible_value(run, outcome.before_restarts),
        improvements=counter.improvements
        if sign > 0
        else [(c, -f) for c, f in counter.improvements],
    )


def _feasible_value(run: Run, x: Point | None) -> float | None:
    violation, f = run.counter.rank_of(x) if x else (math.inf, math.inf)
    return None if violation else run.problem.sign * f


def failure(error: BaseException) -> Outcome:
    detail = ": ".join(filter(None, (type(error).__name__, str(error))))
    return Outcome(None, reason_for(error), detail)

"""What a run leaves behind. Values are in the user's own sense and units."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from optlib.display import Displayed
from optlib.problem.model import Point
from optlib.verdict.status import Status


class StopReason(StrEnum):
    """Why a method stopped. It says nothing of the point's worth: that is the verdict."""

    CONVERGED = "converged"
    STALLED = "stalled"
    MAX_STAGES = "max_stages"
    MAX_ITERATIONS = "max_iterations"
    MAX_EVALUATIONS = "max_evaluations"
    MAX_COST = "max_cost"
    MAX_SECONDS = "max_seconds"
    DIVERGED = "diverged"
    LOCALLY_INFEASIBLE = "locally_infeasible"
    NO_INTERIOR = "no_interior"
    INFEASIBLE_START = "infeasible_start"
    UNDEFINED = "undefined"
    SOLVER_ERROR = "solver_error"
    CRASHED = "crashed"
    MACHINE_ERROR = "machine_error"  # such a run is never reused


# The reasons that name a setting, whose limit cut the run short.
LIMITS = (
    StopReason.MAX_STAGES,
    StopReason.MAX_ITERATIONS,
    StopReason.MAX_EVALUATIONS,
    StopReason.MAX_COST,
    StopReason.MAX_SECONDS,
)
# The stop reason of a run whose point could be judged by its values alone.
SLOW_VERDICT = "the verdict did not end"
UNJUDGED = f"{StopReason.MAX_SECONDS}: {SLOW_VERDICT}"


class Stage(NamedTuple):
    """The end of one minimization of the penalized function."""

    stage: int  # from 1
    r: float | None  # None for a method without a penalty weight
    x: Point
    f: float
    penalized: float
    change: float | None  # of `penalized` since the stage before; None in stage 1
    violation: float
    iterations: int  # in this stage
    evaluations: int  # since the run began


class Iteration(NamedTuple):
    """A step of a gradient method, or a trial of a direct search."""

    phase: str  # "interior" while looking for an interior start, else "main"
    stage: int  # from 1 in each phase
    iteration: int  # from 1 in each stage; 0 is the run's starting point
    evaluations: int  # since the run began
    x: Point
    f: float | None  # None where a trial is undefined
    penalized: float | None  # None also where a trial is rejected or outside a barrier
    violation: float | None
    step: float | None
    move: str | None = None  # direct searches: "exploration", "pattern", "direction 2", "base"
    success: bool | None = None  # direct searches


@dataclass(frozen=True, slots=True)
class Result(Displayed):
    """A finished run: the point, the verdict on it, and the logs."""

    status: Status
    x: Point | None
    f: float | None
    violation: float | None
    kkt_residual: float | None
    multipliers: tuple[float, ...] | None
    violated: tuple[str, ...]
    stop_reason: str  # a StopReason, followed by ": " and a detail where there is one
    evaluations: int
    seconds: float  # the method's own, without set-up and verdict
    extrapolated: Point | None
    stages: Sequence[Stage] = field(repr=False)
    iterations: Sequence[Iteration] = field(repr=False)
    gradient_evaluations: int = 0
    hessian_evaluations: int = 0
    cost: int = 0
    setup_seconds: float = 0.0
    restart_count: int = 0
    f_before_restarts: float | None = None  # None without restarts, or if that end was infeasible
    improvements: Sequence[tuple[int, float]] = field(default=(), repr=False)  # (cost, f)
    reason: str = ""  # why a `feasible` point is not `optimal`


def failed_result(stop_reason: str, evaluations: int = 0, seconds: float = 0.0) -> Result:
    """Of a run that left neither a point nor a log."""
    nothing: dict[str, Any] = dict.fromkeys(
        ("x", "f", "violation", "kkt_residual", "multipliers", "extrapolated")
    )
    return Result(
        status=Status.FAILED,
        violated=(),
        stop_reason=stop_reason,
        evaluations=evaluations,
        cost=evaluations,
        seconds=seconds,
        stages=(),
        iterations=(),
        **nothing,
    )

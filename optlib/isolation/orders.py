"""What a supervisor and its worker agree on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from optlib.methods.core.method import Method
from optlib.methods.core.result import Result
from optlib.methods.core.run import Outcome
from optlib.problem.model import Point, Problem

Answer = TypeVar("Answer")


class Workload(Generic[Answer]):
    """Its methods run in the worker, so that the supervisor need not run any user's code."""

    def prepare(self, task: str) -> tuple[Problem, Method]:
        raise NotImplementedError

    def begin(self, problem: Problem) -> None:
        """Called before each run."""

    def answer(self, result: Result, problem: Problem | None) -> Answer:
        """What is sent back. Without a problem, the result is a failure that the supervisor saw."""
        raise NotImplementedError


@dataclass(frozen=True)
class Salvage:
    """What is left of a run whose worker was stopped. Only its verdict is still wanted."""

    outcome: Outcome
    evaluations: int
    seconds: float
    by_values_alone: bool  # because the whole verdict has run out of time too


@dataclass(frozen=True)
class Order:
    task: str
    starts: Sequence[Point]
    log_iterations: bool
    max_seconds: float | None
    salvage: Salvage | None = None

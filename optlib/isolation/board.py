"""What a worker is doing, in memory that its supervisor can read even after a crash."""

import math
import multiprocessing
import time
from enum import IntEnum

from optlib.problem.model import Point

# A library can take this long to import, and a verdict may need many calls of a slow function.
LEAST_SECONDS_TO_SET_UP, LEAST_SECONDS_TO_JUDGE = 30.0, 5.0
# A search stops by itself at its next evaluation, and then keeps its logs.
GRACE_SECONDS = 1.0

_PHASE, _RUN, _BEGAN, _DEADLINE, _EVALUATIONS, _SENT, _HAS_POINT, _POINT = range(8)


class Phase(IntEnum):
    IDLE = 0
    SET_UP = 1
    SEARCH = 2
    VERDICT = 3
    RETIRED = 4  # the worker has ended itself between two runs

    def allowance(self, max_seconds: float) -> float:
        if self is Phase.SEARCH:
            return max_seconds + GRACE_SECONDS
        least = LEAST_SECONDS_TO_SET_UP if self is Phase.SET_UP else LEAST_SECONDS_TO_JUDGE
        return max(max_seconds, least)


class Board:
    def __init__(self, most_variables: int) -> None:
        self._numbers = multiprocessing.RawArray("d", _POINT + most_variables)
        self.enter(Phase.IDLE, None)

    def begin_run(self, number: int) -> None:
        numbers = self._numbers
        numbers[_RUN], numbers[_BEGAN] = number, time.monotonic()
        numbers[_EVALUATIONS] = numbers[_HAS_POINT] = 0

    def enter(self, phase: Phase, max_seconds: float | None) -> None:
        deadline = (
            math.inf if max_seconds is None else time.monotonic() + phase.allowance(max_seconds)
        )
        self._numbers[_DEADLINE] = deadline
        self._numbers[_PHASE] = phase

    def note(self, evaluations: int, best: Point | None) -> None:
        """`best` is None unless it is new."""
        self._numbers[_EVALUATIONS] = evaluations
        if best is not None:
            self._numbers[_POINT : _POINT + len(best)] = best
            self._numbers[_HAS_POINT] = len(best)

    def count_answer(self) -> None:
        self._numbers[_SENT] += 1

    @property
    def answers_sent(self) -> int:
        return int(self._numbers[_SENT])

    @property
    def phase(self) -> Phase:
        return Phase(int(self._numbers[_PHASE]))

    @property
    def run(self) -> int:
        return int(self._numbers[_RUN])

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._numbers[_BEGAN]

    @property
    def is_overdue(self) -> bool:
        return time.monotonic() > self._numbers[_DEADLINE]

    @property
    def evaluations(self) -> int:
        return int(self._numbers[_EVALUATIONS])

    @property
    def best(self) -> Point | None:
        return tuple(self._numbers[_POINT : _POINT + int(self._numbers[_HAS_POINT])]) or None

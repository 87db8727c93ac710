"""What is known of a problem's global optimum. Free of numeric libraries."""

from dataclasses import dataclass
from typing import Literal

from optlib.display import Displayed
from optlib.problem.model import Point

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Certificate(Displayed):
    """In the user's own sense and units. A bound is floating-point evidence, not a proof."""

    result: Literal["global", "gap", "infeasible", "unknown"]
    bound: float | None  # no feasible point is better than this
    f: float | None  # at the best feasible point found
    x: Point | None
    reason: str = ""  # why the question is not settled
    conflict: tuple[str, ...] = ()  # names of constraints that cannot all hold within the bounds
    seconds: float = 0.0
    by: str = ""  # what gave the bound or the conflict: "scip", "intervals" or "convexity"

"""What can be said of a point, whoever found it."""

from dataclasses import dataclass
from enum import StrEnum

from optlib.display import Displayed

FEASIBILITY_TOLERANCE = 1e-6
KKT_TOLERANCE = 1e-4  # a relative distance in x


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


class Doubt(StrEnum):
    """Why a feasible point is not called optimal."""

    NOT_TESTED = "only its values were checked"
    DISCRETE = "no test of one point can show that for discrete variables"
    NO_DERIVATIVES = "the derivatives do not exist there"
    NO_KKT_POINT = "the KKT conditions do not hold"
    NOT_SMOOTH = "it lies at a kink, a switch or the edge of a domain, and fails the test there"
    POLE = "the objective improves towards a point at which a formula is undefined"
    DESCENT = "the objective improves in some direction, although its slope is zero"
    VALLEY = "it lies in a flat valley, along which Newton's method does not come to rest"
    PLATEAU = "the objective is level there, perhaps only because a number has underflowed"
    UNCLEAR = "the objective's curvature is unclear, and trial steps cannot settle it"


@dataclass(frozen=True, slots=True)
class Verdict(Displayed):
    """In the user's own sense and units. A number that does not exist is None, never NaN."""

    status: Status
    f: float | None = None
    violation: float | None = None
    kkt_residual: float | None = None
    multipliers: tuple[float, ...] | None = None  # one per constraint as written
    violated: tuple[str, ...] = ()  # names of constraints, and "bounds of x"
    reason: str = ""  # why a `feasible` point is not `optimal`

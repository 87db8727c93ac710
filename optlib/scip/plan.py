"""How SCIP is set, and how long the search over boxes goes on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optlib.intervals.arithmetic import INF

Form = Mapping[str, Any]  # parameters of SCIP. Its errors differ from one form to another

NO_DUAL_REDUCTIONS: Form = {"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False}
# The last of each lets it keep points that miss a row only by its own rounding.
PLAIN: Form = {"constraints/nonlinear/conssiderelaxamount": 1e-6}
EXACT: Form = {
    "numerics/feastol": 1e-7,  # with less, its LP solver can stall
    "constraints/nonlinear/conssiderelaxamount": 1e-7,
}
CAUTIOUS: Form = {
    **EXACT,
    "numerics/epsilon": 1e-12,
    "numerics/dualfeastol": 1e-9,
    "presolving/donotmultaggr": True,
    # Each of these has been seen to cut off feasible points, so one form does without them.
    **NO_DUAL_REDUCTIONS,
    "nlhdlr/bilinear/enabled": False,
    "constraints/nonlinear/propauxvars": False,
    "propagating/probing/maxprerounds": 0,
}


@dataclass(frozen=True)
class Plan:
    forms: Sequence[Form]  # each has a trial on a box, and the best goes on
    checks: Sequence[Form]  # these look again at a box that another form has closed
    gap: Callable[[float], float]  # by how much a bound may lie below this value
    feasibility: float  # the share of its size by which a row may be violated
    deadline: float = INF
    # How long SCIP works on one box before another has its turn.
    turn_seconds: float = INF
    turn_nodes: float = INF
    most_nodes: float = INF
    most_divisions: float = INF

"""The search over boxes, as it is set for a certificate."""

from optlib.bounds.evidence import Evidence
from optlib.bounds.points import Polisher
from optlib.problem.tolerance import allowance
from optlib.scip.plan import CAUTIOUS, PLAIN, Plan
from optlib.scip.search import BoxSearch
from optlib.verdict.status import FEASIBILITY_TOLERANCE

_GAP_SHARE = 0.5  # of the tolerance: the rest is for polishing SCIP's point
_TURN, _SPARE = 0.08, 0.02  # shares of the time


def box_search(evidence: Evidence, seconds: float, deadline: float) -> BoxSearch:
    """It adds its points to the evidence. `seconds` is the time limit of which it has a part."""

    def gap(value: float) -> float:
        return _GAP_SHARE * allowance(evidence.problem, value)

    forms, end = (PLAIN, CAUTIOUS), deadline - _SPARE * seconds
    plan = Plan(forms, forms, gap, FEASIBILITY_TOLERANCE, end, _TURN * seconds)
    return BoxSearch(evidence.problem, evidence, Polisher(evidence, seconds, deadline).offer, plan)

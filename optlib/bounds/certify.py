"""Bounds a problem's global optimum, in a process that ends on time whatever SCIP does."""

import os
import time
from collections.abc import Sequence
from dataclasses import replace

from optlib.bounds.certificate import Certificate
from optlib.bounds.child import Child, Forked, Started
from optlib.isolation.crashes import describe_death
from optlib.isolation.lifetime import MortalGroup
from optlib.isolation.supervisor import CAN_FORK
from optlib.problem.model import Point, Problem

_GRACE_SECONDS = 0.75  # for SCIP to notice its limit, and for its point to be judged
_LONGEST_WAIT = 3600.0  # the system refuses a very long one


def certify(problem: Problem, seconds: float, known: Sequence[Point] = ()) -> Certificate:
    """`known` are points to begin from. Never raises for a fault of SCIP or the problem."""
    if not problem.has_formulas:
        reason = "SCIP needs formulas, and cannot see inside a Python function"
        return Certificate("unknown", None, None, None, reason)
    began = time.monotonic()
    group = MortalGroup() if os.name == "posix" else None
    sent = replace(problem, rebuild=None, document=None)  # these may not be picklable
    child = Forked() if CAN_FORK else Started()
    try:
        child.start((sent, began + seconds, list(known), group.id if group else None))
        latest, has_died = _listen(child, began + seconds + _GRACE_SECONDS)
        if has_died:
            child.wait(_GRACE_SECONDS)
    finally:
        if group:
            group.kill()
        exit_code = child.end()
    if has_died and latest.result in ("gap", "unknown"):
        latest = replace(latest, reason=f"SCIP crashed: {describe_death(exit_code, '')}")
    return replace(latest, seconds=time.monotonic() - began)


def _listen(child: Child, deadline: float) -> tuple[Certificate, bool]:
    """The last certificate that came in time, and whether the process died."""
    latest = Certificate("unknown", None, None, None, "the time ran out")
    while (left := deadline - time.monotonic()) > 0:
        try:
            news = child.receive(min(left, _LONGEST_WAIT))
        except TimeoutError:
            continue
        except (EOFError, OSError):
            return latest, True
        if news is None:
            break
        if isinstance(news, Certificate):
            latest = news
        elif latest.result in ("gap", "unknown"):
            latest = replace(latest, reason=news)
    return latest, False

"""The parts that methods are assembled from.

Each is loaded by name, so that the runs of one method do not depend on the code of another.
"""

from __future__ import annotations

import functools
import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optlib.methods._settings import Settings

PENALTIES = {
    "augmented_lagrangian": "_augmented_lagrangian:AugmentedLagrangian",
    "bracket": "_bracket:Bracket",
    "inverse_barrier": "_barriers:InverseBarrier",
    "log_barrier": "_barriers:LogBarrier",
    "reject": "_reject:Reject",
}
GRADIENT_METHODS = {
    "newton": "_newton:Newton",
    "bfgs": "_bfgs:Bfgs",
    "conjugate_gradient": "_conjugate_gradient:FletcherReeves",
    "steepest_descent": "_steepest_descent:SteepestDescent",
}
DIRECT_SEARCHES = {
    "hooke_jeeves": "_hooke_jeeves:HookeJeeves",
    "rosenbrock": "_rosenbrock:Rosenbrock",
}
MINIMIZERS = GRADIENT_METHODS | DIRECT_SEARCHES
LINE_SEARCHES = {
    "backtracking": "_backtracking:search",
    "interval_halving": "_interval_halving:search",
    "bisection": "_bisection:search",
    "golden_section": "_golden_section:search",
}
SOLVERS = {"ipopt": "_ipopt:run", "slsqp": "_slsqp:run"}

_PLUGIN = "_plugin:run"
# Together, these two are the default. Its Newton steps also move the multipliers.
_PRIMAL_DUAL = {
    "penalty": "_primal_dual_lagrangian:PrimalDualLagrangian",
    "minimizer": "_primal_dual_newton:PrimalDualNewton",
}
_OUTER_LOOP = "_outer_loop:run"


def parts_of(settings: Settings) -> dict[str, str]:
    """`module:name` for each role. `run` is the entry point, and loads the others."""
    if settings.solver is not None:
        return {"run": SOLVERS[settings.solver] if isinstance(settings.solver, str) else _PLUGIN}
    assert settings.penalty and settings.minimizer
    parts = {
        "run": _OUTER_LOOP,
        "penalty": PENALTIES[settings.penalty],
        "minimizer": MINIMIZERS[settings.minimizer],
    }
    if (settings.penalty, settings.minimizer) == ("augmented_lagrangian", "newton"):
        parts |= _PRIMAL_DUAL
    if settings.line_search:
        parts["line_search"] = LINE_SEARCHES[settings.line_search]
    return parts


def modules_of(settings: Settings) -> tuple[str, ...]:
    """The dotted names of the modules that this method loads by name."""
    return tuple(sorted({_module(part) for part in parts_of(settings).values()}))


@functools.lru_cache(maxsize=256)
def load(role: str, settings: Settings) -> Any:
    part = parts_of(settings)[role]
    return getattr(importlib.import_module(_module(part)), part.partition(":")[2])


def _module(part: str) -> str:
    return f"{__package__}.{part.partition(':')[0]}"

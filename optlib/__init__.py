"""Reproducible experiments in constrained optimization.

The names in `__all__` are the public interface. Everything else is private, and may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from optlib._errors import InputError, OptlibError
from optlib._version import __version__

if _TYPE_CHECKING:
    from optlib._api import StudyResults, check, load_problem, load_results, run_study, solve
    from optlib.methods._plugin import SolverProblem
    from optlib.methods._result import Result
    from optlib.problem._builder import build_problem
    from optlib.problem._model import Problem
    from optlib.problem._verdict import Status, Verdict

__all__ = [
    "InputError",
    "OptlibError",
    "Problem",
    "Result",
    "SolverProblem",
    "Status",
    "StudyResults",
    "Verdict",
    "__version__",
    "build_problem",
    "check",
    "load_problem",
    "load_results",
    "run_study",
    "solve",
]

# Loaded on first use, so that the command line and each job pay only for what they need.
_HOMES = {
    "Problem": "optlib.problem._model",
    "Result": "optlib.methods._result",
    "SolverProblem": "optlib.methods._plugin",
    "Status": "optlib.problem._verdict",
    "Verdict": "optlib.problem._verdict",
    "build_problem": "optlib.problem._builder",
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'optlib' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(_HOMES.get(name, "optlib._api")), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

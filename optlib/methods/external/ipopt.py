"""Ipopt, through CasADi, as a reference solver."""

import io
import json
import re
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray

from optlib.methods.core.counter import BudgetSpent
from optlib.methods.core.facts import Facts, Instruction
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.methods.external.trace import Trace
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.evaluate.graph import Graph, graph
from optlib.problem.evaluate.safeguarded import safeguarded_graph
from optlib.problem.model import Problem
from optlib.verdict.status import FEASIBILITY_TOLERANCE

_REASONS = {
    "Solve_Succeeded": StopReason.CONVERGED,
    "Solved_To_Acceptable_Level": StopReason.CONVERGED,
    "Feasible_Point_Found": StopReason.CONVERGED,
    "Search_Direction_Becomes_Too_Small": StopReason.STALLED,
    "Restoration_Failed": StopReason.STALLED,
    "Error_In_Step_Computation": StopReason.STALLED,
    "Infeasible_Problem_Detected": StopReason.LOCALLY_INFEASIBLE,
    "Diverging_Iterates": StopReason.DIVERGED,
    "Maximum_Iterations_Exceeded": StopReason.MAX_ITERATIONS,
    "Invalid_Number_Detected": StopReason.UNDEFINED,
    "Insufficient_Memory": StopReason.MACHINE_ERROR,
    "NonIpopt_Exception_Thrown": StopReason.MACHINE_ERROR,  # how a swallowed interrupt shows
}
_STOP_SIGNALS: list[int] = [
    s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGALRM")
]
_SILENT = {"print_time": False, "show_eval_warnings": False, "error_on_fail": False}
_NO_EXTRAS = {"calc_lam_p": False, "no_nlp_grad": True, "inputs_check": False}
_IPOPT_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",  # a stray ipopt.opt must not change a stored run
    # By default Ipopt moves each limit outwards, and ends further out than a verdict allows.
    "bound_relax_factor": 0.0,
    "constr_viol_tol": FEASIBILITY_TOLERANCE / 10,
    "acceptable_constr_viol_tol": FEASIBILITY_TOLERANCE,
}


def search(run: Run) -> Outcome:
    problem, settings = run.problem, run.method.settings
    chosen = settings.tolerance, settings.max_iterations, settings.options
    ipopt = _ipopt(problem, *chosen)
    trace = Trace(run)
    functions = trace.functions
    x0 = np.clip(run.start, functions.lower, functions.upper)
    trace.values(x0)
    trace.log()
    try:
        x, status = ipopt.solve(x0, trace)
        if status == "Invalid_Number_Detected" and _has_safeguarded_derivatives(problem, x):
            x, status = _ipopt(problem, *chosen, is_safeguarded=True).solve(x, trace)
    except BudgetSpent:
        return trace.best_outcome(StopReason.MAX_EVALUATIONS)
    reason = _REASONS.get(status, StopReason.SOLVER_ERROR)
    is_plain = status in ("Solve_Succeeded", "Maximum_Iterations_Exceeded")
    return trace.outcome(x, reason, "" if is_plain else status.replace("_", " ").lower())


def _has_safeguarded_derivatives(problem: Problem, x: Array) -> bool:
    """Ipopt takes derivatives straight from CasADi, which may give NaN at a smooth point."""
    is_defined = problem.has_formulas and np.isfinite(evaluator(problem).values(x)).all()
    return bool(is_defined and safeguarded_graph(problem))


class _Ipopt:
    """The objective goes through the trace, which so sees every point. Formulas give the rest."""

    def __init__(self, problem: Problem, chosen: Mapping[str, Any], formulas: Graph) -> None:
        functions = evaluator(problem)
        n, m = functions.n, len(functions.rows)
        self._trace: Trace
        self._error: BaseException | None = None
        is_estimated = chosen.get("hessian_approximation") == "limited-memory"
        self._is_free = functions.lower < functions.upper
        self._has_own_derivatives = problem.has_formulas  # which the trace does not see
        self._hessians_per_iterate = int(problem.has_formulas and not is_estimated)
        self._callbacks: list[_Callback] = []  # CasADi keeps none of them alive
        self._limits = {
            "lbx": casadi.DM(functions.lower),
            "ubx": casadi.DM(functions.upper),
            "lbg": casadi.DM([0.0 if row.is_equality else -np.inf for row in functions.rows]),
            "ubg": casadi.DM.zeros(m),
        }
        x, unused = casadi.MX.sym("x", n), casadi.MX.sym("p", 0)
        values = self._call(lambda x: self._trace.values(x), x, 1 + m)
        gradient = self._call(self._gradient, x, n)
        if problem.has_formulas:
            rows = casadi.Function("rows", [formulas.x], [formulas.values[1:, :]])(x)
            derivatives = _exact_derivatives(formulas, self._is_free)
        else:
            rows, derivatives = values[1:, :], self._differences(n, m)
        options = {
            "grad_f": casadi.Function("grad_f", [x, unused], [casadi.MX(1, 1), gradient]),
            "ipopt": _with_ours(chosen),
        }
        nlp = {"x": x, "f": values[0], "g": rows}
        self._solver = casadi.nlpsol(
            "ipopt", "ipopt", nlp, options | derivatives | _SILENT | _NO_EXTRAS
        )

    def solve(self, x0: Array, trace: Trace) -> tuple[Array, str]:
        self._trace, self._error, counter = trace, None, trace.counter
        gradients, hessians = counter.gradients, counter.hessians
        with self._interrupts_deferred():
            solution = self._solver(x0=x0, **self._limits)
        if self._error is not None:
            raise self._error
        statistics = self._solver.stats()
        if self._has_own_derivatives:
            # Its restoration phase needs the constraints' gradients without the objective's.
            jacobians = statistics.get("n_call_nlp_jac_g", 0)
            counter.gradients = max(counter.gradients, gradients + jacobians)
            counter.hessians = hessians + statistics.get("n_call_nlp_hess_l", 0)
        return np.array(solution["x"].nonzeros()), statistics["return_status"]

    def _gradient(self, x: Array) -> Array:
        """The Hessian that follows is charged here, so that a budget holds during the run."""
        counter = self._trace.counter
        before, gradient = counter.gradients, self._trace.gradient_at_iterate(x)
        counter.hessians += self._hessians_per_iterate * (counter.gradients - before)
        return np.where(self._is_free, gradient, 0.0)

    def _differences(self, n: int, m: int) -> dict[str, casadi.Function]:
        x, weights = casadi.MX.sym("x", n), casadi.MX.sym("weights", 1 + m)
        jacobian = self._call(lambda x: self._trace.jacobian(x), x, (1 + m) * n)
        hessian = self._call(
            lambda both: self._trace.hessian(both[:n], both[n:]), casadi.vertcat(x, weights), n * n
        )
        return _derivatives(x, weights, jacobian.reshape((n, -1)).T[1:, :], hessian.reshape((n, n)))

    def _call(
        self, function: Callable[[Array], Array], argument: casadi.MX, size: int
    ) -> casadi.MX:
        """An exception cannot pass through Ipopt: it waits, while NaNs bring Ipopt to a stop."""

        def guarded(numbers: Array) -> Array | float:
            try:
                return np.nan if self._error is not None else function(numbers).ravel()
            except BaseException as error:
                self._error = error
                return np.nan

        self._callbacks.append(_Callback(guarded, argument.numel(), size))
        return self._callbacks[-1](argument)

    @contextmanager
    def _interrupts_deferred(self) -> Iterator[None]:
        """CasADi would swallow what a signal's handler raises, and the run would pass for done."""
        is_main = threading.current_thread() is threading.main_thread()
        found = {number: signal.getsignal(number) for number in _STOP_SIGNALS if is_main}
        handlers = {number: handler for number, handler in found.items() if callable(handler)}

        def deferred(number: int, frame: Any) -> None:
            try:
                handlers[number](number, frame)
            except BaseException as error:
                self._error = error

        for number in handlers:
            signal.signal(number, deferred)
        try:
            yield
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)


@per_problem
def _ipopt(
    problem: Problem,
    tolerance: float | None,
    iterations: int | None,
    options: str | None,
    is_safeguarded: bool = False,
) -> _Ipopt:
    chosen = {"tol": tolerance, "max_iter": iterations, **json.loads(options or "{}")}
    formulas = safeguarded_graph(problem) if is_safeguarded else None
    return _Ipopt(problem, chosen, formulas or graph(problem))


def _with_ours(chosen: Mapping[str, Any]) -> dict[str, Any]:
    words = {name: ("no", "yes")[v] for name, v in chosen.items() if isinstance(v, bool)}
    return {**_IPOPT_OPTIONS, **chosen, **words}


def check_options(options: Mapping[str, Any]) -> None:
    """Raises what Ipopt would raise in every run."""
    x = casadi.SX.sym("x")
    try:
        with redirect_stdout(io.StringIO()):
            casadi.nlpsol("trial", "ipopt", {"x": x, "f": x**2}, {"ipopt": _with_ours(options)})(
                x0=0
            )
    except (RuntimeError, NotImplementedError) as error:
        unknown = re.search(r"No such IPOPT option: (.*)", str(error))
        cause = f"it has no option '{unknown[1]}'" if unknown else "a value is not allowed"
        raise ValueError(cause) from None


def _exact_derivatives(formulas: Graph, is_free: NDArray[np.bool_]) -> dict[str, casadi.Function]:
    """Without those in a fixed variable: sqrt(y) at y = 0 has none, and Ipopt needs none."""
    jacobian, hessian = formulas.jacobian[1:, :], formulas.hessian
    if not is_free.all():
        free = casadi.diag(casadi.sparsify(casadi.DM(is_free.astype(float))))
        jacobian, hessian = jacobian @ free, free @ hessian @ free
    return _derivatives(formulas.x, formulas.weights, jacobian, hessian)


def _derivatives(x: Any, weights: Any, jacobian: Any, hessian: Any) -> dict[str, casadi.Function]:
    """In the forms that CasADi's interface asks for. It ignores the values beside a Jacobian."""
    kind, m = type(x), weights.numel() - 1
    unused, of_f, of_g = kind.sym("p", 0), kind.sym("of_f"), kind.sym("of_g", m)
    upper = casadi.Function("upper", [x, weights], [casadi.triu(hessian)])
    weighted = upper(x, casadi.vertcat(of_f, of_g))
    return {
        "jac_g": casadi.Function("jac_g", [x, unused], [kind(m, 1), jacobian]),
        "hess_lag": casadi.Function("hess_lag", [x, unused, of_f, of_g], [weighted]),
    }


class _Callback(casadi.Callback):
    """A Python function from vector to vector, called on CasADi's own buffers."""

    def __init__(self, function: Callable[[Array], Array | float], n_in: int, n_out: int) -> None:
        super().__init__()
        self._function, self._sizes = function, (n_in, n_out)
        self.construct("callback", {})

    def get_sparsity_in(self, index: int) -> casadi.Sparsity:
        return casadi.Sparsity.dense(self._sizes[0])

    def get_sparsity_out(self, index: int) -> casadi.Sparsity:
        return casadi.Sparsity.dense(self._sizes[1])

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, inputs: Sequence[memoryview], outputs: Sequence[memoryview]) -> int:
        np.frombuffer(outputs[0])[:] = self._function(np.frombuffer(inputs[0]))
        return 0


FACTS = Facts(
    "the outside solver Ipopt",
    "Ipopt",
    "*Ipopt* is a primal–dual interior-point method with a filter line "
    "search. It is given first and second derivatives, a tolerance of {tolerance}, and bounds "
    "that it may not relax.",
    steps=(
        Instruction("step", "Newton step on the barrier problem’s KKT conditions"),
        Instruction("step", "Filter line search; update the barrier weight"),
        Instruction("test", "Converged?", back=1),
    ),
    defaults={"tolerance": 1e-8, "max_iterations": 1000, "options": None},
    order="above 1",
    sources=(("wachter2006", ""),),
)

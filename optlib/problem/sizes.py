"""How large a problem's variables, constraints and objective are. Every tolerance is a share of it.

The sizes follow from the formulas and the bounds alone, so they change with the user's units and
with nothing else. docs/verdict.md explains them.
"""

import math
import statistics
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optlib.problem.balance import Balance, Term, Terms
from optlib.problem.cache import per_problem
from optlib.problem.expression import PythonFunction
from optlib.problem.model import Problem, Variable
from optlib.problem.rows import standard_rows

Array = NDArray[np.float64]

SAME_PLACE = 1e-2  # in sizes: as far apart as two runs may stop in one flat minimum

_ROUGHNESS = 128.0  # a typical size may be too large by this factor
_FAR = 1e3  # a smaller offset hides too few digits to matter
_OFFSET_SPREAD = 1e-2  # of an origin: the offsets in the formulas must agree this well
# Against 1 for an equation of the formulas. Each decides only what those before it leave open.
_WEIGHT_OF_TIGHT_BOUNDS, _WEIGHT_OF_DOUBT, _WEIGHT_OF_BOUNDS = 1e-2, 1e-4, 1e-6
_WEIGHT_OF_ONE = 1e-8
_MOST_DENSE_UNKNOWNS = 200
_LARGEST_EXPONENT = 500  # of 2


@dataclass(frozen=True)
class Sizes:
    origins: Array  # 0, or the large number that the formulas subtract from the variable
    typical: Array  # a variable's distance from its origin, in the formulas' own terms
    widths: Array  # of the bounds; infinite for a fixed variable
    # The least size of each standard row and of the objective. It is 0 where the value cannot
    # vanish and so is its own measure, and NaN where a Python function hides it.
    rows: Array
    objective: float

    def of_variables(self, x: Array) -> Array:
        """Each variable's distance from its origin, but at least its typical size."""
        own = np.maximum(np.abs(x - self.origins), self.typical)
        # A typical size is a rough one, and may loosen a tolerance only if it is far above 1.
        return np.minimum(own, largest_sizes(np.maximum(np.abs(x), self._least), self.widths))

    @cached_property
    def _least(self) -> Array:
        return self.typical / _ROUGHNESS

    def distances(self, x: Array) -> Array:
        """Each variable's distance from its origin, but at most the width of its bounds."""
        return np.minimum(np.abs(x - self.origins), self.widths)

    def are_at(self, points: Array, place: Array) -> NDArray[np.bool_]:
        """For each row of `points`, whether it is the same point as `place`."""
        return np.asarray((np.abs(points - place) <= SAME_PLACE * self.of_variables(place)).all(-1))


def largest_sizes(x: Any, widths: Any, op: Any = np) -> Any:
    """Each variable's magnitude, but at least 1 and at most the width of its bounds.

    The methods scale their steps by it. `op` is NumPy, or a stand-in for it that works on symbols.
    """
    return op.minimum(op.maximum(op.abs(x), 1.0), widths)


@per_problem
def sizes(problem: Problem) -> Sizes:
    n = len(problem.variables)
    origins = [0.0] * n
    balance, objective, rows = _balanced(problem, origins)
    if any(origins := [_origin(balance.offsets.get(index, [0.0])) for index in range(n)]):
        balance, objective, rows = _balanced(problem, origins)
    widths = np.array([v.upper - v.lower or math.inf for v in problem.variables])
    logs = _solved(balance, list(map(_guess, problem.variables, origins)))
    logs[:n] = np.minimum(logs[:n], np.log(widths))
    known = logs.tolist()

    def size(term: Term) -> float:
        return term.log + sum(power * known[index] for index, power in term.powers)

    def of_row(row: Terms | None) -> float:
        if row is None:
            return math.nan
        if row.constant and math.isfinite(row.constant) and not row.has_doubtful_constant:
            return math.log(abs(row.constant))
        is_own_measure = any(term.is_nonzero for term in row.terms)
        return -math.inf if is_own_measure else min(map(size, row.terms), default=0.0)

    of_objective = math.nan
    if objective is not None:
        signs = {term.sign * term.is_nonzero for term in objective.terms}
        is_own_measure = len(signs) == 1 and 0 not in signs and not objective.constant
        # A power magnifies the error of a typical size, so the numbers in the formula come first.
        numbers = [term.log for term in objective.terms if not term.powers]
        middle = statistics.median_low([*map(size, objective.terms)] or [0.0])
        of_objective = -math.inf if is_own_measure else max(numbers, default=middle)
    typical = _rounded(logs[:n])
    for index, variable in enumerate(problem.variables):
        if variable.lower == variable.upper != 0:
            typical[index] = abs(variable.lower)
        elif not problem.has_formulas and ((index, 1.0),) not in balance.equations:
            typical[index] = max(typical[index], 1.0)  # nothing is known of it
    least = _rounded(np.array([of_objective, *map(of_row, rows)]))
    return Sizes(np.array(origins), typical, widths, least[1:], float(least[0]))


def _balanced(
    problem: Problem, origins: list[float]
) -> tuple[Balance, Terms | None, list[Terms | None]]:
    """The equations, the objective and the rows. None stands for a Python function's."""
    balance = Balance(problem, origins)
    objective = None
    if not isinstance(problem.objective, PythonFunction):
        objective = balance.read(problem.objective)
        if len(objective.terms) > 1:
            balance.size_of(Terms(0.0, objective.terms))  # a constant in it changes nothing
    rows: list[Terms | None] = []
    for row in standard_rows(problem):
        terms = balance.difference(row.plus, row.minus)
        if not any(isinstance(side, PythonFunction) for side in (row.plus, row.minus)):
            if terms.constant or len(terms.terms) > 1:
                balance.size_of(terms)
        elif not terms.constant:
            rows.append(None)
            continue
        rows.append(terms)
    return balance, objective, rows


def _origin(offsets: list[float]) -> float:
    """The number that is subtracted from a variable wherever it stands, as from a timestamp."""
    if abs(offsets[0]) < _FAR:
        return 0.0
    middle = statistics.median_low(offsets)
    return middle if max(offsets) - min(offsets) <= _OFFSET_SPREAD * abs(middle) else 0.0


def _guess(variable: Variable, origin: float) -> tuple[float, float]:
    """The logarithm of a size by the bounds alone, and its weight."""
    lower, upper = variable.lower - origin, variable.upper - origin
    ends = [math.log(abs(end)) for end in (lower, upper) if end and math.isfinite(end)]
    if not ends or variable.is_integer:
        return 0.0, _WEIGHT_OF_ONE
    if lower <= 0 <= upper:
        return max(ends), _WEIGHT_OF_BOUNDS
    is_tight = len(ends) == 2 and abs(ends[0] - ends[1]) < math.log(_ROUGHNESS)
    return statistics.fmean(ends), _WEIGHT_OF_TIGHT_BOUNDS if is_tight else _WEIGHT_OF_BOUNDS


def _solved(balance: Balance, guesses: list[tuple[float, float]]) -> Array:
    """The logarithms of the unknown sizes, by least squares."""
    n, equations = balance.unknowns, [*balance.equations.items(), *balance.doubtful.items()]
    guessed, weights = np.array(guesses + [(0.0, _WEIGHT_OF_ONE / 100)] * (n - len(guesses))).T
    if not equations:
        return np.array(guessed)
    wanted = np.array([statistics.median(logs) for _, logs in equations])
    counts = np.array([len(logs) for _, logs in equations], dtype=float)
    counts[len(balance.equations) :] = _WEIGHT_OF_DOUBT
    listed = [(row, *pair) for row, (powers, _) in enumerate(equations) for pair in powers]
    rows, columns, entries = np.array(listed).T
    rows, columns = rows.astype(np.intp), columns.astype(np.intp)
    if n <= _MOST_DENSE_UNKNOWNS:
        matrix = np.zeros((len(wanted), n))
        matrix[rows, columns] = entries
        weighed = matrix.T * counts
        normal = weighed @ matrix + np.diag(weights)
        return np.linalg.solve(normal, weighed @ wanted + weights * guessed)
    import qdldl  # with SciPy, it takes longer to load than a hundred small runs
    from scipy.sparse import csc_array, diags_array

    sparse = csc_array((entries, (rows, columns)), (len(wanted), n))
    factors = qdldl.Solver((sparse.T @ diags_array(counts) @ sparse + diags_array(weights)).tocsc())
    return np.array(factors.solve(sparse.T @ (counts * wanted) + weights * guessed))


def _rounded(logs: Array) -> Array:
    """The powers of 2 at or above these sizes: exact in binary, and the same on every machine."""
    exponents = np.ceil(logs / math.log(2) - 0.1).clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    return np.where(logs == -np.inf, 0.0, 2.0**exponents)

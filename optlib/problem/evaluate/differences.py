"""Problems with Python functions, differentiated by differences that stay inside the bounds."""

import itertools
import math
import numbers
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optlib.errors import InputError
from optlib.files.code import describe_exception, place_of
from optlib.problem.evaluate.evaluator import Array, Evaluator
from optlib.problem.expression import PythonFunction
from optlib.problem.model import Problem
from optlib.problem.sizes import largest_sizes

# The cube and the fourth root of the machine precision balance rounding against truncation.
_GRADIENT_STEP = 6e-6
_HESSIAN_STEP = 1.2e-4


class _Parabola(NamedTuple):
    """Through the values at x and at two neighbours along one variable."""

    places: tuple[float, float]
    steps: tuple[float, float]
    rises: tuple[Array, Array]

    @property
    def is_central(self) -> bool:
        return self.steps[0] * self.steps[1] < 0

    def weight(self, side: int) -> float:
        """Of that neighbour's rise in the slope."""
        own, other = self.steps[side], self.steps[1 - side]
        return other / own / (other - own)

    def slope(self) -> Array:
        return self.weight(0) * self.rises[0] + self.weight(1) * self.rises[1]

    def curvature(self) -> Array:
        (a, b), (rise_a, rise_b) = self.steps, self.rises
        return 2 * (rise_b / b - rise_a / a) / (b - a)


class DifferenceEvaluator(Evaluator):
    """The parts that are formulas keep their exact derivatives."""

    def __init__(self, problem: Problem, formulas: Evaluator) -> None:
        super().__init__(problem)
        self._formulas = formulas
        terms = [(0, problem.sign, problem.objective)]
        for index, row in enumerate(self.rows, start=1):
            terms += [(index, 1.0, row.plus), (index, -1.0, row.minus)]
        self._terms = [
            (i, sign, part) for i, sign, part in terms if isinstance(part, PythonFunction)
        ]

    def values(self, x: Array) -> Array:
        return self._formulas.values(x) + self._python_values(x)

    @np.errstate(all="ignore")
    def jacobian(self, x: Array) -> Array:
        jacobian = self._formulas.jacobian(x)
        centre = self._python_values(x)
        parabolas = self._parabolas(lambda y: self._python_values(y) - centre, x, _GRADIENT_STEP)
        for index, parabola in parabolas.items():
            jacobian[:, index] += parabola.slope()
        return jacobian

    @np.errstate(all="ignore")
    def hessian(self, x: Array, weights: Array) -> Array:
        centre = self._python_values(x, weights)

        def rise(y: Array) -> Array:
            return weights @ (self._python_values(y, weights) - centre)

        hessian = self._formulas.hessian(x, weights)
        parabolas = self._parabolas(rise, x, _HESSIAN_STEP)
        for index, parabola in parabolas.items():
            hessian[index, index] += parabola.curvature()
        for (i, first), (j, second) in itertools.combinations(parabolas.items(), 2):
            # Between central differences, two opposite corners do the work of all four.
            is_central = first.is_central and second.is_central
            for a, b in [(0, 0), (1, 1)] if is_central else [(0, 0), (0, 1), (1, 0), (1, 1)]:
                corner = x.astype(float)
                corner[i], corner[j] = first.places[a], second.places[b]
                twist = rise(corner) - first.rises[a] - second.rises[b]
                hessian[i, j] += (1 + is_central) * first.weight(a) * second.weight(b) * twist
            hessian[j, i] = hessian[i, j]
        return hessian

    @np.errstate(all="ignore")
    def _python_values(self, x: Array, weights: Array | None = None) -> Array:
        """A function is called once, though a range puts it in two rows, and not for weight 0."""
        values = np.zeros(1 + len(self.rows))
        known: dict[int, list[float]] = {}
        for index, sign, part in self._terms:
            if weights is None or weights[index]:
                if id(part.function) not in known:
                    known[id(part.function)] = self._call(part, x)
                values[index] += sign * known[id(part.function)][part.entry]
        return values

    def _parabolas(
        self, rise: Callable[[Array], Array], x: Array, relative_step: float
    ) -> dict[int, _Parabola]:
        """For each variable with room to move: central, or one-sided at the edge of the domain."""
        parabolas = {}
        # The formulas may give a smaller size, but its step could be lost in a function's digits.
        scales = np.maximum(np.abs(x), largest_sizes(0.0, self.sizes.widths))
        for index, step in enumerate((relative_step * scales).tolist()):
            for places in self._neighbours(index, float(x[index]), step):
                near, far = x.astype(float), x.astype(float)
                near[index], far[index] = places
                steps = (places[0] - x[index], places[1] - x[index])
                parabolas[index] = _Parabola(places, steps, (rise(near), rise(far)))
                if np.isfinite(parabolas[index].rises).all():
                    break
        return parabolas

    def _neighbours(self, index: int, x: float, step: float) -> list[tuple[float, float]]:
        lower, upper = self.lower[index], self.upper[index]
        if x < lower or x > upper:  # the caller has left the bounds already
            lower, upper = -math.inf, math.inf
        step = min(step, (upper - lower) / 5)
        pairs = [(x + step, x - step), (x + step, x + 2 * step), (x - step, x - 2 * step)]
        return [
            pair
            for pair in pairs
            if len({x, *pair}) == 3 and not (min(pair) < lower or max(pair) > upper)
        ]

    def _call(self, part: PythonFunction, x: Array) -> list[float]:
        try:
            value = part.function(x.astype(float))  # a copy, which the function may change
        except (ValueError, ArithmeticError) as error:
            self.last_error = f"{part.label} raised {describe_exception(error)}"
            return [math.nan] * (part.size or 1)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"the Python function {part.label} failed: {describe_exception(error)}",
                "It is called with one argument: the point, as a NumPy array.",
                place_of(error),
            ) from error
        return [value] if isinstance(value, float) and not part.size else _numbers(part, value)


def _numbers(part: PythonFunction, value: object) -> list[float]:
    items = np.asarray(value, dtype=object).ravel().tolist()
    are_numbers = all(isinstance(v, numbers.Number) and not isinstance(v, bool) for v in items)
    if not are_numbers or len(items) != (part.size or 1):
        wanted = f"{part.size} numbers" if part.size else "one number"
        given = f"{len(items)}" if are_numbers else f"this {type(value).__name__}"
        raise InputError(
            f"the Python function {part.label} must return {wanted}, not {given}",
            "For a vector of constraints, give a limit for each: (function, '<=', [0, 0, 0]).",
        )
    return list(map(_real, items))


def _real(number: complex) -> float:
    try:
        as_complex = complex(number)
    except OverflowError:
        return math.nan
    return as_complex.real if as_complex.imag == 0 else math.nan

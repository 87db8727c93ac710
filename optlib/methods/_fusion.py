"""Runs a formula over small arrays as one compiled call.

On a few numbers, each NumPy operation costs far more than its arithmetic. So a formula is written
once against `Operations`, and is either traced into a CasADi function or, where arrays are large
and tracing would be slow, run by NumPy as it stands.
"""

import functools
import threading
from collections.abc import Callable
from typing import Any

import casadi
import numpy as np

from optlib.problem._graph import BufferedFunction

Formula = Callable[..., tuple[Any, ...]]
Vector = Matrix = Number = Any  # NumPy's or CasADi's; truth is 1 or 0, and `*` means "and"

_MOST_TRACED_PRODUCTS = 20_000


class Operations:
    """What a formula may use besides + - * / @, comparisons and `.T`."""

    where: Any = staticmethod(np.where)
    maximum: Any = staticmethod(np.maximum)
    minimum: Any = staticmethod(np.minimum)
    abs: Any = staticmethod(np.abs)
    sqrt: Any = staticmethod(np.sqrt)
    largest: Any = staticmethod(np.max)
    smallest: Any = staticmethod(np.min)
    diag: Any = staticmethod(np.diag)

    @staticmethod
    def scale_rows(weights: Vector, matrix: Matrix) -> Matrix:
        return weights[:, None] * matrix

    @staticmethod
    def solve_definite(matrix: Matrix, right: Vector) -> tuple[Vector, Number]:
        """The solution, and whether the matrix is positive definite. If not, it is worthless."""
        try:
            np.linalg.cholesky(matrix)
            return np.linalg.solve(matrix, right), 1.0
        except np.linalg.LinAlgError:
            return right, 0.0


class _Symbolic(Operations):
    where = staticmethod(casadi.if_else)
    maximum = staticmethod(casadi.fmax)
    minimum = staticmethod(casadi.fmin)
    abs = staticmethod(casadi.fabs)
    sqrt = staticmethod(casadi.sqrt)
    largest = staticmethod(casadi.mmax)
    smallest = staticmethod(casadi.mmin)
    diag = staticmethod(casadi.diag)

    @staticmethod
    def scale_rows(weights: Vector, matrix: Matrix) -> Matrix:
        return casadi.diag(weights) @ matrix

    @staticmethod
    def solve_definite(matrix: Matrix, right: Vector) -> tuple[Vector, Number]:
        pivots, *factors = casadi.ldl(casadi.triu2symm(casadi.triu(matrix)), False)
        return casadi.ldl_solve(right, pivots, *factors), casadi.mmin(pivots > 0)


def fused(formula: Formula, n: int, rows: int) -> Formula:
    """`formula(operations, *arguments)` as a function of the arguments alone.

    It returns the formula's vectors as arrays, and then its last item, a tuple of numbers, as
    floats. Arguments must keep their shapes, and an array must never be changed in place.
    """
    if n * n * (n + rows) > _MOST_TRACED_PRODUCTS:
        return functools.partial(formula, Operations)
    return _traced(formula, n, rows, threading.get_ident())


@functools.lru_cache(maxsize=1024)
def _traced(formula: Formula, n: int, rows: int, thread: int) -> Formula:
    """One for each size, and for each thread, because it works in buffers of its own."""
    return _Traced(formula)


class _Traced:
    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._inputs: list[np.ndarray] = []
        self._held: tuple[Any, ...] = ()

    def __call__(self, *arguments: Any) -> tuple[Any, ...]:
        if not self._inputs:
            self._trace(arguments)
        for buffer, argument, held in zip(self._inputs, arguments, self._held):  # noqa: B905
            if argument is not held:
                buffer[...] = argument
        self._held = arguments
        self._run()
        return *[vector.copy() for vector in self._vectors], self._numbers.tolist()

    def _trace(self, arguments: tuple[Any, ...]) -> None:
        shapes = [np.shape(argument) for argument in arguments]
        flat = [casadi.SX.sym("a", int(np.prod(shape))) for shape in shapes]
        symbols = [
            casadi.reshape(symbol, shape[::-1]).T if len(shape) == 2 else symbol
            for symbol, shape in zip(flat, shapes, strict=True)
        ]
        *vectors, numbers = self._formula(_Symbolic, *symbols)
        self._function = BufferedFunction(
            flat, [*vectors, casadi.vertcat(casadi.SX(0, 1), *numbers)]
        )
        self._run = self._function.run
        *self._vectors, self._numbers = self._function.outputs
        self._held = (None,) * len(arguments)
        inputs = zip(self._function.inputs, shapes, strict=True)
        self._inputs = [buffer.reshape(shape) for buffer, shape in inputs]

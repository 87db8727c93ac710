"""Notices a function that gives two values at one point. It makes no call of its own."""

from collections.abc import Callable

import numpy as np

from optlib.problem.evaluate.evaluator import Array, Evaluator

_ROUNDING = 1e-9  # as much as `optlib verify` allows
_MOST_BYTES = 2**24


class RepeatCheck:
    """Methods return to points, and the verdict evaluates the last one again."""

    def __init__(self, functions: Evaluator, on_doubt: Callable[[], None]) -> None:
        """`on_doubt` is called before each evaluation, once two values have differed."""
        self._evaluate, self._on_doubt = functions.values, on_doubt
        self._known: dict[bytes, bytes] = {}
        self._most_known = max(1, _MOST_BYTES // (8 * (functions.n + len(functions.rows)) + 200))
        self._first: Array | None = None
        self.found: set[str] = set()
        functions.values = self._values  # type: ignore[method-assign]

    def forget(self) -> None:
        self._known.clear()
        self._first = None

    def _values(self, x: Array) -> Array:
        if self.found:
            self._on_doubt()
        values = self._evaluate(x)
        if not self._known:
            self._first = values.copy()
        elif len(self._known) >= self._most_known:
            self._known.clear()
        content = values.tobytes()
        earlier = self._known.setdefault(x.tobytes(), content)
        if earlier != content:
            self._compare(np.frombuffer(earlier), values)
        return values

    def _compare(self, earlier: Array, values: Array) -> None:
        # A value near zero is a difference of larger ones, whose size the start suggests.
        sizes = np.nan_to_num(np.abs(self._first), posinf=0.0)  # type: ignore[arg-type]
        agree = np.isclose(values, earlier, _ROUNDING, _ROUNDING**1.5 * sizes, equal_nan=True)
        self.found |= {"a constraint" if i else "the objective" for i in np.flatnonzero(~agree)}

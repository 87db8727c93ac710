"""Functions that SCIP lacks, written with those that it has so that every part stays in range."""

import math
from collections.abc import Callable

from pyscipopt import cos, exp, log

from optlib.intervals.arithmetic import Interval, scaled
from optlib.scip.scaling import Term

_MODERATE = 14.0  # exp of it is about 1e6
POLE = 1e-4  # nearer to one, an error of SCIP's zero would change the value by 1e-5 of itself


def cosine(a: Term) -> Term:
    """For an angle within pi of zero. Across an inflection of a wave, SCIP's cuts can be wrong."""
    return 2 * cos(0.5 * a) ** 2 - 1


def _logistic(a: Term, limits: Interval) -> Term:
    def of_not_very_negative(a: Term) -> Term:
        return (1 + exp(-a)) ** -1

    if limits[0] >= -_MODERATE:
        return of_not_very_negative(a)
    if limits[1] <= _MODERATE:
        return 1 - of_not_very_negative(-a)
    positive, negative = 0.5 * (abs(a) + a), 0.5 * (abs(a) - a)  # one of them is zero
    return 0.5 + of_not_very_negative(positive) - of_not_very_negative(negative)


def _softplus(a: Term, limits: Interval) -> Term:
    if limits[1] <= _MODERATE:
        return log(1 + exp(a))
    if limits[0] >= -_MODERATE:
        return a + log(1 + exp(-a))
    return 0.5 * (abs(a) + a) + log(1 + exp(-abs(a)))


# The largest argument that SCIP can follow, and the term for an argument and its range.
EXPLICIT: dict[str, tuple[float, Callable[[Term, Interval], Term]]] = {
    "logistic": (1e6, _logistic),
    "softplus": (1e6, _softplus),
    "tanh": (1e6, lambda a, limits: 2 * _logistic(2 * a, scaled(2, limits)) - 1),
    "atanh": (1 - POLE, lambda a, _: 0.5 * (log(1 + a) - log(1 - a))),
}
# Likewise, but the term is zero where y is that function of a.
IMPLICIT: dict[str, tuple[float, Callable[[Term, Term], Term]]] = {
    "asin": (math.inf, lambda y, a: cosine(y - math.pi / 2) - a),
    "atan": (1e6, lambda y, a: cosine(y - math.pi / 2) - cos(y) * a),
    "asinh": (1e6, lambda y, a: 0.5 * (exp(y) - exp(-y)) - a),
    "acosh": (1e6, lambda y, a: 0.5 * (exp(y) + exp(-y)) - a),
}
# Where each wave has a crest.
WAVES = {"cos": 0.0, "sin": math.pi / 2}
# The weights of exp(a) and exp(-a).
EXPONENTIALS = {"exp": (1.0, 0.0), "sinh": (0.5, -0.5), "cosh": (0.5, 0.5)}

"""The formulas over one box as SCIP's expressions.

An operation is passed on only if SCIP can follow it over the whole box. Any other becomes a
variable that may take every value in the operation's range, so that SCIP loses no point.
"""

import math
from collections.abc import Sequence

import pyscipopt
from pyscipopt.scip import buildGenExprObj as _unexpanded

from optlib.intervals.arithmetic import (
    EVERYTHING,
    INF,
    NONNEGATIVE,
    Interval,
    holds,
    least_magnitude,
    magnitude,
    negated,
)
from optlib.intervals.box import Box
from optlib.intervals.enclosure import image
from optlib.intervals.graph import LARGEST, Node
from optlib.scip.functions import EXPLICIT, EXPONENTIALS, IMPLICIT, POLE, WAVES, cosine
from optlib.scip.scaling import (
    LARGEST_VALUE,
    Affine,
    Atom,
    ScaledModel,
    Term,
    combined,
    in_units,
)

_STEEPEST = 1e4  # coefficient inside exp or sin, where no unit can be chosen
_NEAR = 1e3  # where a range is cut if it is too wide for SCIP
_LARGEST_ANGLE = 1e5
_STEEP_ROOT = 0.45  # a lower power of SCIP's zero is above 1e-4, so it is treated like a pole
_FLAT = 1e-6  # a range this narrow, in SCIP's units, says more than SCIP's tolerance could
_FEW_TIMES = 8


class _Unseen(Exception):
    """SCIP cannot follow the operation. It carries the typical size of the result."""

    def __init__(self, size: float = 1.0) -> None:
        self.size = size


class Formulas:
    def __init__(
        self, model: ScaledModel, box: Box, variables: Sequence[Affine], start: Sequence[float]
    ) -> None:
        """`start` has a value for each node."""
        self._model, self._box, self._start = model, box, start
        self.values = dict(enumerate(variables))  # by node
        # For nodes whose ranges are too wide for SCIP, the part of each that it could see.
        self.cuts: dict[int, Interval] = {}
        self._awaits_cut: set[int] = set()
        self._own: dict[int, Atom] = {}
        graph = box.graph
        needed = {graph.objective, *graph.rows, *box.limits}
        for index in reversed(range(len(graph.nodes))):
            if index in needed:
                needed.update(graph.nodes[index].arguments)
        for index in sorted(needed - self.values.keys()):
            self.values[index] = self._value(index, graph.nodes[index])

    def _value(self, index: int, node: Node) -> Affine:
        if self._awaits_cut.intersection(node.arguments):
            self._awaits_cut.add(index)
        try:
            value = self._operation(index, node)
        except _Unseen as unseen:
            self._model.coarse.add(index)
            for argument in node.arguments:  # what the operation's range says of them still holds
                if len((value := self.values[argument]).parts) > 1 or not value.is_linear:
                    self._model.require(value, self._box.ranges[argument])
            return self._ranging(index, unseen.size)
        is_brief = value.is_linear and len(value.parts) <= 2
        if is_brief or index not in self._box.graph.named:
            return value
        # Written out in place, a chain of definitions grows exponentially.
        named = self._ranging(index, value.largest, is_defined=True)
        self._model.require(combined(0.0, (1.0, value), (-1.0, named)), (0.0, 0.0))
        return named

    def _ranging(self, index: int, size: float, is_defined: bool = False) -> Affine:
        a, start = self._box.ranges[index], self._start[index]
        return self._model.ranging(a, size, start, index, is_defined)

    def _operation(self, index: int, node: Node) -> Affine:
        arguments = [self.values[argument] for argument in node.arguments]
        if node.operation == "sum":
            return combined(node.number, *zip(node.weights, arguments, strict=True))
        if not any(argument.parts for argument in arguments):
            return self._ranging(index, 1.0)
        first = node.arguments[0]
        match node.operation:
            case "product":
                return self._product(index, *node.arguments)
            case "power":
                return self._power(index, first, node.number)
            case "abs" | "max":
                return self._larger(index, node)
            case "log":
                unit = self._unit(first)
                self._keep_in_range(index, first, unit, pole=POLE)
                term = pyscipopt.log(self._term(first, unit))
                return self._atom(index, term, 1.0, math.log(unit))
            case "xlogx":
                return self._x_log_x(index, first)
            case name if name in WAVES:
                return self._wave(index, first, WAVES[name])
            case name if name in EXPONENTIALS:
                return self._exponentials(index, first, *EXPONENTIALS[name])
        return self._function(index, first, node.operation)

    def _atom(self, index: int, term: Term, unit: float, offset: float = 0.0) -> Affine:
        """The node's value, given that it is offset + unit * term."""
        if not 1 / LARGEST < unit < LARGEST:
            raise _Unseen(unit)
        nodes, ranges = self._box.graph.nodes, self._box.ranges
        # The constraints may have narrowed its range too, and they must still reach its arguments.
        lower, upper = image(nodes, ranges, index, EVERYTHING)
        if upper - lower < _FLAT * unit:
            raise _Unseen(unit)
        a = in_units(ranges[index], offset, unit)
        return Affine(offset, {Atom(term, a, (self._start[index] - offset) / unit, index): unit})

    def _unit(self, index: int) -> float:
        """For a node that is an argument of a product, a power or a logarithm."""
        value, a = self.values[index], self._box.ranges[index]
        size = max(value.largest, abs(value.offset))
        size = max(min(size, magnitude(a)), size / _FEW_TIMES, least_magnitude(a))
        return min(size, LARGEST) or 1.0

    def _term(self, index: int, unit: float) -> Term:
        value = self.values[index]
        weights = list(value.parts.values())
        # SCIP moves a lone factor out of a power or a product, where it may become too small.
        if len(weights) == 1 and not value.offset and abs(weights[0]) * _FEW_TIMES < unit:
            return _unexpanded(self._own_variable(index, unit))
        return _unexpanded(self._model.term(value, unit))  # multiplied out, sums would lose bounds

    def _own_variable(self, index: int, unit: float) -> Term:
        if index in self._own:
            return self._own[index].term
        a = in_units(self._box.ranges[index], 0.0, unit)
        atom = self._own[index] = self._model.defined(a, self._start[index] / unit, index)
        self._model.scip.markDoNotAggrVar(atom.term)
        difference = combined(0.0, (1.0, self.values[index]), (-unit, Affine(0.0, {atom: 1.0})))
        self._model.require(difference, (0.0, 0.0))
        return atom.term

    def _is_within(self, index: int, argument: int, allowed: Interval, near: Interval) -> bool:
        """Whether the argument's range is allowed. If it is not, it is to be cut down to `near`."""
        a = self._box.ranges[argument]
        if holds(allowed, a):
            return True
        # The range of an argument that is itself cut will change, so it waits for the next box.
        if argument not in self._awaits_cut and a[0] < near[1] and near[0] < a[1]:
            lower, upper = self.cuts.get(argument, EVERYTHING)
            lower, upper = max(lower, near[0]), min(upper, near[1])
            if lower < upper:
                self.cuts[argument] = lower, upper
            self._awaits_cut.add(index)
        return False

    def _keep_in_range(
        self, index: int, argument: int, unit: float, most: float = LARGEST_VALUE, pole: float = 0.0
    ) -> None:
        """That the argument is at most `most` units from zero, and at least `pole` units."""
        a, far = self._box.ranges[argument], unit * min(math.sqrt(most), _NEAR)
        allowed, near = (-unit * most, unit * most), (-far, far)
        if pole:
            allowed = unit * pole, allowed[1]
            near = unit * min(math.sqrt(pole), _FEW_TIMES * pole), far
            if -a[0] > a[1]:
                allowed, near = negated(allowed), negated(near)
        if a[1] <= allowed[1]:  # only the side that is at fault
            near = near[0], INF
        if a[0] >= allowed[0]:
            near = -INF, near[1]
        if not self._is_within(index, argument, allowed, near):
            raise _Unseen(unit)

    def _product(self, index: int, first: int, second: int) -> Affine:
        for constant, other in ((first, second), (second, first)):
            if not self.values[constant].parts:
                factor = self.values[constant].offset
                if not abs(factor) * (self.values[other].largest + self._unit(other)) < LARGEST:
                    raise _Unseen(LARGEST)
                return combined(0.0, (factor, self.values[other]))
        units = {argument: self._unit(argument) for argument in (first, second)}
        sizes = [max(magnitude(self._box.ranges[i]) / unit, 1.0) for i, unit in units.items()]
        size = units[first] * units[second]
        if math.prod(sizes) > LARGEST_VALUE:
            for argument, unit in units.items():
                allowed, near = (unit * end for end in (math.sqrt(LARGEST_VALUE), _NEAR))
                self._is_within(index, argument, (-allowed, allowed), (-near, near))
            raise _Unseen(size)
        term = self._term(first, units[first]) * self._term(second, units[second])
        return self._atom(index, term, size)

    def _power(self, index: int, base: int, exponent: float) -> Affine:
        unit, reach = self._unit(base), LARGEST_VALUE ** (1 / max(abs(exponent), 1.0))
        size = math.exp(min(exponent * math.log(unit), 2 * math.log(LARGEST)))
        pole = max(1 / reach, POLE) if exponent < _STEEP_ROOT else 0.0
        try:
            self._keep_in_range(index, base, unit, reach if exponent > 0 else LARGEST_VALUE, pole)
        except _Unseen:
            raise _Unseen(size) from None
        # SCIP takes 1/x for falling even across its pole, unless bounds tell it of the sign.
        value = self.values[base]
        is_plain = exponent > 0 or (value.is_linear and least_magnitude(value.range) > 0)
        term = self._term(base, unit) if is_plain else _unexpanded(self._own_variable(base, unit))
        return self._atom(index, term**exponent, size)

    def _larger(self, index: int, node: Node) -> Affine:
        """Of two values, or for abs, of a value and its negative."""
        model, a = self._model, self.values[node.arguments[0]]
        b = self.values[node.arguments[1]] if node.operation == "max" else combined(0.0, (-1.0, a))
        difference = combined(0.0, (0.5, a), (-0.5, b))
        unit = max(difference.largest, abs(difference.offset), *map(self._unit, node.arguments))
        most, near = LARGEST_VALUE * unit, _NEAR * unit
        is_seen = [self._is_within(index, i, (-most, most), (-near, near)) for i in node.arguments]
        if all(is_seen) and node.operation == "abs":
            return self._atom(index, self._abs(a, unit), unit)
        larger = self._ranging(index, unit, is_defined=all(is_seen))
        for value in (a, b):  # these two are all that is needed where a small value is wanted
            model.require(combined(0.0, (1.0, value), (-1.0, larger)), (-INF, 0.0))
        if all(is_seen):
            term = self._abs(difference, unit)
            half = Affine(0.0, {Atom(term, NONNEGATIVE, abs(difference.start) / unit): unit})
            model.require(combined(0.0, (1, larger), (-0.5, a), (-0.5, b), (-1, half)), (-INF, 0.0))
        else:
            model.coarse.add(index)
        return larger

    def _abs(self, value: Affine, unit: float) -> Term:
        """SCIP mistakes the curvature of abs of a nonlinear term."""
        return abs(self._model.term(self._model.linearized(value, unit, is_equality=True), unit))

    def _x_log_x(self, index: int, argument: int) -> Affine:
        unit = self._unit(argument)
        self._keep_in_range(index, argument, unit)
        t = _unexpanded(self._own_variable(argument, unit))
        # SCIP reads this product as its entropy function, which has no pole.
        term = t * pyscipopt.log(t) + math.log(unit) * t
        return self._atom(index, term, unit)

    def _absolute(self, argument: int, shift: float = 0.0, is_linear: bool = False) -> Term:
        """The argument less the shift, for a function that allows no choice of unit."""
        value = combined(-shift, (1.0, self.values[argument]))
        if max(value.largest, abs(value.offset)) > _STEEPEST:
            raise _Unseen
        if is_linear:
            value = self._model.linearized(value, 1.0, is_equality=True)
        return self._model.term(value, 1.0)

    def _exponentials(self, index: int, argument: int, rising: float, falling: float) -> Affine:
        lower, upper = self._box.ranges[argument]
        middle, reach = min(max(0.0, lower), upper), math.log(LARGEST_VALUE)
        if abs(middle) > math.log(LARGEST):
            raise _Unseen
        left = (reach, reach / 2) if falling else (LARGEST_VALUE, _NEAR)
        allowed = middle - left[0], middle + reach
        near = middle - left[1] if lower < allowed[0] else -INF, middle + reach / 2
        if not self._is_within(index, argument, allowed, near):
            raise _Unseen(math.exp(middle))
        a = _unexpanded(self._absolute(argument, middle))
        if not falling:
            return self._atom(index, pyscipopt.exp(a), math.exp(middle))
        unit = math.exp(abs(middle))
        rising, falling = rising * math.exp(middle) / unit, falling * math.exp(-middle) / unit
        return self._atom(index, rising * pyscipopt.exp(a) + falling * pyscipopt.exp(-a), unit)

    def _wave(self, index: int, argument: int, crest: float) -> Affine:
        if not self._is_within(index, argument, (-_LARGEST_ANGLE, _LARGEST_ANGLE), (-_NEAR, _NEAR)):
            raise _Unseen
        lower, upper = self._box.ranges[argument]
        half_turns = round((lower / 2 + upper / 2 - crest) / math.pi)
        middle, sign = crest + half_turns * math.pi, (-1) ** (half_turns % 2)
        a, reach = self._absolute(argument, middle), max(middle - lower, upper - middle)
        # SCIP must know the range, and whole turns are taken off it.
        rest = math.remainder(self._start[argument] - middle, math.tau)
        limits = max(lower - middle, -math.pi), min(upper - middle, math.pi)
        angle = self._model.defined((-math.pi, math.pi) if reach > math.pi else limits, rest, index)
        self._model.scip.markDoNotAggrVar(angle.term)
        if reach > math.pi:
            most = math.ceil(reach / math.tau)
            start = (self._start[argument] - middle - rest) / math.tau
            a = a - math.tau * self._model.variable((-most, most), start, kind="I").term
        self._model.add_row(a - angle.term, is_equality=True)
        term = pyscipopt.cos(angle.term) if reach <= math.pi / 2 else cosine(angle.term)
        return self._atom(index, sign * term, 1.0)

    def _function(self, index: int, argument: int, name: str) -> Affine:
        if name not in EXPLICIT and name not in IMPLICIT:
            raise _Unseen
        most = (EXPLICIT[name] if name in EXPLICIT else IMPLICIT[name])[0]
        near = min(most, _NEAR)
        if not self._is_within(index, argument, (-most, most), (-near, near)):
            raise _Unseen
        a = _unexpanded(self._absolute(argument, is_linear=True))  # it may stand in abs
        if name in EXPLICIT:
            return self._atom(index, EXPLICIT[name][1](a, self._box.ranges[argument]), 1.0)
        y = self._model.defined(self._box.ranges[index], self._start[index], index)
        value = self._atom(index, y.term, 1.0)
        self._model.add_row(IMPLICIT[name][1](_unexpanded(y.term), a), is_equality=True)
        return value

"""Variables and rows for SCIP, in units that keep their numbers near 1.

SCIP takes 1e-9 for zero and 1e20 for infinity. The limits here stay well inside both. What does
not fit is replaced by its range, which lets more points pass but never fewer.
"""

import math
import sys
from dataclasses import dataclass, field, replace
from typing import Any

import pyscipopt

from optlib.intervals.arithmetic import (
    INF,
    Interval,
    least_magnitude,
    magnitude,
    scaled,
    total,
)
from optlib.intervals.graph import LARGEST

Term = Any  # a linear `Expr`, or a `GenExpr`

LARGEST_VALUE = 1e9
LARGEST_COEFFICIENT = 1e3  # of a row: times SCIP's zero, it is within SCIP's tolerance
LEAST_VALUE = 1e-7  # of a coefficient
_NARROW = 1e-3  # a range this narrow for its distance from zero is measured from its own end
_NOTHING, _LEAST_SLACK = 1e-12, 5e-9
_FEW_DIGITS = 1e-14  # of a number: its last two
_ROOM = 1e-5  # of a variable's unit


@dataclass(frozen=True, eq=False)
class Atom:
    """A variable of SCIP, or a nonlinear term."""

    term: Term
    range: Interval
    start: float  # its value at the starting point, or NaN
    node: int | None = None  # the one that it stands for
    size: float = 1.0  # a whole number cannot be scaled

    @property
    def is_linear(self) -> bool:
        return isinstance(self.term, pyscipopt.Expr)


@dataclass(frozen=True)
class Affine:
    """A quantity in the user's units: a constant plus multiples of atoms."""

    offset: float
    parts: dict[Atom, float] = field(default_factory=dict)
    error: float = 0.0  # of the offset, by rounding. It counts only in a very small box

    @property
    def largest(self) -> float:
        """The typical size of its largest part."""
        return max((abs(w) * atom.size for atom, w in self.parts.items()), default=0.0)

    @property
    def range(self) -> Interval:
        ends = (scaled(w, atom.range) for atom, w in self.parts.items())
        return total([(self.offset, self.offset), *ends])

    @property
    def start(self) -> float:
        return self.offset + sum(w * atom.start for atom, w in self.parts.items())

    @property
    def is_linear(self) -> bool:
        return all(atom.is_linear for atom in self.parts)


def combined(constant: float, *multiples: tuple[float, Affine]) -> Affine:
    parts: dict[Atom, float] = {}
    for factor, affine in multiples:
        for atom, weight in affine.parts.items():
            parts[atom] = parts.get(atom, 0.0) + factor * weight
    offset = math.fsum([constant, *(factor * affine.offset for factor, affine in multiples)])
    error = sum(abs(f) * (a.error + sys.float_info.epsilon * abs(a.offset)) for f, a in multiples)
    return Affine(offset, {atom: weight for atom, weight in parts.items() if weight}, error)


def power_of_two(size: float) -> float:
    """The nearest, since scaling by one changes no digit."""
    return float(2.0 ** round(math.log2(size)))


def unit_for(a: Interval, typical: float) -> tuple[float, float]:
    """The origin and the unit of a quantity with this range, which is more than a point."""
    if a[1] - a[0] < _NARROW * least_magnitude(a):
        return a[0], power_of_two(max(a[1] - a[0], 1 / LARGEST))
    size = min(max(typical, least_magnitude(a)), magnitude(a))
    return 0.0, power_of_two(min(max(size, 1 / LARGEST), LARGEST))


def in_units(a: Interval, origin: float, unit: float) -> Interval:
    return (a[0] - origin) / unit, (a[1] - origin) / unit


class ScaledModel:
    """Adds variables and rows to a model of SCIP, and notes where that loses accuracy."""

    def __init__(self, scip: Any) -> None:
        self.scip = scip
        self.variables: list[Atom] = []
        self._has_whole_numbers = False
        self.coarse: set[int] = set()  # nodes that would be seen better in a smaller box

    def variable(
        self, a: Interval, start: float, node: int | None = None, kind: str = "C", size: float = 1.0
    ) -> Atom:
        """In SCIP's units. A bound that is too far for SCIP is left out."""
        lower = min(a[0], LARGEST_VALUE) if a[0] >= -LARGEST_VALUE else None
        upper = max(a[1], -LARGEST_VALUE) if a[1] <= LARGEST_VALUE else None
        atom = Atom(self.scip.addVar(lb=lower, ub=upper, vtype=kind), a, start, node, size)
        self.variables.append(atom)
        self._has_whole_numbers |= kind != "C"
        return atom

    def defined(self, a: Interval, start: float, node: int | None = None) -> Atom:
        """A variable that a row will fix. It gets room, or rounding could put it out of bounds."""
        return self.variable((a[0] - _ROOM, a[1] + _ROOM), start, node)

    def ranging(
        self, a: Interval, typical: float, start: float, node: int, is_defined: bool = False
    ) -> Affine:
        """A new quantity that may take any value in the range."""
        a = min(a[0], LARGEST), max(a[1], -LARGEST)
        if a[0] == a[1]:
            return Affine(a[0])
        origin, unit = unit_for(a, typical)
        make = self.defined if is_defined else self.variable
        atom = make(in_units(a, origin, unit), (start - origin) / unit, node)
        return Affine(origin, {atom: unit})

    def term(self, affine: Affine, unit: float) -> Term:
        """The quantity in this unit. Parts too small for SCIP are replaced by their ranges."""
        linear, nonlinear, small = [affine.offset / unit], [], {}
        for atom, weight in affine.parts.items():
            if abs(coefficient := weight / unit) < LEAST_VALUE:
                small[atom] = coefficient
            elif atom.is_linear:
                linear.append(coefficient * atom.term)
            else:
                nonlinear.append(coefficient * atom.term)
        if small or affine.error > _LEAST_SLACK * unit:
            linear.append(self._slack(small, affine.error / unit))
        while len(nonlinear) > 1:  # in pairs, because each addition copies both sides
            pairs = zip(nonlinear[::2], nonlinear[1::2], strict=False)
            nonlinear = [a + b for a, b in pairs] + nonlinear[len(nonlinear) // 2 * 2 :]
        return (
            nonlinear[0] + pyscipopt.quicksum(linear) if nonlinear else pyscipopt.quicksum(linear)
        )

    def _slack(self, small: dict[Atom, float], error: float) -> Term:
        ranges = {atom: scaled(w, atom.range) for atom, w in small.items() if w}
        self.note_coarse(*(atom for atom, a in ranges.items() if a[1] - a[0] > LEAST_VALUE))
        lower, upper = total([*ranges.values(), (-error, error)])
        if upper - lower < _NOTHING:
            return lower
        padded = lower - _LEAST_SLACK, upper + _LEAST_SLACK  # or SCIP would fix it
        return self.variable(padded, Affine(0.0, small).start).term

    def note_coarse(self, *atoms: Atom) -> None:
        self.coarse.update(atom.node for atom in atoms if atom.node is not None)

    def unit(self, affine: Affine, wanted: float, largest_coefficient: float) -> float:
        """The wanted unit, or a coarser one if the numbers would be too large in that."""
        least = max(affine.largest / largest_coefficient, abs(affine.offset) / LARGEST_VALUE)
        if least > wanted:
            parts = affine.parts.items()
            self.note_coarse(*(a for a, w in parts if abs(w) > largest_coefficient * wanted))
        return power_of_two(max(wanted, least) or 1.0)

    def linearized(self, affine: Affine, unit: float, is_equality: bool = False) -> Affine:
        """With one variable for all its nonlinear parts. It equals them, or else is above them."""
        parts = {atom: w for atom, w in affine.parts.items() if atom.is_linear}
        curved = Affine(0.0, {atom: w for atom, w in affine.parts.items() if not atom.is_linear})
        if curved.parts:
            atom = self.defined(in_units(curved.range, 0.0, unit), curved.start / unit)
            excess = self.term(curved, unit) - atom.term
            self.add_row(excess, is_equality)
            parts[atom] = unit
        return replace(affine, parts=parts)

    def require(self, affine: Affine, limits: Interval, size: float | None = None) -> None:
        """That the quantity lies within the limits, to SCIP's tolerance times the size."""
        is_equality = limits[0] == limits[1]
        for sign, limit in ((1.0, limits[1]), (-1.0, limits[0]))[: 1 if is_equality else 2]:
            if not affine.parts or abs(limit) == INF:
                continue
            excess = combined(-sign * limit, (sign, affine))
            unit = self.unit(excess, size or affine.largest, LARGEST_COEFFICIENT)
            # SCIP may fix a variable at infinity, which only a linear row survives.
            if any(
                magnitude(atom.range) > LARGEST_VALUE for atom in excess.parts if atom.is_linear
            ):
                excess = self.linearized(excess, unit, is_equality)
            self.add_row(self.term(excess, unit), is_equality, abs(excess.offset) / unit)

    def add_row(self, term: Term, is_equality: bool, size: float = 1.0) -> None:
        """That the term is zero, or at most zero."""
        slack = 0.0
        # SCIP rounds the bounds of a whole product with no tolerance: 0.16 n m = 0.96 would fail.
        if self._has_whole_numbers and not isinstance(term, pyscipopt.Expr):
            slack = _LEAST_SLACK + _FEW_DIGITS * size
        self.scip.addCons(pyscipopt.ExprCons(term, -slack if is_equality else None, slack))

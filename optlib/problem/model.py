"""A problem as it was understood: frozen records, free of numeric libraries."""

import bisect
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from optlib.display import Displayed
from optlib.files.code import CodeReference
from optlib.problem.expression import Clause, Expression, PythonFunction, Range

Point = tuple[float, ...]
Relation = Literal["<=", ">=", "=="]
Sense = Literal["minimize", "maximize"]

TYPES = ("continuous", "integer", "binary")  # of a variable, as a user writes them
MOST_DENSE_VARIABLES = 30  # with more, formulas get sparse derivatives and linear algebra


@dataclass(frozen=True)
class Variable:
    name: str
    lower: float = -math.inf
    upper: float = math.inf
    is_integer: bool = False
    values: tuple[
        float, ...
    ] = ()  # in rising order, if it may take only these; they set the bounds

    @property
    def is_discrete(self) -> bool:
        return self.is_integer or bool(self.values)

    def neighbours(self, x: float) -> tuple[float, float]:
        """The allowed values next below and above x, bounds aside; x twice if it is allowed."""
        if self.values:
            below = self.values[max(bisect.bisect_right(self.values, x) - 1, 0)]
            return below, self.values[min(bisect.bisect_left(self.values, x), len(self.values) - 1)]
        if self.is_integer and math.isfinite(x):
            return float(math.floor(x)), float(math.ceil(x))
        return x, x

    def distance_from_allowed(self, x: float) -> float:
        below, above = self.neighbours(x)
        return min(abs(x - below), abs(above - x))

    def nearest(self, x: float) -> float:
        """The allowed value nearest to x, within the bounds. A continuous x stays as it is."""
        if not self.is_discrete:
            return x
        x = min(max(x, self.neighbours(self.lower)[1]), self.neighbours(self.upper)[0])
        below, above = self.neighbours(x)
        return below if x - below <= above - x else above

    @property
    def middle(self) -> float:
        """The middle of the bounds; where one is missing, the allowed value nearest to zero."""
        if math.isfinite(self.lower) and math.isfinite(self.upper):
            return self.lower / 2 + self.upper / 2
        return min(max(0.0, self.lower), self.upper)


@dataclass(frozen=True)
class Constraint:
    """Two sides, or three for a range. Unnamed constraints are called c1, c2, ..."""

    name: str
    relation: Relation
    sides: tuple[Expression, ...]


@dataclass(frozen=True)
class Declaration:
    """A variable as it was written. A bound is one number for all elements, or one for each."""

    name: str
    ranges: tuple[Range, ...]  # empty for a scalar
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    is_integer: bool = False
    values: tuple[float, ...] = ()


@dataclass(frozen=True)
class Family:
    """A constraint as it was written, which its arrays or clauses make many."""

    name: str
    relation: Relation
    sides: tuple[Expression, ...]
    clauses: tuple[Clause, ...] = ()


@dataclass(frozen=True)
class Compact:
    """A problem as it was written, for showing and storing it."""

    variables: tuple[Declaration, ...]
    definitions: tuple[tuple[str, Expression], ...]  # the data too
    objective: Expression
    constraints: tuple[Family, ...]


@dataclass(frozen=True)
class DataFile:
    written: str  # its path as the problem gives it
    file: Path


@dataclass(frozen=True)
class BestKnown:
    f: float
    x: Point | None = None
    source: str = ""


@dataclass(frozen=True, eq=False)
class Problem(Displayed):
    """An optimization problem. Make one with `load_problem` or `build_problem`."""

    name: str
    variables: tuple[Variable, ...]
    sense: Sense
    objective: Expression = field(repr=False)
    constraints: tuple[Constraint, ...] = field(default=(), repr=False)
    definitions: tuple[tuple[str, Expression], ...] = field(default=(), repr=False)
    title: str = ""
    description: str = ""
    start: Point | None = None
    best_known: BestKnown | None = None
    notes: tuple[str, ...] = ()  # how loose input was read, such as `<` for `<=`
    code: CodeReference | None = None  # set if the problem came from `file.py:name`
    compact: Compact | None = field(default=None, repr=False)  # if it had to be expanded
    logical_constraints: tuple[Expression, ...] = field(default=(), repr=False)  # of an .nl file
    data_files: tuple[DataFile, ...] = field(default=(), repr=False)
    # What the history keeps of a problem whose names or formulas no problem file could hold.
    document: Mapping[str, Any] | None = field(default=None, repr=False)
    # Makes a problem that was built in Python again, with other values of its parameters.
    rebuild: Callable[..., "Problem"] | None = field(default=None, repr=False)
    tables_read: tuple[str, ...] = field(default=(), repr=False)  # a sentence on each one's size

    @property
    def as_written(self) -> Compact:
        return self.compact or Compact(
            tuple(
                Declaration(v.name, (), (v.lower,), (v.upper,), v.is_integer, v.values)
                for v in self.variables
            ),
            self.definitions,
            self.objective,
            tuple(Family(c.name, c.relation, c.sides) for c in self.constraints),
        )

    @property
    def formulas(self) -> Iterator[Expression]:
        """The objective, the constraints' sides and the definitions."""
        yield self.objective
        yield from (side for constraint in self.constraints for side in constraint.sides)
        yield from (formula for _, formula in self.definitions)

    def with_formulas(self, change: Callable[[Expression], Expression]) -> "Problem":
        return replace(
            self,
            objective=change(self.objective),
            constraints=tuple(
                replace(c, sides=tuple(map(change, c.sides))) for c in self.constraints
            ),
            definitions=tuple((name, change(formula)) for name, formula in self.definitions),
        )

    @property
    def sign(self) -> float:
        """The factor between the user's objective and the one that methods minimize."""
        return 1.0 if self.sense == "minimize" else -1.0

    @property
    def default_start(self) -> Point:
        return self.start or tuple(v.nearest(v.middle) for v in self.variables)

    @cached_property
    def has_discrete_variables(self) -> bool:
        return any(variable.is_discrete for variable in self.variables)

    @cached_property
    def has_formulas(self) -> bool:
        """False if any part is a Python function, which has no exact derivatives."""
        sides = (side for constraint in self.constraints for side in constraint.sides)
        return not any(isinstance(part, PythonFunction) for part in (self.objective, *sides))

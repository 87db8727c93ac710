"""A problem as maths."""

import itertools
import math
from collections.abc import Sequence

from optlib.problem.expression import (
    Clause,
    Element,
    Expression,
    Listed,
    Name,
    Number,
    Over,
    Transpose,
    walk,
)
from optlib.problem.model import Declaration, Family, Problem, Variable
from optlib.report.author.citations import with_sources
from optlib.report.document.formulas import chain, for_each, typeset
from optlib.report.document.maths import Box, Fenced, Operator, Symbol, ThinSpace, row
from optlib.report.document.model import (
    Block,
    Statement,
    StatementLine,
    paragraph,
    users_paragraphs,
)
from optlib.report.document.numbers import number
from optlib.report.document.pieces import COMMA, DOTS, Pieces, word
from optlib.report.document.symbols import constant, symbols
from optlib.report.document.text import Text, code, count, listing, named, say
from optlib.report.findings import ProblemFindings

_INDEX_LETTERS = "ijklmnpqrstuvw"
_MOST_VALUES = 10  # a list is not broken across lines
_MOST_NOTES = 20
_ROOM_IN_FULL, _ROOM_IN_BRIEF = (40, 120), (16, 60)  # lines, and pieces of a formula


def statement(found: ProblemFindings, in_full: bool) -> list[Block]:
    problem = found.problem
    writer = _Writer(problem, *(_ROOM_IN_FULL if in_full else _ROOM_IN_BRIEF))
    shown = writer.statement()
    remarks: list[Text] = []
    if not problem.has_formulas:
        source = (" in ", code(str(problem.code))) if problem.code else ""
        remarks.append(
            say(
                "Its Python functions{source} have no formulas to show, and their derivatives are "
                "taken by finite differences.",
                source=source,
            )
        )
    if _has_whole_arrays(problem):
        remarks.append(
            "An array without an index stands for all of its elements. Formulas apply to each in "
            "turn, apart from products with a matrix or a transposed vector."
        )
    if writer.is_abridged:
        remarks.append(
            "Dots stand for terms or lines that are left out; the problem’s file has them all."
        )
    if known := problem.best_known:
        origin = (" (source: ", with_sources(known.source.rstrip(".")), ")") if known.source else ""
        remarks.append(
            say("The best known value is {f}{origin}.", f=number(known.f), origin=origin)
        )
    remarks += problem.tables_read
    return [
        *users_paragraphs(problem.description, with_sources),
        paragraph(_size(problem)),
        shown,
        *([paragraph(*remarks)] if remarks else []),
        *_notes(problem),
    ]


def _notes(problem: Problem) -> list[Block]:
    notes = [f"{note.rstrip('.')}." for note in problem.notes[:_MOST_NOTES]]
    if more := len(problem.notes) - len(notes):
        notes.append(f"The command optlib solve prints these and {more:,} more.")
    lead = "Notes on the input:" if notes[1:] else "Note on the input:"
    return [paragraph(lead, *notes)] if notes else []


def as_maths(problem: Problem) -> Statement:
    return _Writer(problem, *_ROOM_IN_FULL).statement()


def _has_whole_arrays(problem: Problem) -> bool:
    if not (written := problem.compact):
        return False
    arrays = {variable.name for variable in written.variables if variable.ranges}
    arrays |= dict(written.definitions).keys() - dict(problem.definitions).keys()
    formulas = [written.objective, *(side for c in written.constraints for side in c.sides)]
    formulas += dict(written.definitions).values()
    return any(
        isinstance(node, Transpose) or (isinstance(node, Name) and node.name in arrays)
        for formula in formulas
        for node in walk(formula)
    )


def _size(problem: Problem) -> Text:
    equalities = sum(constraint.relation == "==" for constraint in problem.constraints)
    kinds = {"inequality": len(problem.constraints) - equalities, "equality": equalities}
    parts: list[Text] = [count(n, f"{kind} constraint") for kind, n in kinds.items() if n]
    if not parts:
        parts = ["no constraints" + " other than bounds" * any(map(_is_bounded, problem.variables))]
    return say(
        "The problem {name} has {parts}:",
        name=named(problem.name),
        parts=listing([count(len(problem.variables), "variable"), *parts]),
    )


def _is_bounded(variable: Variable) -> bool:
    return math.isfinite(variable.lower) or math.isfinite(variable.upper)


def _run_on(formulas: list[Pieces]) -> Pieces:
    """One after another, as running text."""
    gap: list[Box] = [COMMA, *[ThinSpace()] * 8]
    pieces = [[row(*formula)] if len(formula) <= 4 else formula for formula in formulas]
    return [*(p for *most, last in pieces[:-1] for p in (*most, row(last, *gap))), *pieces[-1]]


class _Writer:
    """Cuts what would run over pages, and remembers that it did."""

    def __init__(self, problem: Problem, most_lines: int, most_pieces: int) -> None:
        self._written, self._sense, self._names = (
            problem.as_written,
            problem.sense,
            symbols(problem),
        )
        self._most_lines, self._most_pieces = most_lines, most_pieces
        self._pieces_left = 8 * most_pieces
        self.is_abridged = False

    def statement(self) -> Statement:
        problem = self._written
        lines = [StatementLine(self._sense, self._formula(problem.objective))]
        conditions = [self._constraint(c) for c in problem.constraints[: self._most_lines]]
        conditions += self._dots(problem.constraints)
        bounds = self._bounds()
        shown = bounds[: self._most_lines]
        conditions += [
            StatementLine("", pieces) for pieces in (shown if len(shown) <= 3 else [_run_on(shown)])
        ]
        conditions += self._dots(bounds)
        arrays = [variable for variable in problem.variables if variable.ranges]
        conditions += [StatementLine("", self._array(v)) for v in arrays[: self._most_lines]]
        conditions += self._dots(arrays)
        kinds = self._kinds()
        conditions += [StatementLine("", pieces) for pieces in kinds[: self._most_lines]]
        conditions += self._dots(kinds)
        definitions = [StatementLine("", pieces) for pieces in self._definitions()]
        definitions += self._dots(problem.definitions)
        for lead, group in (("subject to", conditions), ("where", definitions)):
            if group:
                group[0].lead = lead
        return Statement(lines + conditions + definitions)

    def _constraint(self, written: Family) -> StatementLine:
        pieces = chain([self._formula(side) for side in written.sides], written.relation)
        return StatementLine("", pieces + for_each(written.clauses, self._names), written.name)

    def _array(self, array: Declaration) -> Pieces:
        """Its bounds and its ranges. Bounds that differ between its elements are listed."""
        letters = [letter for letter in _INDEX_LETTERS if letter not in self._names]
        clauses = list(map(Clause, letters, array.ranges))
        element = self._formula(Element(array.name, tuple(Name(c.index) for c in clauses)))
        is_even = len({*array.lower}) == len({*array.upper}) == 1
        middle = element if is_even else [self._names[array.name]]

        def side(numbers: tuple[float, ...]) -> list[Pieces]:
            if len({*numbers}) > 1:
                return [self._formula(Listed(tuple(map(Number, numbers))))]
            return [[constant(numbers[0])]] if math.isfinite(numbers[0]) else []

        below, above = side(array.lower), side(array.upper)
        if not (below or above):
            pieces = [*element, word("free")]
        elif not above:
            pieces = chain([middle, *below], ">=")
        else:
            pieces = chain([*below, middle, *above], "<=")
        return pieces + (for_each(clauses, self._names) if is_even else [])

    def _kinds(self) -> list[Pieces]:
        """Which variables are whole numbers, and which take listed values."""
        groups: dict[tuple[float, ...], list[str]] = {}
        for variable in self._written.variables:
            if variable.is_integer or variable.values:
                groups.setdefault(variable.values, []).append(variable.name)
        lines = []
        for values, names in groups.items():
            self.is_abridged |= len(names) > self._most_pieces or len(values) > _MOST_VALUES
            shown = self._list(names)
            if len(shown) > self._most_pieces:
                shown = [*shown[: self._most_pieces // 2], row(DOTS, COMMA), shown[-1]]
            if not values:
                lines.append([*shown, word("integer")])
                continue
            boxes: list[Box] = list(map(constant, values))
            if len(boxes) > _MOST_VALUES:
                boxes = [*boxes[:3], DOTS, boxes[-1]]
            items = row(*(row(box, COMMA) for box in boxes[:-1]), boxes[-1])
            lines.append([*shown, row(Operator("∈"), Fenced("{", items, "}"))])
        return lines

    def _definitions(self) -> list[Pieces]:
        """Constants that follow one another share a line."""
        lines: list[Pieces] = []
        shown = self._written.definitions[: self._most_lines]
        for is_constant, group in itertools.groupby(shown, lambda d: isinstance(d[1], Number)):
            formulas = [self._definition(name, node) for name, node in group]
            lines += [_run_on(formulas)] if is_constant else formulas
        return lines

    def _definition(self, name: str, node: Expression) -> Pieces:
        if not isinstance(node, Over) or node.function:
            return chain([[self._names[name]], self._formula(node)], "==")
        element = Element(name, tuple(Name(clause.index) for clause in node.clauses))
        sides = [self._formula(element), self._formula(node.body)]
        return chain(sides, "==") + for_each(node.clauses, self._names)

    def _dots(self, items: Sequence[object]) -> list[StatementLine]:
        if len(items) <= self._most_lines:
            return []
        self.is_abridged = True
        more = f"⋮\u00a0\u00a0({len(items) - self._most_lines:,} more)"
        return [StatementLine("", [Symbol(more, italic=False)])]

    def _formula(self, node: Expression) -> Pieces:
        pieces = typeset(node, self._names)
        room = max(12, min(self._most_pieces, self._pieces_left))
        if len(pieces) > room:
            self.is_abridged = True
            pieces = [
                *pieces[: room // 2],
                row(ThinSpace(), ThinSpace(), Symbol("⋯", italic=False)),
                *pieces[-3:],
            ]
        self._pieces_left -= len(pieces)
        return pieces

    def _bounds(self) -> list[Pieces]:
        """Neighbours with the same bounds share a line."""
        lines = []
        scalars = (v for v in self._written.variables if not (v.ranges or v.values))
        variables = (Variable(v.name, v.lower[0], v.upper[0]) for v in scalars)
        for (lower, upper), group in itertools.groupby(
            filter(_is_bounded, variables), lambda v: (v.lower, v.upper)
        ):
            names = self._list([variable.name for variable in group])
            if lower == upper:
                lines.append(chain([names, [constant(lower)]], "=="))
            elif len(names) > 1 and math.isfinite(upper - lower):
                # `0 <= x, y <= 1` could be read as two separate conditions.
                interval = Fenced("[", row(constant(lower), COMMA, constant(upper)), "]")
                lines.append([*names, row(Operator("∈"), interval)])
            elif upper == math.inf:
                lines.append(chain([names, [constant(lower)]], ">="))
            else:
                below = [[constant(lower)]] if math.isfinite(lower) else []
                lines.append(chain([*below, names, [constant(upper)]], "<="))
        return lines

    def _list(self, names: list[str]) -> Pieces:
        boxes: list[Box] = [self._names[name] for name in names]
        stem = names[0].rstrip("0123456789")
        first = int(names[0].removeprefix(stem) or 0)
        if len(names) > 4 and names == [f"{stem}{first + i}" for i in range(len(names))]:
            boxes = [boxes[0], DOTS, boxes[-1]]
        return [*(row(box, COMMA) for box in boxes[:-1]), boxes[-1]]

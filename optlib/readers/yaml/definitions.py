"""The `let` section: constants, parameters, lists and shared parts of formulas."""

import graphlib
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from optlib.errors import InputError
from optlib.files.node import Node
from optlib.files.numbers import number_text, read_number
from optlib.files.spelling import quoted, suggestion
from optlib.problem import expression as tree
from optlib.problem.arrays import element_name
from optlib.readers.formula import values
from optlib.readers.formula.ambiguity import check_tokens
from optlib.readers.formula.grammar import parse
from optlib.readers.formula.names import Scope, plain_name
from optlib.readers.formula.parse import number_tree, numbers_of, value_of
from optlib.readers.formula.tokens import Formula, Token, tokenize
from optlib.readers.yaml.data import Numbers
from optlib.readers.yaml.variables import (
    VariableEntry,
    declare_array,
    named_array,
    new_name,
    range_tokens,
)

# A formula's tokens; a number, which needs none; or a list of these.
_Unread = list[Token] | tree.Number | tuple[Node, list["_Unread"]]


@dataclass
class Definitions:
    _written: list[tuple[str, tree.Expression | Numbers]] = field(default_factory=list)
    _values: list[tuple[str, values.Value]] = field(default_factory=list)

    def add(
        self, name: str, written: tree.Expression | Numbers, value: values.Value | None
    ) -> None:
        self._written.append((name, written))
        self._values += [(name, value)] if value else []

    def written(self) -> Iterator[tuple[str, tree.Expression]]:
        """A table becomes a list only now, when the problem is known not to be too large."""
        for name, written in self._written:
            yield name, _as_list(written) if isinstance(written, Numbers) else written

    def expanded(self) -> Iterator[tuple[str, tree.Expression]]:
        for name, value in self._values:
            names = [element_name(name, i) for i in value.indices()] if value.shape else [name]
            yield from zip(names, value.elements(), strict=True)


def definition_entries(section: Node, variables: dict[str, VariableEntry]) -> dict[str, Node]:
    entries: dict[str, Node] = {}
    for name, node in section.entries("'let'", "area: pi*r^2").items():
        if "[" in name:
            example = f"{name.partition('[')[0]}: ... for i in 1..N"
            remedy = f"Write the indices after the formula: '{example}'."
            raise node.key_error(f"{quoted(name)} cannot be a name", remedy)
        entries[new_name(name, node, variables, entries)] = node
    return entries


def parameters_of(entries: Mapping[str, Node]) -> dict[str, float]:
    """The definitions that are plain numbers."""
    texts = {name: node.value for name, node in entries.items() if isinstance(node.value, str)}
    return {name: number.value for name, text in texts.items() if (number := number_tree(text))}


def set_parameters(entries: dict[str, Node], given: Mapping[str, object], problem: str) -> bool:
    """True if any of them differs from the problem's own value."""
    own, scope, has_changed = parameters_of(entries), Scope(entries), False
    for written, value in given.items():
        name = scope.find(plain_name(str(written)))
        if name not in own:
            remedy = suggestion(str(written), own) if own and not name else ""
            cause = f"{problem} has no parameter {quoted(written)}"
            raise InputError(cause, f"{remedy} A parameter is a plain number under 'let'.".lstrip())
        try:
            number = read_number(value)
        except InputError as error:
            raise InputError(f"the parameter {name}: {error.cause}", error.remedy) from None
        if math.isinf(number):
            raise InputError(f"the parameter {name} must be finite")
        has_changed |= number != own[name]
        entries[name] = replace(entries[name], value=number_text(number), written=None)
    return has_changed


def read_definitions(
    entries: dict[str, Node], variables: dict[str, VariableEntry], scope: Scope, notes: list[str]
) -> Definitions:
    """Also tells `scope` the constants and the arrays, on which variables' ranges may depend."""
    unread = {
        name: node if isinstance(node, Numbers) else _unread(node, scope, notes, is_item=False)
        for name, node in entries.items()
    }
    ranges = {name: range_tokens(v, scope, notes) for name, v in variables.items() if v.indices}
    nodes = entries | {name: variables[name].bounds for name in ranges}
    definitions = Definitions()
    for name in _order_of_use(unread | ranges, nodes):
        if name in ranges:
            declare_array(name, variables[name], ranges[name])
            continue
        if isinstance(entry := unread[name], Numbers):
            scope.is_compact = True
            scope.arrays[name] = _as_value(entry)
            definitions.add(name, entry, None)
            continue
        written, value = _read(entry)
        if value.shape:
            scope.is_compact = True
            is_named = value.varies  # constants go into the formulas as numbers
            named = replace(named_array(name, value.shape, value.firsts), is_row=value.is_row)
            scope.arrays[name] = named if is_named else value
            definitions.add(name, written, value if is_named else None)
            continue
        if value.varies:
            scope.formulas.add(name)
        else:
            number = value.at(0)
            assert isinstance(number, tree.Number)
            scope.constants[name] = number.value
            value = value if scope.is_compact else values.scalar(written)
        definitions.add(name, written, value)
    return definitions


def _as_value(array: Numbers) -> values.Value:
    return values.Value(lambda place: tree.Number(array.flat[place]), shape=array.shape)


def _as_list(array: Numbers) -> tree.Listed:
    numbers = tuple(map(tree.Number, array.flat))
    if len(array.shape) == 1:
        return tree.Listed(numbers)
    width = array.shape[1]
    rows = (numbers[start : start + width] for start in range(0, len(numbers), width))
    return tree.Listed(tuple(map(tree.Listed, rows)))


def _unread(node: Node, scope: Scope, notes: list[str], is_item: bool) -> _Unread:
    if _is_list(node, is_item):
        node.refuse_decimal_commas()
        if not node.value:
            raise node.error("this list is empty")
        return node, [_unread(item, scope, notes, is_item=True) for item in node.items()]
    if is_item and isinstance(node.value, str) and (number := number_tree(node.value)):
        return number
    return tokenize(Formula(node, scope, notes))


def _is_list(node: Node, is_item: bool) -> bool:
    """`[x + y]` is a formula in brackets, unless a comma or an outer list says otherwise."""
    if not isinstance(node.value, list):
        return False
    if node.written is None or is_item or len(node.value) != 1:
        return True
    return (isinstance(node.value[0].value, list) and len(node.value[0].value) > 1) or bool(
        re.search(r",\s*\]$", node.written)
    )


def _read(unread: _Unread) -> tuple[tree.Expression, values.Value]:
    """As it was written, and its value. A constant one is worked out."""
    if isinstance(unread, tree.Number):
        return unread, values.scalar(unread)
    if isinstance(unread, tuple):
        node, items = unread
        written, parts = zip(*map(_read, items), strict=True)
        try:
            return tree.Listed(written), values.listed(parts)
        except values.Misfit as misfit:
            raise node.error(misfit.cause, misfit.remedy) from None
    is_bracketed = unread[0].value == "[" and any(t.type == "FOR" and t.depth == 1 for t in unread)
    if is_bracketed and all(token.depth for token in unread[1:-1]):  # [x[i]^2 for i in 1..N]
        unread = unread[1:-1]
    check_tokens(unread)
    phrase = parse(unread)
    value = value_of(phrase)
    if not value.varies:
        numbers = [tree.Number(number) for number in numbers_of(phrase, value)]
        value = replace(values.stored(numbers, value.shape, value.firsts), is_row=value.is_row)
    return phrase.tree, value


def _names_in(unread: _Unread | Numbers) -> Iterator[str]:
    if isinstance(unread, tuple):
        for item in unread[1]:
            yield from _names_in(item)
    elif isinstance(unread, list):
        yield from (token.value for token in unread if token.type == "NAME")


def _order_of_use(formulas: Mapping[str, _Unread | Numbers], entries: dict[str, Node]) -> list[str]:
    """The written order, unless a definition uses a later one."""
    position = {name: index for index, name in enumerate(formulas)}
    uses = {
        name: [n for n in _names_in(unread) if n in formulas] for name, unread in formulas.items()
    }
    if all(position[used] < position[name] for name in uses for used in uses[name]):
        return list(formulas)
    try:
        return list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        cause = f"'{circle[0]}' is defined by itself: {' uses '.join(circle)}"
        raise entries[circle[0]].key_error(cause) from None

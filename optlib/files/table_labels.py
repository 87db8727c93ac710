"""Matching tables by their labels, so that the order of their rows does not matter."""

import functools
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from optlib.files.data_tables import DataTable, Labels
from optlib.files.spelling import quoted
from optlib.files.table_notes import listed
from optlib.files.table_numbers import is_number

_Item = TypeVar("_Item")
_Pair = tuple["_Column", "_Column"]


class _Column:
    """Labels as they are compared: without their letter case and spacing."""

    def __init__(self, labels: Labels) -> None:
        self.heading, self.texts = _folded(labels.heading), labels.texts
        self.are_words = any(text and not is_number(text) for text in labels.texts[:100])

    @functools.cached_property
    def keys(self) -> list[str]:
        return list(map(_folded, self.texts))


@dataclass(frozen=True)
class _Axis:
    """The rows of a table, or the columns of a matrix."""

    table: str
    kind: Literal["rows", "columns"]
    labels: list[_Column]

    def __str__(self) -> str:
        return f"the {self.kind} of {self.table}"


def matched(tables: Sequence[DataTable]) -> list[DataTable]:
    """The tables, with labels that several share in the order of the first to list them."""
    earlier: list[_Axis] = []

    def order_of(
        table: DataTable, kind: Literal["rows", "columns"], labels: list[Labels]
    ) -> tuple[Sequence[int] | None, list[str]]:
        order, notes = _order(_Axis(table.name, kind, list(map(_Column, labels))), earlier)
        earlier.append(_Axis(table.name, kind, [_Column(_sorted(one, order)) for one in labels]))
        return order, notes

    def in_order(table: DataTable) -> DataTable:
        headings = table.column_labels
        across, first_notes = order_of(table, "columns", [headings] if headings else [])
        down, notes = order_of(table, "rows", table.row_labels)
        return replace(
            table,
            columns=[_in_order(column, down) for column in _in_order(table.columns, across)],
            row_labels=[_sorted(labels, down) for labels in table.row_labels],
            column_labels=headings and _sorted(headings, across),
            notes=[*table.notes, *first_notes, *notes],
        )

    return list(map(in_order, tables))


def _order(axis: _Axis, earlier: list[_Axis]) -> tuple[Sequence[int] | None, list[str]]:
    """The places of its entries in the right order, or None to keep theirs; and notes."""
    for other in earlier:
        for group in _comparable(axis, other):
            ours, theirs = (
                list(zip(*(c.keys for c in side), strict=True)) for side in zip(*group, strict=True)
            )
            places = {key: place for place, key in enumerate(ours)}
            if len(places) == len(ours) and places.keys() == set(theirs):
                if ours == theirs:
                    return None, []
                note = f"Matched by label, {axis} were put in the order of {other}."
                return [places[key] for key in theirs], [note]
    return None, [note for other in earlier if (note := _mismatch(axis, other))][:1]


def _comparable(axis: _Axis, other: _Axis) -> list[list[_Pair]]:
    """Columns that could identify the rows: one in each table, or all that share their headings."""
    pairs = [(a, b) for a in axis.labels for b in other.labels if len(a.texts) == len(b.texts)]
    if words := [(a, b) for a, b in pairs if a.are_words and b.are_words]:
        alone = words
    elif "columns" in (axis.kind, other.kind):
        alone = pairs
    else:
        alone = [(a, b) for a, b in pairs if _number_the_same_things(a, b)]
    together = [
        [(a, b) for a, b in some if a.heading == b.heading != ""] for some in (words, pairs)
    ]
    return [*([pair] for pair in alone), *(group for group in together if len(group) > 1)]


def _number_the_same_things(ours: _Column, theirs: _Column) -> bool:
    """Under one heading they do. Under none, only if they are not pandas' count from 0."""
    is_headless = not (ours.heading and theirs.heading)
    return ours.heading == theirs.heading or (is_headless and "0" not in ours.texts)


def _mismatch(axis: _Axis, other: _Axis) -> str:
    """A note if their labels seem to list the same things, but could not be matched."""
    if not (axis.labels and other.labels):
        return ""
    ours, theirs = (max(side.labels, key=lambda c: c.are_words) for side in (axis, other))
    shared = {*ours.keys} & {*theirs.keys} - {""}
    is_same_kind = ours.heading == theirs.heading != "" and len(ours.keys) == len(theirs.keys)
    if ours.keys == theirs.keys or not (ours.are_words or (is_same_kind and shared)):
        return ""
    start = f"The {axis.kind} of {axis.table} were not matched by label with {other}"
    if sorted(ours.keys) == sorted(theirs.keys):
        return f"{start}, since a label occurs twice. They keep their own order."
    are_unique = all(len({*side.keys}) == len(side.keys) for side in (ours, theirs))
    pairs = zip([*ours.texts, *theirs.texts], [*ours.keys, *theirs.keys], strict=True)
    odd = list(dict.fromkeys(quoted(text) for text, key in pairs if key not in shared))
    if odd and (is_same_kind or (shared and are_unique)):
        return f"{start}, since only one of them has {listed(odd)}. They keep their own order."
    return ""


def _folded(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def _sorted(labels: Labels, order: Sequence[int] | None) -> Labels:
    return replace(labels, texts=_in_order(labels.texts, order))


def _in_order(items: list[_Item], order: Sequence[int] | None) -> list[_Item]:
    return items if order is None else [items[place] for place in order]

"""The `starts` of a study: a list, a table or a sample."""

import re
from pathlib import Path

from optlib.files.node import Node
from optlib.files.paths import absolute, is_file, user_path
from optlib.files.spelling import normalize, quoted
from optlib.problem.arrays import arrays_among
from optlib.problem.model import Point, Problem
from optlib.readers.formula.names import Scope, plain_name
from optlib.readers.point import parameter_scope, read_point
from optlib.study.model import Reference
from optlib.study.sampled_starts import SAMPLES, Starts, sampled_starts

_FORMS = "Give points as [[1, 2], [3, 4]], a CSV or xlsx file, or {sample: halton, count: 25}."


def table_reference(node: Node | None, base: Path) -> Reference | None:
    """The file that `starts` names, if it names one."""
    if not node or not isinstance(node.value, str):
        return None
    text = node.value.strip()
    path = user_path(text, base)
    if is_file(path):
        return Reference(text, (absolute(path),))
    if normalize(text) in SAMPLES:
        raise node.error("the sample has no 'count'", f"Write {{sample: {text}, count: 25}}.")
    if re.search(r"\.[a-zA-Z]{3,4}$", text):
        remedy = f"Paths start from the study's folder, {base.absolute()}."
        raise node.error(f"there is no file {quoted(text)}", remedy)
    # `starts: 25` is more likely a count than a point.
    raise node.error(f"{quoted(text)} is not a list of points, a file or a sample", _FORMS)


def read_starts(node: Node | None, problem: Problem, base: Path) -> Starts:
    names = [variable.name for variable in problem.variables]
    if node is None:
        return _given((problem.default_start,), _default_origin(problem))
    if table := table_reference(node, base):
        from optlib.files.points import read_points  # most studies do without its imports

        path = user_path(table.text, base)
        read = read_points(path, names, with_f=False)
        return Starts(len(read.points), f"read from {path.name}", lambda: read.points, read.notes)
    if isinstance(node.value, dict) and not _is_point(node.value, names):
        return sampled_starts(node, problem)
    items = node.items()
    if not items:
        raise node.error("the list of starts is empty", _FORMS)
    if len(names) > 1 and node.written and all(map(_is_one_number, items)):
        items = [node]  # one point without its outer brackets
    elif len(names) == 1:
        node.refuse_decimal_commas()
    points = (
        read_point(item, names, f"start {number}", problem.name, parameter_scope(problem))
        for number, item in enumerate(items, 1)
    )
    return _given(tuple(points), "listed in the study")


def _given(points: tuple[Point, ...], origin: str) -> Starts:
    return Starts(len(points), origin, lambda: points)


def _default_origin(problem: Problem) -> str:
    if problem.start:
        return "the problem's start"
    if problem.has_discrete_variables:
        return "the allowed point nearest to the middle of the bounds, or to 0 where one is missing"
    if all(variable.upper - variable.lower < float("inf") for variable in problem.variables):
        return "the middle of the bounds"
    return "the middle of the bounds, or the allowed value nearest to 0 where one is missing"


def _is_point(entries: dict[str, Node], names: list[str]) -> bool:
    scope = Scope([*arrays_among(names), *names])
    has_variable = any(scope.find(plain_name(key)) for key in entries)
    return has_variable and "sample" not in map(normalize, entries)


def _is_one_number(item: Node) -> bool:
    return isinstance(item.value, str) and not re.search(r"[,;=]|\d\s+[-\d]", item.value)

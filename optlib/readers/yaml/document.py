"""A problem from the keys of a problem file, and back."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import filterfalse
from pathlib import Path
from typing import Any

from optlib.files.node import Node, check_format, node_of
from optlib.problem.expression import Expression, Listed, Number, PythonFunction
from optlib.problem.model import BestKnown, Compact, Declaration, Problem, Sense
from optlib.problem.printing import constraint_text, declared_text, to_text
from optlib.readers.formula.names import Scope
from optlib.readers.formula.parse import read_phrase, read_value, value_of
from optlib.readers.formula.tokens import Formula
from optlib.readers.formula.values import Value
from optlib.readers.point import read_point
from optlib.readers.yaml.constraints import expand_constraints, read_constraints
from optlib.readers.yaml.data import read_data
from optlib.readers.yaml.definitions import (
    definition_entries,
    parameters_of,
    read_definitions,
    set_parameters,
)
from optlib.readers.yaml.kinds import listed_types, with_type
from optlib.readers.yaml.variables import (
    read_declaration,
    variable_entries,
    variables_of,
)

_LATER_KEYS = ("data", "integer", "binary")  # older files may use them as names
KEYS = (
    *("title", "description", "variables", "let", "minimize", "maximize", "subject_to"),
    *("start", "best_known", "notes", "format", "$schema", *_LATER_KEYS),
)
_WITH_FORMULAS = ("variables", "let", "minimize", "maximize", "subject_to", "start")
# A stored problem keeps its tables' summaries as notes, which every release can read.
_SUMMARY = re.compile(r"Read from .+: [\d,]+ rows? and [\d,]+ columns? of numbers")
_SYNONYMS = {
    **dict.fromkeys(("subjectto", "s.t.", "s.t", "st", "such_that", "constraints"), "subject_to"),
    "min": "minimize",
    "max": "maximize",
    "bestknown": "best_known",
    "where": "let",
}
_ELSEWHERE = {
    "objective": "Write 'minimize:' or 'maximize:' before the objective.",
    "bounds": "Give bounds with each variable, as in 'x: [0, 10]' under 'variables'.",
    "name": "The file's name is the problem's name. For a heading, write 'title'.",
    "parameters": "Constants go under 'let'.",
    "constants": "Constants go under 'let'.",
    "starts": "A problem has one 'start'. Several starts go in a study.",
    "problems": "This looks like a study, which 'optlib run' takes.",
}


def problem_from_document(document: Mapping[str, Any], name: str) -> Problem:
    """From a plain dict with the keys of a problem file."""
    return read_problem(node_of(document), name)


def read_problem(
    document: Node,
    name: str,
    file_notes: Sequence[str] = (),
    *,
    base: Path = Path(),
    parameters: Mapping[str, object] | None = None,
    functions: Mapping[str, PythonFunction] | None = None,
    is_stored: bool = False,
) -> Problem:
    """Tables are found from `base`. `functions` are given by the names that stand in for them.

    A problem that `is_stored` in a history keeps its meaning, even in a form that is refused now.
    """
    check_format(document)
    fields = document.fields("a problem", KEYS, _SYNONYMS, _ELSEWHERE)
    absent = Node(None, document.location)
    notes = [*(note.text("a note") for note in fields.get("notes", absent).items()), *file_notes]

    # 1. Collect the names.
    entries = variable_entries(fields.get("variables", absent))
    if not entries:
        remedy = "Add 'variables: [x, y]', or a line 'x: [0, 10]' for each under 'variables:'."
        raise document.error("the problem has no variables", remedy)
    formulas = definition_entries(fields.get("let", absent), entries)
    is_varied = set_parameters(formulas, parameters or {}, name)
    texts = [fields[key] for key in _WITH_FORMULAS if key in fields]
    data = read_data(fields.get("data", absent), texts, {*entries, *formulas}, base)
    notes += [*data.notes, *(table.summary for table in data.tables if table.summary)]
    scope = Scope([*entries, *formulas, *data.entries, *(functions or {})])
    scope.functions, scope.is_stored = dict(functions or {}), is_stored
    scope.columns = [heading for table in data.tables for heading in table.headings]

    # 2. Read and measure every formula, so that too large a problem is refused unbuilt.
    definitions = read_definitions(data.entries | formulas, entries, scope, notes)
    by_name = {key: read_declaration(key, entry, scope, notes) for key, entry in entries.items()}
    for key, (kind, node) in listed_types(fields, list(entries)).items():
        by_name[key] = with_type(by_name[key], kind, node)
    declarations = tuple(by_name.values())
    sense, written_objective, objective = _read_objective(document, fields, scope, notes)
    conditions = read_constraints(fields.get("subject_to", absent), scope, notes)
    for unused, node in ({key: entry.bounds for key, entry in entries.items()} | formulas).items():
        if unused in KEYS and unused not in _LATER_KEYS and unused not in scope.used:
            cause = f"'{unused}' is indented, so it would be a name that nothing uses"
            raise node.key_error(cause, "Move it to the start of its line, or remove it.")
    if not functions:  # they are given every variable
        notes += [
            f"The variable {key} is in no formula." for key in entries if key not in scope.used
        ]

    # 3. Expand it to scalars.
    families = tuple(condition.written for condition in conditions)
    compact = Compact(declarations, tuple(definitions.written()), written_objective, families)
    variables = tuple(v for declared in declarations for v in variables_of(declared, scope))
    names = [variable.name for variable in variables]
    # A best known value belongs to the file's own parameters.
    start, best_known = fields.get("start"), None if is_varied else fields.get("best_known")
    return Problem(
        name=name,
        variables=variables,
        sense=sense,
        objective=objective.at(0),
        constraints=expand_constraints(conditions, notes),
        definitions=tuple(definitions.expanded()),
        compact=compact if scope.is_compact else None,
        data_files=tuple(data.files),
        title=fields.get("title", absent).text("the title"),
        description=fields.get("description", absent).text("the description"),
        start=read_point(start, names, "the start", name, scope) if start else None,
        best_known=_read_best_known(best_known, names, name, scope) if best_known else None,
        notes=tuple(dict.fromkeys(filterfalse(_SUMMARY.match, notes))),
        tables_read=tuple(dict.fromkeys(filter(_SUMMARY.match, notes))),
    )


def parameters_in(document: Node) -> list[str]:
    check_format(document)
    section = document.fields("a problem", KEYS, _SYNONYMS, _ELSEWHERE).get("let", Node(None))
    return list(parameters_of(definition_entries(section, {})))


def _read_objective(
    document: Node, fields: dict[str, Node], scope: Scope, notes: list[str]
) -> tuple[Sense, Expression, Value]:
    if "minimize" in fields and "maximize" in fields:
        cause = "the problem has both 'minimize' and 'maximize'"
        raise fields["maximize"].key_error(cause, "Keep one of them.")
    sense: Sense = "maximize" if "maximize" in fields else "minimize"
    if sense not in fields:
        remedy = "Add a line such as 'minimize: x^2 + y^2', or 'maximize: ...'."
        raise document.error("the problem has no objective", remedy)
    formula = Formula(fields[sense], scope, notes)
    phrase = read_phrase(formula, formula.after_label(needs_arguments=False))
    value = value_of(phrase)
    if value.shape:
        remedy = "Add its elements up: sum(x^2), or sum(x[i]^2 for i in 1..N)."
        raise phrase.error(f"the objective must be one number, but it is {value}", remedy)
    return sense, phrase.tree, value


def _read_best_known(node: Node, names: list[str], problem: str, scope: Scope) -> BestKnown:
    is_bare = isinstance(node.value, str)
    fields = {"f": node} if is_bare else node.fields("'best_known'", ("f", "x", "source"))
    if "f" not in fields:
        raise node.key_error("'best_known' has no 'f'", "Give the best known value as 'f: ...'.")
    f = read_value(fields["f"], "the best known f", scope)
    if math.isinf(f):
        raise fields["f"].error("the best known f must be finite")
    x = fields.get("x")
    return BestKnown(
        f=f,
        x=read_point(x, names, "the best known x", problem, scope) if x else None,
        source=fields.get("source", Node(None)).text("the source"),
    )


def problem_to_document(problem: Problem) -> dict[str, Any]:
    """JSON data. What has an order is a list, so that sorting the keys loses nothing."""
    if problem.document:
        return dict(problem.document)
    written, best = problem.as_written, problem.best_known
    declared = {*(variable.name for variable in written.variables), *dict(written.definitions)}

    def bound(numbers: tuple[float, ...]) -> object:
        plain = [None if math.isinf(number) else number for number in numbers]
        return plain[0] if len(plain) == 1 else plain

    def bounds(variable: Declaration) -> object:
        lower, upper = bound(variable.lower), bound(variable.upper)
        if variable.values:
            return {"values": list(variable.values)}
        if variable.is_integer:
            return {"lower": lower, "upper": upper, "type": "integer"}
        are_lists = isinstance(lower, list) and isinstance(upper, list)
        return {"lower": lower, "upper": upper} if are_lists else [lower, upper]

    def definition(formula: Expression, is_item: bool = False) -> object:
        if isinstance(formula, Listed):
            return [definition(item, is_item=True) for item in formula.items]
        return (
            formula.value if is_item and isinstance(formula, Number) else to_text(formula, declared)
        )

    document = {
        "title": problem.title,
        "description": problem.description,
        "variables": [{declared_text(v): bounds(v)} for v in written.variables],
        "let": [{name: definition(formula)} for name, formula in written.definitions],
        problem.sense: to_text(written.objective, declared),
        "subject_to": [{c.name: constraint_text(c, declared)} for c in written.constraints],
        "start": list(problem.start or ()),
        "best_known": best and {"f": best.f, "x": best.x and list(best.x), "source": best.source},
        "notes": [*problem.notes, *problem.tables_read],
    }
    return {key: value for key, value in document.items() if value}

"""Finding and loading a problem by its path or name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optlib.bundle import PROBLEMS
from optlib.errors import InputError
from optlib.files.code import CodeReference, parse_code_reference
from optlib.files.node import Node, node_of
from optlib.files.paths import SUFFIXES, documents_in, is_file, user_path
from optlib.files.spelling import normalize, suggestion
from optlib.files.yaml import read_yaml
from optlib.problem.expression import Listed
from optlib.problem.model import Problem
from optlib.problem.printing import to_text
from optlib.readers.yaml.definitions import parameters_of, set_parameters
from optlib.readers.yaml.document import parameters_in, read_problem


def builtin_problems() -> dict[str, Path]:
    return {path.stem: path for path in documents_in(PROBLEMS)}


def load_problem(
    reference: str | Path, base: Path | None = None, parameters: Mapping[str, object] | None = None
) -> Problem:
    """From a path, from `file.py:name`, or by a bare name; `base` is the folder to start from."""
    return load_source(find_problem(reference, base or Path()), parameters)


def load_source(
    source: Path | CodeReference, parameters: Mapping[str, object] | None = None
) -> Problem:
    if isinstance(source, CodeReference):
        from optlib.readers.python.source import load_python_problem

        return load_python_problem(source, parameters)
    if is_nl(source):
        from optlib.readers.nl.model import load_nl

        set_parameters({}, parameters or {}, source.stem)  # it has none
        return load_nl(source)
    document, notes = read_yaml(source)
    return read_problem(document, source.stem, notes, base=source.parent, parameters=parameters)


def parameter_names(source: Path | CodeReference) -> list[str]:
    """Without expanding a file's problem, whose own values may not even be usable."""
    if isinstance(source, CodeReference):
        written = load_source(source).as_written.definitions
        texts = {name: to_text(node) for name, node in written if not isinstance(node, Listed)}
        return list(parameters_of({name: Node(text) for name, text in texts.items()}))
    return [] if is_nl(source) else parameters_in(read_yaml(source)[0])


def problem_from_stored(document: Mapping[str, Any], name: str) -> Problem:
    """The inverse of `problem_to_document`."""
    if "nl" in document:
        from optlib.readers.nl.model import problem_from_nl

        return problem_from_nl(document, name)
    return read_problem(node_of(document), name, is_stored=True)


def is_nl(path: Path) -> bool:
    return path.suffix.lower() == ".nl"


def is_bare_name(reference: str) -> bool:
    has_suffix = reference.lower().endswith((*SUFFIXES, ".py", ".txt", ".nl"))
    return not has_suffix and not any(mark in reference for mark in "/\\:")


def find_problem(reference: str | Path, base: Path) -> Path | CodeReference:
    text = str(reference)
    if code := parse_code_reference(text, base):
        return code
    if text.lower().endswith(".py"):
        raise InputError(f"'{text}' does not say which problem", f"Write {text}:name.")
    if is_bare_name(text):
        return _find_by_name(text, base)
    path = user_path(text, base)
    if is_file(path):
        return path
    if found := _named(path.name, path.parent):
        return found
    near = [file.name for file in documents_in(path.parent)]
    remedy = suggestion(path.name, near) if near else f"Paths start from {base.absolute()}."
    raise InputError(f"there is no problem file '{text}'", remedy)


def _find_by_name(name: str, base: Path) -> Path:
    folders = (base, base / "problems", base.absolute().parent / "problems", PROBLEMS)
    for folder in folders:
        found = _named(name, folder)
        if found and not (folder == base and _is_study(found)):
            return found
    for file in (base / name, *(folder / f"{name}.nl" for folder in folders)):
        if is_file(file):
            return file
    known = [path.stem for folder in folders[1:] for path in documents_in(folder)]
    remedy = suggestion(name, known) if known else ""
    raise InputError(f"there is no problem named '{name}'", remedy)


def _is_study(path: Path) -> bool:
    """A study is often named after its problem."""
    keys = read_yaml(path)[0].value
    return isinstance(keys, dict) and "problems" in map(normalize, keys)


def _named(name: str, folder: Path) -> Path | None:
    alike = [path for path in documents_in(folder) if normalize(path.stem) == normalize(name)]
    alike = [path for path in alike if is_file(path)]
    found = [path for path in alike if path.stem == name] or alike
    if len(found) > 1:
        cause = f"two problems are named '{name}': {found[0]} and {found[1]}"
        raise InputError(cause, "Rename or remove one of them.")
    return found[0] if found else None

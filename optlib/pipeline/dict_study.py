"""A study that is given as a dict, written out as files in the store.

From there on it is a study like any other, with the same keys, history and archives.
"""

import importlib.util
import inspect
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from optlib.bundle import PROBLEMS
from optlib.digest import digest
from optlib.errors import InputError
from optlib.files.code import CodeReference, parse_code_reference
from optlib.files.frozen import freeze
from optlib.files.importer import forget_modules
from optlib.files.paths import is_file, user_path
from optlib.files.spelling import normalize, quoted
from optlib.isolation.places import is_in_own_environment, is_installed
from optlib.problem.model import Problem
from optlib.readers.loading import find_problem
from optlib.readers.yaml.document import problem_to_document
from optlib.store.disk import write_whole
from optlib.store.project import Project
from optlib.study.file import load_study
from optlib.study.model import Study

_FILE_NAME = re.compile(r"\w[\w .,()+=-]{0,99}(?<![ .])")
_LOADER = '''"""Written by optlib. It loads {name} as it was in a notebook."""

from pathlib import Path

from optlib.files.frozen import thaw
{imports}
DATA_FILES = ["{frozen}"]
{name} = thaw(Path(__file__).with_name("{frozen}"))
{source}'''


def name_of_study(study: Mapping[str, Any]) -> str:
    name = study.get("name")
    if not isinstance(name, str) or not _FILE_NAME.fullmatch(name):
        cause = "the study has no name" if name is None else f"{name!r} cannot name a folder"
        raise InputError(cause, 'Add one like "name": "my-study". Its results are kept under it.')
    return name


def file_of_study(project: Project, study: Mapping[str, Any]) -> Path:
    return project.notebook / f"{name_of_study(study)}.yaml"


def load_dict_study(project: Project, study: Mapping[str, Any]) -> Study:
    """The caller holds the project's lock. A faulty study leaves the last good one in place."""
    file, writer = file_of_study(project, study), _Writer(project)
    document = {
        key: writer.section(str(key), value) for key, value in study.items() if key != "name"
    }
    before = file.read_bytes() if file.is_file() else None
    write_whole(file, _as_yaml(document))
    forget_modules()  # their data may have been edited since the notebook last loaded them
    try:
        with _without_place(project.notebook), project.as_working_folder():
            return load_study(file)
    except InputError:
        file.unlink() if before is None else write_whole(file, before)
        raise


@contextmanager
def _without_place(folder: Path) -> Iterator[None]:
    """A line of a file that the user never wrote would only confuse."""
    try:
        yield
    except InputError as error:
        if error.location and Path(error.location.file).is_relative_to(folder):
            raise InputError(error.cause, error.remedy) from None
        raise


class _Writer:
    """Puts paths in place of objects. The user's own paths start from the project's folder."""

    def __init__(self, project: Project) -> None:
        self._root, self._folder = project.root, project.notebook
        self._problems: dict[str, str] = {}

    def section(self, key: str, value: Any) -> Any:
        match normalize(key):
            case "problems":
                return list(map(self._entry, value if isinstance(value, list | tuple) else [value]))
            case "starts" | "text":
                return self._file(value)
            case "bibliography":
                return list(map(self._file, value if isinstance(value, list | tuple) else [value]))
            case "methods" if isinstance(value, Mapping):
                return {str(label): self._method(settings) for label, settings in value.items()}
        return _plain(value)

    def _entry(self, entry: Any) -> Any:
        if isinstance(entry, Mapping):
            return {
                k: self._entry(v) if normalize(k) == "problem" else self.section(k, v)
                for k, v in entry.items()
            }
        if isinstance(entry, Problem):
            return self._problem(entry)
        if not isinstance(entry, str | Path):
            remedy = "Give a name, a path, or the result of optlib.build_problem."
            raise InputError(f"this {type(entry).__name__} is not a problem", remedy)
        if set("*?[") & set(str(entry)):
            return self._path(user_path(str(entry), self._root))
        found = find_problem(entry, self._root)
        if isinstance(found, CodeReference):
            return self._reference(found)
        return found.stem if found.parent == PROBLEMS else self._path(found)

    def _problem(self, problem: Problem) -> str:
        if problem.has_formulas and not problem.document and _FILE_NAME.fullmatch(problem.name):
            content = _as_yaml(problem_to_document(problem))
            text = f"objects/{digest(content.decode())[:16]}/{problem.name}.yaml"
            write_whole(self._folder / text, content)
        else:  # a copy has none of the compiled functions
            text = self._frozen(
                replace(problem, code=None), "problem", f"the problem {problem.name}"
            )
        if self._problems.setdefault(problem.name, text) != text:
            remedy = 'Give each its own, as in build_problem(..., name="beam").'
            raise InputError(f"two problems are named {quoted(problem.name)}", remedy)
        return text

    def _file(self, given: Any) -> Any:
        if isinstance(given, str | Path) and is_file(path := user_path(str(given), self._root)):
            return self._path(path)
        return _plain(given)

    def _method(self, settings: Any) -> Any:
        if callable(settings):
            settings = {"solver": settings}
        if not isinstance(settings, Mapping):
            return _plain(settings)
        return {key: self._setting(normalize(str(key)), value) for key, value in settings.items()}

    def _setting(self, key: str, value: Any) -> Any:
        if key == "options" and isinstance(value, Mapping):  # a tuple is one value, not a sweep
            return {name: _plain([v] if isinstance(v, tuple) else v) for name, v in value.items()}
        if key != "solver":
            return _plain(value)
        if isinstance(value, list | tuple):
            return [self._setting(key, solver) for solver in value]
        if callable(value):
            name = getattr(getattr(value, "func", value), "__name__", "")
            name = name if name.isidentifier() and name.isascii() else "solver"
            return self._frozen(value, name, f"the function {name}")
        code = parse_code_reference(str(value), self._root)
        return self._reference(code) if code else _plain(value)

    def _frozen(self, thing: object, name: str, what: str) -> str:
        frozen = freeze(thing, what, is_installed)
        folder = self._folder / "objects" / digest(frozen.digest, name)[:16]
        name += "_" * (name in ("thaw", "Path", "DATA_FILES"))
        # The bytes may differ where the digest does not, and a run's key goes by the bytes.
        if not (folder / "notebook.py").is_file():
            libraries = [library for library in frozen.libraries if _is_library(library)]
            text = _LOADER.format(
                name=name,
                frozen="notebook.pickle",
                imports=_imports(libraries),
                source=_commented_source(thing),
            )
            write_whole(folder / "notebook.pickle", frozen.content)
            write_whole(folder / "notebook.py", text.encode())
        return f"{self._path(folder / 'notebook.py')}:{name}"

    def _reference(self, code: CodeReference) -> str:
        return f"{self._path(code.file)}:{code.name}"

    def _path(self, file: Path) -> str:
        return Path(os.path.relpath(file, self._folder)).as_posix()


def _imports(libraries: list[str]) -> str:
    """Returns the statements, after those that add the folders which the notebook has added."""
    specs = filter(None, map(importlib.util.find_spec, libraries))
    folders = (Path(str(s.origin)).parents[bool(s.submodule_search_locations)] for s in specs)
    added = [str(folder) for folder in dict.fromkeys(folders) if not is_in_own_environment(folder)]
    lines = ["import sys", f"sys.path.extend({added!r})"] * bool(added)
    return "".join(f"{line}\n" for line in [*lines, *(f"import {name}" for name in libraries)])


def _is_library(name: str) -> bool:
    """Importing one puts its version into the runs' keys."""
    with suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(name)
        return name not in ("optlib", "cloudpickle") and is_installed((spec and spec.origin) or "")
    return False


def _commented_source(thing: Any) -> str:
    """For whoever reads an archive."""
    with suppress(OSError, TypeError):
        return "\n" + "".join(f"# {line}\n" for line in inspect.getsource(thing).splitlines())
    return ""


def _plain(value: Any) -> Any:
    if hasattr(value, "columns") and hasattr(value, "to_dict"):  # a data frame of points
        is_named = all(isinstance(name, str) for name in value.columns)
        value = value.to_dict("records") if is_named else value.to_numpy()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(_plain, value))
    if isinstance(value, str | Path):
        return str(value)
    if value is None or type(value) in (bool, int, float):
        return value
    remedy = "Give numbers, text, lists or dicts. Bind anything else with functools.partial."
    raise InputError(f"this {type(value).__name__} cannot be part of a study", remedy)


class _Dumper(yaml.SafeDumper):
    """Quotes all text, so that `"1e3"` stays text."""

    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, "'")
)


def _as_yaml(document: object) -> bytes:
    return yaml.dump(
        document,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=2**30,
    ).encode()

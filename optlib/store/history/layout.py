"""A study's input files, arranged as a project that works in any folder."""

import fnmatch
import itertools
import os
import posixpath
import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from optlib.digest import digest
from optlib.errors import InputError
from optlib.files.code import CodeReference
from optlib.files.paths import user_path
from optlib.files.spelling import quoted
from optlib.files.text import read_text
from optlib.manuscript.markdown import Manuscript
from optlib.manuscript.targets import target_error
from optlib.problem.model import DataFile
from optlib.store.disk import is_executable
from optlib.store.keys.fingerprint import Fingerprints
from optlib.study.model import Reference, Study

_STUDIES = "studies"
_OUT_OF_BOUNDS = ("..", "results", "reports")


@dataclass(frozen=True)
class Layout:
    study_file: str
    sources: dict[str, Path]  # each file's name in the layout, and where it is now
    renamed: dict[str, dict[str, str]]  # for each file, its paths that led out of the project

    def name_of(self, file: Path) -> str:
        return next(name for name, source in self.sources.items() if source == file)

    def contents(self) -> dict[str, bytes]:
        contents = {name: source.read_bytes() for name, source in self.sources.items()}
        for name, paths in self.renamed.items():
            contents[name] = _with_paths(read_text(self.sources[name]), paths).encode()
        return contents

    def executables(self) -> list[str]:
        return [name for name, source in self.sources.items() if is_executable(source)]


def _with_paths(text: str, paths: dict[str, str]) -> str:
    longest_first = "|".join(map(re.escape, sorted(paths, key=len, reverse=True)))
    return re.sub(rf"(?<![\w./\\-])({longest_first})", lambda match: paths[match[0]], text)


def lay_out(study: Study, root: Path, fingerprints: Fingerprints) -> Layout:
    layout = Layout(f"{_STUDIES}/{study.file.name}", {}, {})
    layout.sources[layout.study_file] = study.file
    code_files = {reference.file for reference in _code_references(study)}
    for reference in study.references:
        if reference.confined_at:
            _require_in_project(reference, study, root)
        if reference.by_name:
            (file,) = reference.files
            layout.sources[_place_for_named(file, study)] = file
            continue
        files = {
            needed
            for file in reference.files
            for needed in (fingerprints.user_code(file).files if file in code_files else [file])
        }
        _place(reference, sorted(files), study.file.parent, layout)
    for problem, data in dict.fromkeys(pair for r in study.references for pair in r.data):
        for name in [name for name, source in layout.sources.items() if source == problem]:
            _place_data(name, data, layout)
    for code in sorted(code_files):
        for file in fingerprints.user_code(code).rooted:
            if file.is_relative_to(root):
                layout.sources.setdefault(file.relative_to(root).as_posix(), file)
    return layout


def _require_in_project(reference: Reference, study: Study, root: Path) -> None:
    """A study that is run from elsewhere, as a built-in one is, has its own project too."""
    folder, (file,) = study.file.parent, reference.files
    homes = root, (folder.parent if folder.name == _STUDIES else folder)
    for written in (file.name, *reference.beside):
        if not any(map((file.parent / written).resolve().is_relative_to, homes)):
            remedy = "Copy it into the project: a report takes in no file from elsewhere."
            if written == file.name:
                cause = f"{quoted(reference.text)} lies outside the project"
                raise InputError(cause, remedy, reference.confined_at)
            assert study.presentation.text
            cause = f"the image {quoted(written)} lies outside the project"
            raise target_error(Manuscript(study.presentation.text), written, cause, remedy)


def _place_data(problem: str, data: DataFile, layout: Layout) -> None:
    """Where the problem's copy looks for it; if that cannot be, the copy gets another path."""
    folder, written = posixpath.dirname(problem), data.written.replace("\\", "/")
    name = posixpath.normpath(f"{folder}/{written}")
    is_taken = layout.sources.get(name, data.file).resolve() != data.file.resolve()
    if _is_absolute(written) or name.split("/")[0] in _OUT_OF_BOUNDS or is_taken:
        name = f"external/{digest(problem, written)[:8]}/{data.file.name}"
        layout.renamed.setdefault(problem, {})[data.written] = posixpath.relpath(name, folder)
    layout.sources.setdefault(name, data.file)


def _is_absolute(path: str) -> bool:
    return bool(PureWindowsPath(path).anchor) or path.startswith("~")


def _code_references(study: Study) -> list[CodeReference]:
    mentioned = [case.problem.code for case in study.cases]
    solvers = [variant.settings.solver for variant in study.variants]
    return [code for code in (*mentioned, *solvers) if isinstance(code, CodeReference)]


def _place_for_named(file: Path, study: Study) -> str:
    """Where a bare name is looked up, so the copy stands in for a built-in that may change."""
    base = study.file.parent.resolve()
    if file.resolve().is_relative_to(base):
        return f"{_STUDIES}/{file.resolve().relative_to(base).as_posix()}"
    patterns = [posixpath.normpath(f"{_STUDIES}/{r.text}") for r in study.references]
    usual = f"problems/{file.name}"
    taken = any(fnmatch.fnmatch(usual, pattern) for pattern in patterns)
    return f"{_STUDIES}/{usual}" if taken else usual


def _place(reference: Reference, files: list[Path], base: Path, layout: Layout) -> None:
    steps = reference.text.replace("\\", "/").split("/")
    fixed = list(itertools.takewhile(lambda step: not set(step) & set("*?["), steps[:-1]))
    written_folder = "/".join([*fixed, ""])
    folder = user_path(written_folder, base).resolve()
    relative = [os.path.relpath(f.parent.resolve() / f.name, folder) for f in files]
    relative = [name.replace(os.sep, "/") for name in relative]
    relative += reference.beside
    files = [*files, *(files[0].parent / path for path in reference.beside)]

    names = [posixpath.normpath(f"{_STUDIES}/{written_folder}{name}") for name in relative]
    if _is_absolute(reference.text) or any(name.split("/")[0] in _OUT_OF_BOUNDS for name in names):
        # Files above the folder, such as a plug-in's data, need room above it too.
        depth = max(name.split("/").count("..") for name in relative)
        home = "/".join(["external", digest(written_folder)[:8], *["_"] * depth])
        names = [posixpath.normpath(f"{home}/{name}") for name in relative]
        layout.renamed.setdefault(layout.study_file, {})[reference.text] = "/".join(
            ["..", home, *steps[len(fixed) :]]
        )
    layout.sources.update(zip(names, files, strict=True))

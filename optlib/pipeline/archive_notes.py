"""What an archive's code will miss, or take from outside the archive, on another machine."""

import ast
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from optlib.errors import InputError
from optlib.files.code import CodeReference, syntax_tree
from optlib.files.frozen import texts_in_frozen
from optlib.files.paths import is_document
from optlib.files.trust import require_trusted
from optlib.isolation.tracking.listings import digest_of, matches
from optlib.isolation.tracking.usage import UNTRACKED, Usage
from optlib.pipeline.plan import StudyPlan
from optlib.pipeline.usage_notes import environment_in_words, some
from optlib.store.archive.packing import copy_files, write_files
from optlib.store.disk import inside, scratch_folder
from optlib.store.keys.probe import probe
from optlib.store.project import Project


def archive_notes(project: Project, study: StudyPlan, usage: Usage) -> list[str]:
    """Loads the code from a copy of the files that the archive will hold, to see what it needs."""
    named: list[object] = [case.problem.code for case in study.study.cases]
    named += [variant.settings.solver for variant in study.study.variants]
    code_files = sorted({code.file for code in named if isinstance(code, CodeReference)})
    if not code_files:
        return []
    with scratch_folder(project.scratch.resolve()) as copy:
        write_files(copy, study.layout.contents(), study.layout.executables())
        copy_files(project.root, usage.files_in_project, copy)
        return list(_notes(project, study, usage, code_files, copy))


def _notes(
    project: Project, study: StudyPlan, usage: Usage, code_files: list[Path], copy: Path
) -> Iterator[str]:
    listings = usage.listings.items()
    if lost := [p for p, was in listings if was not in (UNTRACKED, digest_of(matches(p, copy)))]:
        yield (
            f"the archive's code lists {some(lost)}, and will find other files there. "
            "Add the pattern to DATA_FILES."
        )
    held = [*study.layout.sources.values(), *(project.root / name for name in usage.files)]
    outside = {Path(name) for name in usage.files} - set(map(Path, usage.files_in_project))
    outside |= _named_by_whole_path(held, project.root)
    for file in filter(_may_run, code_files):
        name = study.layout.name_of(file)
        loaded = probe(inside(copy, name), copy)
        listed = (Path(entry) for names in loaded["data_files"].values() for entry in names or ())
        used = (path for path in (*map(Path, loaded["files"]), *listed) if path.is_absolute())
        outside |= {path for path in used if not path.is_relative_to(copy)}
        if cause := loaded["error"]:
            yield (
                f"{name} cannot be loaded from the archive's files alone "
                f"({cause.replace(f'{copy}{os.sep}', '')}). Add what it needs to DATA_FILES."
            )
    if outside:
        yield (
            f"the archive's code reads {some(sorted(map(str, outside)))} from outside the "
            "archive, so elsewhere it may fail or read another file. Keep such a file in the "
            'project, and open it as in Path(__file__).with_name("data.csv").'
        )
    if usage.environment:
        yield (
            f"the archive's code reads {environment_in_words(usage)}, and the archive holds no "
            "such value. To get the same results, set the environment as it was."
        )


def _may_run(file: Path) -> bool:
    with suppress(InputError):
        require_trusted(file)
        return True
    return False


def _named_by_whole_path(files: list[Path], root: Path) -> set[Path]:
    """Returns the files whose absolute path, or that of their folder, is written in the code."""
    written = {
        Path(os.path.normpath(os.path.expanduser(text)))  # noqa: PTH111
        for file in files
        for text in _texts_in(file)
        if "\0" not in text
    }
    # A folder above the project, such as /tmp, says nothing of the project's files.
    places = {path for path in written if path.is_absolute() and path not in root.parents}
    data = {file for file in files if file.suffix != ".py" and not is_document(file)}
    named = {file for file in data if not places.isdisjoint(file.parents)}
    return named | places.intersection(files)


def _texts_in(file: Path) -> list[str]:
    """Returns the strings of a module, or of a notebook's frozen functions."""
    with suppress(InputError, OSError, ValueError):
        if file.suffix == ".py":
            constants = (
                n.value for n in ast.walk(syntax_tree(file)) if isinstance(n, ast.Constant)
            )
            return [value for value in constants if isinstance(value, str)]
        if file.name == "notebook.pickle":
            return [text for text in texts_in_frozen(file) if not text.endswith(".py")]
    return []

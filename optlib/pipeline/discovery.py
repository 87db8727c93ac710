"""From what the user typed to studies."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from optlib.errors import InputError, Location
from optlib.files.importer import forget_modules
from optlib.files.paths import documents_in, is_file, user_path
from optlib.files.spelling import suggestion
from optlib.readers.loading import load_problem
from optlib.store.history.sources import read_sources
from optlib.store.project import Project
from optlib.study.file import builtin_studies, load_study
from optlib.study.model import Study


def load_studies(project: Project, given: Sequence[str | Path]) -> list[Study]:
    """With none given, all of the project's studies/ folder."""
    files = dict.fromkeys(find_study(project, str(text)) for text in given)
    load = load_study if given else _unless_problem
    found = []
    forget_modules()  # a notebook may have loaded them before their data were edited
    for file in files or _study_files(project):
        with project.as_working_folder():
            found.append(load(file))
    studies = [study for study in found if study]
    if not studies:
        raise InputError(
            "there is no study file here",
            "Start a project with `optlib init .`, or name a study: `optlib run newton-bracket`.",
            Location(project.root / "studies"),
        )
    _require_usable_names(studies)
    return studies


def find_study(project: Project, text: str) -> Path:
    for path in (user_path(text, Path.cwd()), user_path(text, project.root)):
        if is_file(path):
            return path.resolve()
    known = _named_studies(project)
    if text in known:
        return known[text]
    last_run = read_sources(project).get(text)
    if last_run and (project.root / last_run).is_file():
        return (project.root / last_run).resolve()
    raise InputError(f"there is no study file or built-in study '{text}'", suggestion(text, known))


def command_for(project: Project, study: Study) -> str:
    """What reproduces the study from the project folder."""
    if _named_studies(project).get(study.file.stem) == study.file.resolve():
        mention = study.file.stem
    elif study.file.parent == project.notebook:
        mention = study.name
    else:
        mention = project.name_of(study.file)
    return shlex.join(["optlib", "run", mention])


def _named_studies(project: Project) -> dict[str, Path]:
    own = {file.stem: file for file in _study_files(project)}
    return {name: file.resolve() for name, file in (builtin_studies() | own).items()}


def _study_files(project: Project) -> list[Path]:
    return documents_in(project.root / "studies")


def _unless_problem(file: Path) -> Study | None:
    """A study's problem files may lie beside it."""
    try:
        return load_study(file)
    except InputError as error:
        try:
            load_problem(file)
        except InputError:
            raise error from None
        return None


def _require_usable_names(studies: list[Study]) -> None:
    for study in studies:
        if study.name.startswith("."):
            raise InputError(
                "a study's name cannot start with a dot", "Rename the file.", Location(study.file)
            )

"""Whole studies: running one, and reading its tables."""

import shutil
import sys
import tempfile
import warnings
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optlib.api.results import StudyResults, with_version
from optlib.errors import InputError, Location

if TYPE_CHECKING:
    from optlib.store.history.versions import Version
    from optlib.store.project import Project
    from optlib.study.model import Study

_StudyLike = str | Path | Mapping[str, Any]


def run_study(
    study: _StudyLike,
    workdir: str | Path = ".",
    *,
    cores: int | None = None,
    report: bool = True,
    retry_failed: bool = False,
    recompute: str | Sequence[str] = (),
) -> StudyResults:
    """What `optlib run STUDY` does. It prints nothing; the command's notes become warnings.

    A dict has a `name` and the keys of a study file, and may hold problems and functions.
    """
    from optlib.pipeline.discovery import load_studies
    from optlib.pipeline.run import Observer, RunOptions, run_studies
    from optlib.store.history.versions import current_version
    from optlib.store.project import Project

    caller = sys._getframe(1)

    class Listener(Observer):
        def notice(self, text: str) -> None:
            # `warnings.warn` would keep quiet when a cell is run again, just when it matters.
            warnings.warn_explicit(text, UserWarning, caller.f_code.co_filename, caller.f_lineno)

    def from_dict() -> list["Study"]:
        from optlib.pipeline.dict_study import load_dict_study

        assert isinstance(study, Mapping)
        return [load_dict_study(project, study)]

    if cores is not None and cores < 1:
        raise InputError(f"cores is {cores}", "Give 1 or more, or None for all.")
    project = Project.open(workdir)
    methods = [recompute] if isinstance(recompute, str) else recompute
    options = RunOptions(cores=cores, report=report, retry_failed=retry_failed, recompute=methods)
    studies = from_dict if isinstance(study, Mapping) else load_studies(project, [study])
    (finished,) = run_studies(project, studies, options, Listener())
    reports = tuple(finished.reports)
    results = StudyResults(finished.results, reports, finished.computed, finished.reused)
    return _with(results, current_version(project, finished.name), project)


def load_results(
    study: _StudyLike, workdir: str | Path = ".", *, version: int | None = None
) -> StudyResults:
    """The tables of the study's last run, or of a version that `optlib history` lists.

    It solves nothing. `name@2` also names a version.
    """
    from optlib.pipeline.dict_study import file_of_study
    from optlib.store.history import versions
    from optlib.store.project import Project

    project = Project.open(workdir)
    text = str(file_of_study(project, study) if isinstance(study, Mapping) else study)
    is_name = Path(text).name == text and project.results(text).is_dir()
    name = text if is_name else versions.name_meant(project, text)
    current = versions.current_version(project, name)
    wanted = current
    if version is not None:
        wanted = versions.find_version(project, f"{name}@{version}")
    elif "@" in Path(text).name and not (
        is_name or Path(text).is_file() or isinstance(study, Mapping)
    ):
        wanted = versions.find_version(project, text)
    folder = project.results(name)
    if wanted and wanted != current:
        return _from_store(project, wanted)
    if not (folder / "runs.parquet").is_file():
        raise InputError("there are no results here", "Run the study first.", Location(folder))
    return _with(StudyResults(folder), current, project)


def _from_store(project: "Project", version: "Version") -> StudyResults:
    """In a folder that lasts as long as the results do."""
    from optlib.pipeline.export import export_version

    scratch = Path(tempfile.mkdtemp(prefix="optlib-"))
    try:
        results = StudyResults(
            export_version(project, version, scratch, False).results(version.study)
        )
    except BaseException:
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    weakref.finalize(results, shutil.rmtree, scratch, ignore_errors=True)
    return _with(results, version, project)


def _with(results: StudyResults, version: "Version | None", project: "Project") -> StudyResults:
    return with_version(results, version.file, project.root) if version else results

"""Archiving a study as it stands now."""

from pathlib import Path

from optlib.errors import InputError, Location
from optlib.pipeline.archive_notes import archive_notes
from optlib.pipeline.naming import with_own_names
from optlib.pipeline.plan import make_plan
from optlib.pipeline.run import Observer, RunOptions, carry_out
from optlib.store.archive.bag import require_free
from optlib.store.archive.packing import write_archive
from optlib.store.disk import remove_scratch_folders
from optlib.store.history.versions import Version
from optlib.store.locks import locked
from optlib.store.project import Project
from optlib.study.model import Study


def archive_study(
    project: Project, study: Study, to: Path | None, replace: bool, observer: Observer
) -> tuple[Version, Path]:
    """Runs the study first if it is not up to date, so inputs and results belong together."""
    to = to or Path(f"{with_own_names(project, [study])[0].name}.zip")
    if to.is_dir() or to.suffix.lower() != ".zip":
        raise InputError("this cannot be the archive", "Name a .zip file.", Location(to))
    require_free(to, replace)
    with locked(project, observer.waiting):
        plan = make_plan(project, [study], report=True)
        (finished,) = carry_out(plan, RunOptions(), observer)
        (planned,) = plan.studies
        to.parent.mkdir(parents=True, exist_ok=True)
        remove_scratch_folders(project.work)
        unlisted = finished.usage.files_in_project
        notes = archive_notes(project, planned, finished.usage)
        for note in notes:
            observer.notice(note)
        write_archive(
            project, planned.version, planned.layout, unlisted, notes, to.resolve(), replace
        )
    return planned.version, to

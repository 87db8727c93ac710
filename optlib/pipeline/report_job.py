"""The job that renders a study's report from its tables."""

import functools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from optlib.errors import InputError
from optlib.files.trust import require_trusted
from optlib.pipeline.plan import template_checksums
from optlib.pipeline.tables_job import write_tables
from optlib.pipeline.version_files import write_inputs
from optlib.pipeline.work import StudyOrder, WorkFolder, read_frozen
from optlib.report.build import build_report
from optlib.report.notebook import live_figures
from optlib.store.disk import inside, scratch_folder
from optlib.store.history.layout import Layout
from optlib.store.history.provenance import Provenance
from optlib.store.history.snapshot import Locate, thaw
from optlib.store.history.versions import Record, Version, input_files
from optlib.store.project import Project
from optlib.store.publication import Publication

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MIXED_INPUTS = "mixed"  # in place of a digest, so no plan finds it current


def publish_report(
    project: Project,
    slot: str,
    workers: int,
    on_page: Callable[[str, Path], None] = lambda study, page: None,
) -> None:
    order: StudyOrder = read_frozen(WorkFolder(project).studies / f"{slot}.json")
    name = order["record"]["snapshot"]["name"]
    with scratch_folder(project.work) as built:
        missing = write_report(
            project,
            order["record"],
            lambda file: Path(order["sources"][file]),
            tables=project.results(name),
            out=built,
            figure_cache=project.figure_cache(name),
            workers=workers,
            on_page=functools.partial(on_page, name),
        )
        # Templates, images and code are read from the user's own files. If one was edited
        # meanwhile, the report must not pass for current when that edit is undone.
        inputs = order["report_digest"] if _is_as_planned(project, order) else _MIXED_INPUTS
        Publication(project, name, "report").publish(built, inputs, missing_characters=missing)


def _is_as_planned(project: Project, order: StudyOrder) -> bool:
    sources = {name: Path(file) for name, file in order["sources"].items()}
    layout = Layout(order["record"]["snapshot"]["file"], sources, order["renamed"])
    try:
        has_same_templates = template_checksums(project) == order["templates"]
        return has_same_templates and layout.contents() == input_files(order["record"])
    except (OSError, InputError):
        return False


def figures_of_version(record_file: Path, tables: Path, root: Path) -> Mapping[str, "Figure"]:
    """`tables` is a scratch folder with the version's tables. `root` is its project's folder."""
    record = Version("", 0, "", record_file).read()
    inputs = tables / "inputs"
    home = write_inputs(Project(root), record, inputs)
    locate = functools.partial(inside, inputs)
    needed = ["improvements", *["bounds"] * ("certify" in record["snapshot"])]
    with home.as_working_folder():
        # The tables of release 0.1.0 lack the first.
        if not all((tables / f"{name}.parquet").is_file() for name in needed):
            write_tables(Project(root), record["snapshot"], locate, tables)
        return live_figures(thaw(record["snapshot"], locate), tables, Provenance.of(record))


def write_report(
    project: Project,
    record: Record,
    locate: Locate,
    *,
    tables: Path,
    out: Path,
    figure_cache: Path,
    workers: int,
    on_page: Callable[[Path], None] = lambda page: None,
) -> str:
    """Returns the characters that no installed font has."""
    figure_cache.mkdir(parents=True, exist_ok=True)
    templates = project.templates if project.templates.is_dir() else None
    if templates:
        require_trusted(templates)
    study = thaw(record["snapshot"], locate)
    provenance = Provenance.of(record)
    return build_report(study, tables, provenance, out, figure_cache, templates, workers, on_page)

"""An old version's inputs, tables and report, from the store and without solving."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from optlib.pipeline.report_job import write_report
from optlib.pipeline.run import usable_cores
from optlib.pipeline.tables_job import write_tables
from optlib.pipeline.version_files import write_inputs
from optlib.store.archive.packing import require_empty
from optlib.store.disk import checksums, files_under, inside
from optlib.store.history.sources import record_sources
from optlib.store.history.versions import Version
from optlib.store.output_folder import adopt
from optlib.store.project import Project


def export_version(project: Project, version: Version, folder: Path, report: bool) -> Project:
    """Fill `folder` with a project of its own. `project` is only read."""
    require_empty(folder)
    record = version.read()
    with TemporaryDirectory(prefix="optlib-") as temporary:
        scratch = Path(temporary).resolve()
        copy = Project(scratch / "project")
        home = write_inputs(project, record, copy.root)

        def locate(name: str) -> Path:
            return inside(copy.root, name)

        tables, reports = copy.results(version.study), copy.reports(version.study)
        tables.mkdir(parents=True)
        with home.as_working_folder():
            write_tables(project, record["snapshot"], locate, tables)
            if report:
                reports.mkdir(parents=True)
                write_report(
                    project,
                    record,
                    locate,
                    tables=tables,
                    out=reports,
                    figure_cache=scratch / "figures",
                    workers=usable_cores(),
                )
        for output in (tables, reports):  # so that a run in the copy may replace them
            adopt(output, checksums(output, files_under(output)))
        record_sources(copy, {version.study: record["snapshot"]["file"]})
        shutil.copytree(copy.root, folder, dirs_exist_ok=True)
    return Project(folder.resolve())

"""The command line without the cost of starting Python and Snakemake again and again.

Each command runs in a process forked from one that has the libraries loaded, and does the plan's
jobs itself, in order. Tests in which Snakemake or a process's life matters do not come this way.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("matplotlib.figure", "pydantic.main", "rocrate.rocrate", "scipy.optimize", "scipy.stats"),
        *("optlib.api.solving", "optlib.cli.main", "optlib.pipeline.export"),
        *("matplotlib.backends.backend_pdf", "fontTools.subset", "optlib.report.figures.rendering"),
    ]
)


def run(arguments, folder, env):
    with tempfile.TemporaryDirectory() as scratch:
        out, err = Path(scratch, "out"), Path(scratch, "err")
        process = _FORKS.Process(target=_command, args=(arguments, folder, env, out, err))
        process.start()
        process.join()
        return subprocess.CompletedProcess(
            arguments, process.exitcode, out.read_text(), err.read_text()
        )


def _command(arguments, folder, env, out, err):
    from optlib.cli.main import main
    from optlib.pipeline import run as pipeline

    os.chdir(folder)
    os.environ.update(env)
    for descriptor, file in ((1, out), (2, err)):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), descriptor)
    sys.argv[1:] = arguments
    pipeline.run_snakemake = lambda project, *_: do_jobs(project)
    main()


def do_jobs(project):
    with project.as_working_folder():
        _do_jobs(project)


def _do_jobs(project):
    from optlib.files.importer import forget_modules
    from optlib.pipeline.report_job import publish_report
    from optlib.pipeline.solve_job import solve_batch
    from optlib.pipeline.tables_job import publish_tables
    from optlib.pipeline.work import WorkFolder, read_frozen

    schedule = read_frozen(WorkFolder(project).schedule)
    forget_modules()  # as in a job's new process
    for batch in schedule["batches"]:
        solve_batch(project, batch)
    for study in schedule["tables"]:
        publish_tables(project, study)
    for study in schedule["report_threads"]:
        publish_report(project, study, workers=1)

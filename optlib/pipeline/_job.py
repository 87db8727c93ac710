"""What Snakemake's rules call in the project folder: python -m optlib.pipeline._job KIND NAME"""

import argparse
import os
import signal
from pathlib import Path

from optlib._errors import InputError, OptlibError
from optlib.pipeline._work import WorkFolder
from optlib.store._disk import write_json
from optlib.store._project import Project

# Jobs fill the cores already, and threaded BLAS would make the last digits depend on their number.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["solve", "tables", "report"])
    parser.add_argument("name")
    parser.add_argument("--workers", type=int, default=1)
    job = parser.parse_args()
    os.environ.update(ONE_BLAS_THREAD)
    project = Project.open(Path.cwd())
    try:
        _run(project, job.kind, job.name, job.workers)
    except (OptlibError, OSError) as error:
        verdict = {"message": str(error), "is_bad_input": isinstance(error, InputError)}
        write_json(WorkFolder(project).errors / f"{job.kind}-{job.name}.json", verdict)
        raise


def _run(project: Project, kind: str, name: str, workers: int) -> None:
    if kind == "solve":
        from optlib.pipeline._solve_job import solve_batch

        # A scheduler's request to stop gets the same orderly end as Ctrl-C.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        solve_batch(project, name)
    elif kind == "tables":
        from optlib.pipeline._tables_job import publish_tables

        publish_tables(project, name)
    else:
        from optlib.pipeline._report_job import publish_report

        publish_report(project, name, workers)


if __name__ == "__main__":
    main()

"""The job that turns a study's stored runs into its tables, and keeps the version."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypedDict

import pandas as pd
import pyarrow as pa

from optlib.analysis.bounds import better_optima
from optlib.analysis.outcomes import is_feasible, without_repeats
from optlib.analysis.reference import is_success
from optlib.analysis.summary import summarize
from optlib.pipeline.bounding import bounds_of
from optlib.pipeline.work import StudyOrder, WorkFolder, read_frozen
from optlib.store.disk import scratch_folder
from optlib.store.history.certificates import certificate_files
from optlib.store.history.snapshot import Locate, ProblemEntry, Snapshot, groups_of, thaw_problem
from optlib.store.history.versions import Figures, version_for
from optlib.store.project import Project
from optlib.store.publication import Publication
from optlib.store.runs.index import RunIndex, latest_generation
from optlib.store.runs.part_files import write_rows
from optlib.store.tables.assembly import runs_table, split_improvements, summary_table, write_log
from optlib.store.tables.bounds import bounds_table
from optlib.store.tables.cases import by_case, with_parameters
from optlib.store.tables.csv import write_csv
from optlib.verdict.status import Status

_MOST_FAILURES_NAMED = 3


class TableFacts(TypedDict):
    """Kept in the stamp, so that a run with nothing to do need not open a table."""

    figures: list[Figures]
    generation: int
    failed: int
    first_failures: list[str]  # the first run of each of a few reasons


def publish_tables(project: Project, slot: str) -> None:
    order: StudyOrder = read_frozen(WorkFolder(project).studies / f"{slot}.json")
    record = order["record"]
    snapshot = record["snapshot"]
    with scratch_folder(project.work) as built:
        facts = write_tables(
            project, snapshot, lambda name: Path(order["sources"][name]), built, may_certify=True
        )
        record["figures"] = facts["figures"]
        version = version_for(project, snapshot["name"], record["id"])
        version.write(record)
        Publication(project, snapshot["name"], "report").withdraw()
        tables = Publication(project, snapshot["name"], "tables")
        # What the stamp lists goes into an archive, and renews the tables if it is lost or changed.
        sources = [version.file, *certificate_files(project, snapshot).values()]
        tables.publish(built, order["tables_digest"], sources, version=version.id, **facts)


def write_tables(
    project: Project, snapshot: Snapshot, locate: Locate, out: Path, may_certify: bool = False
) -> TableFacts:
    groups = list(groups_of(snapshot))
    log_iterations = snapshot["log"] == "iterations"
    selection = RunIndex(project).select(((g.key, g.runs) for g in groups), log_iterations)
    entries = [case["problem"] for case in snapshot["cases"]]
    problems = {entry["name"]: thaw_problem(entry, locate) for entry in entries}
    sources = {"stages": selection, "iterations": selection if log_iterations else {}}
    # Copying the logs is Arrow's work, during which Python is free to do the rest.
    with ThreadPoolExecutor(max_workers=1) as background:
        logs = [
            background.submit(write_log, out / f"{kind}.parquet", kind, groups, source)
            for kind, source in sources.items()
        ]
        runs = _write_runs(runs_table(groups, problems, selection), entries, out)
    for log in logs:
        log.result()
    bounds = bounds_of(project, snapshot, problems, runs, may_certify)
    if bounds:
        _write("bounds", with_parameters(bounds_table(bounds), entries), out)
    success = is_success(without_repeats(runs), problems, better_optima(bounds))
    summary = summary_table(summarize(runs, problems, success))
    _write("summary", with_parameters(summary, entries), out)
    failed = runs[runs["status"] == Status.FAILED.value]
    return TableFacts(
        figures=[
            _figures(str(problem), problems[problem].sense, str(variant), rows)
            for (problem, variant), rows in runs.groupby(["problem", "variant"], sort=False)
        ],
        generation=latest_generation(selection),
        failed=len(failed),
        first_failures=[
            f"{run.problem}, {run.variant}, {_seed_of(run.seed)}"
            f"start {run.start_index}: {run.stop_reason}"
            for run in failed.drop_duplicates("stop_reason").head(_MOST_FAILURES_NAMED).itertuples()
        ],
    )


def _seed_of(seed: float) -> str:
    return "" if pd.isna(seed) else f"seed {seed:.0f}, "


def _write_runs(table: pa.Table, entries: list[ProblemEntry], out: Path) -> pd.DataFrame:
    table, improvements = split_improvements(table)
    write_rows(out / "improvements.parquet", improvements.schema, [improvements])
    return by_case(_write("runs", with_parameters(table, entries), out))


def _write(name: str, table: pa.Table, out: Path) -> pd.DataFrame:
    write_rows(out / f"{name}.parquet", table.schema, [table])
    frame = table.to_pandas()
    write_csv(frame, out / f"{name}.csv")
    return frame


def _figures(problem: str, sense: str, variant: str, runs: pd.DataFrame) -> Figures:
    runs = runs.drop_duplicates("run_id")
    values = runs["f"][is_feasible(runs)]
    best = values.min() if sense == "minimize" else values.max()
    return Figures(
        problem=problem,
        sense=sense,
        variant=variant,
        runs=len(runs),
        feasible=len(values),
        best=float(best) if len(values) else None,
        evaluations=int(runs["evaluations"].sum()),
        seconds=float(runs["seconds"].sum()),
    )

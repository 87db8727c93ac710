"""The main job: bring studies' tables and reports up to date."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from optlib.errors import OptlibError
from optlib.isolation.tracking.usage import Usage, merged
from optlib.pipeline.batches import Capacity
from optlib.pipeline.freeze import accept_plan, freeze, jobs_for
from optlib.pipeline.plan import Plan, StudyPlan, make_plan
from optlib.pipeline.profiles import LOCAL, Profile, find_profile
from optlib.pipeline.snakemake import run_snakemake
from optlib.pipeline.usage_notes import some, usage_by_group, usage_notes
from optlib.pipeline.work import Progress
from optlib.store.history.versions import Figures
from optlib.store.locks import locked
from optlib.store.notices import take_notices
from optlib.store.project import Project
from optlib.store.publication import Publication
from optlib.store.runs.index import RunIndex
from optlib.study.model import Study


@dataclass(frozen=True)
class RunOptions:
    cores: int | None = None
    report: bool = True
    profile: str = LOCAL
    batch_size: int | None = None
    snakemake_arguments: Sequence[str] = ()
    retry_failed: bool = False
    recompute: Sequence[str] = ()  # methods
    # For a process that has the libraries loaded and ends after this run. Snakemake then only
    # solves, and the tables and reports are made here.
    is_preloaded: bool = False


class Observer:
    """Hears how the work goes. This one does nothing about it."""

    def waiting(self, holder: str) -> None:
        """Another process holds the project."""

    def planned(self, studies: Sequence[str]) -> None:
        """The inputs have been read, and the studies have these names."""

    def started(self, runs: int) -> None:
        """The workflow starts, with this many runs to compute."""

    def progressed(self, batches: Mapping[str, Progress]) -> None:
        """The latest word from each job that has sent one."""

    def page_written(self, study: str, page: Path) -> None:
        """A report's HTML is whole, in a scratch folder. Heard only with `is_preloaded`."""

    def notice(self, text: str) -> None:
        """Something that the user must be told."""


@dataclass(frozen=True)
class FinishedStudy:
    name: str
    version: int
    computed: int
    reused: int
    figures: list[Figures]
    failed: int
    first_failures: list[str]  # which run, and why
    results: Path
    reports: list[Path]  # empty unless they are current
    has_outdated_report: bool
    was_current: bool = False
    usage: Usage = field(default_factory=Usage)  # by its code, besides what the keys cover


def run_studies(
    project: Project,
    studies: Sequence[Study] | Callable[[], Sequence[Study]],
    options: RunOptions,
    observer: Observer,
) -> list[FinishedStudy]:
    """If loading the studies writes to the store, give a function: it runs under the lock."""
    with locked(project, observer.waiting):
        loaded = studies() if callable(studies) else studies
        for study in loaded:
            for note in study.notes:
                observer.notice(f"{study.name}: {note}.")
        plan = plan_for(project, loaded, options)
        observer.planned([study.study.name for study in plan.studies])
        return carry_out(plan, options, observer)


def plan_for(project: Project, studies: Sequence[Study], options: RunOptions) -> Plan:
    return make_plan(
        project, studies, options.report, options.retry_failed, options.recompute, options.cores
    )


def carry_out(plan: Plan, options: RunOptions, observer: Observer) -> list[FinishedStudy]:
    """The caller has held the project's lock since before planning."""
    profile = find_profile(options.profile, options.snakemake_arguments)
    accept_plan(plan)
    try:
        if plan.has_work:
            _do_jobs(plan, profile, options, observer)
        index = RunIndex(plan.project) if plan.computed else plan.index
        if profile.is_local and (again := _plan_for_one_core(plan, index, options, observer)):
            _do_jobs(again, profile, replace(options, cores=1), observer)
            index = RunIndex(plan.project)
    finally:
        for text in take_notices(plan.project):
            observer.notice(text)
    return [_finished(plan, study, index, options.report, observer) for study in plan.studies]


def _plan_for_one_core(
    plan: Plan, index: RunIndex, options: RunOptions, observer: Observer
) -> Plan | None:
    """Returns a plan for the runs that have just failed because workers shared a file, if any."""
    usages = (
        usage
        for study in plan.studies
        for _, usage in usage_by_group((s.group for s in study.shortfalls), "stages", index)
    )
    files = sorted({file for usage in usages if usage.unrepeatable for file in usage.shared_files})
    if not files:
        return None
    again = make_plan(plan.project, [s.study for s in plan.studies], options.report, cores=1)
    if [s.report_digest for s in again.studies] != [s.report_digest for s in plan.studies]:
        return None  # an input has been edited meanwhile
    observer.notice(
        f"two workers wrote {some(files)} at the same time and mixed up their values, so those "
        "runs are now solved again on one core. To use several, give each call a folder of its "
        "own, as with tempfile.TemporaryDirectory. Otherwise run with --cores 1."
    )
    return again


def _do_jobs(plan: Plan, profile: Profile, options: RunOptions, observer: Observer) -> None:
    project, is_preloaded = plan.project, options.is_preloaded
    cores = options.cores or profile.cores or usable_cores()
    jobs = jobs_for(plan, Capacity(cores, not profile.is_local, options.batch_size))
    freeze(plan, jobs.solving_only() if is_preloaded else jobs)
    if jobs.batches or not is_preloaded:
        observer.started(plan.computed)
        limit = cores if profile.is_local else options.cores
        arguments = options.snakemake_arguments
        run_snakemake(project, profile.folder, limit, arguments, observer.progressed, is_preloaded)
    if is_preloaded:
        from optlib.pipeline.publishing import publish_here

        publish_here(project, jobs.schedule, min(cores, usable_cores()), observer.page_written)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _finished(
    plan: Plan, study: StudyPlan, index: RunIndex, wants_report: bool, observer: Observer
) -> FinishedStudy:
    project, name = plan.project, study.study.name
    tables, report = Publication(project, name, "tables"), Publication(project, name, "report")
    stamp, report_stamp = tables.stamp(study.tables_digest), report.stamp(study.report_digest)
    if stamp is None:
        raise OptlibError(f"the tables of '{name}' were removed while it ran", "Run again.")
    if name != study.study.file.stem and study.is_new:
        observer.notice(
            f"another study here is called '{study.study.file.stem}', so the results of "
            f"{project.name_of(study.study.file)} are kept under the name '{name}'."
        )
    usages = usage_by_group(study.groups, study.snapshot["log"], index)
    for note in usage_notes(name, usages, index):
        observer.notice(note)
    if wants_report and report_stamp and (missing := report_stamp["missing_characters"]):
        observer.notice(
            f"{name}: no installed font has {some([f'{c} (U+{ord(c):04X})' for c in missing])}, "
            "so the PDF shows a box instead. Install a font that does, and run again."
        )
    files = [report.folder / "report.html", report.folder / "report.pdf"]
    return FinishedStudy(
        name=name,
        version=study.version.number,
        computed=study.computed,
        reused=study.runs - study.computed,
        figures=stamp["figures"],
        failed=stamp["failed"],
        first_failures=stamp["first_failures"],
        results=tables.folder,
        reports=files if wants_report else [],
        has_outdated_report=not wants_report and report_stamp is None and files[0].exists(),
        was_current=not (study.needs_tables or study.needs_report or study.is_reworded),
        usage=merged(usage for _, usage in usages),
    )

"""Turning a plan into jobs, and writing it into the work folder for Snakemake and those jobs."""

import math
import shutil
import uuid
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from optlib.digest import digest
from optlib.pipeline.batches import Batch, Capacity, pack
from optlib.pipeline.plan import Plan, StudyPlan
from optlib.pipeline.planned_code import own_code, users_code
from optlib.pipeline.work import Catalogue, Resources, Schedule, StudyOrder, WorkFolder, read_frozen
from optlib.store.disk import write_json
from optlib.store.history.certificates import certificate_files
from optlib.store.history.provenance import new_record
from optlib.store.history.snapshot import CodeEntry, ProblemEntry, VariantEntry
from optlib.store.history.sources import record_sources, source_of
from optlib.store.history.versions import DamagedVersion, Record, encode_inputs
from optlib.store.publication import Publication, slot

_Entry = TypeVar("_Entry", ProblemEntry, VariantEntry)
_MOST_REPORT_THREADS = 4
_BOUNDING_MB = 2000


@dataclass(frozen=True)
class Jobs:
    schedule: Schedule
    batches: list[Batch]

    def solving_only(self) -> "Jobs":
        """The studies' orders are still frozen, for whoever does the other jobs."""
        return Jobs(self.schedule | {"tables": [], "report_threads": {}}, self.batches)


def jobs_for(plan: Plan, capacity: Capacity) -> Jobs:
    """Changes nothing on disk."""
    batches = pack(plan, capacity)
    due = [study for study in plan.studies if study.needs_tables or study.needs_report]
    schedule = Schedule(
        plan=uuid.uuid4().hex[:12],
        # Estimates can be far out, and an unused part of a time request costs little.
        batches={
            batch.name: Resources(minutes=5 + math.ceil(3 * batch.seconds / 60), mem_mb=1000)
            for batch in batches
        },
        studies={
            slot(s.study.name): Resources(
                minutes=10 + s.runs // 50_000 + _bounding_minutes(s),
                mem_mb=1000 + s.runs // 250 + _BOUNDING_MB * ("certify" in s.snapshot),
            )
            for s in due
        },
        tables=[slot(study.study.name) for study in due if study.needs_tables],
        report_threads=_report_threads(plan, capacity.cores),
    )
    return Jobs(schedule, batches)


def accept_plan(plan: Plan) -> None:
    """Keep what planning has learnt. The caller holds the project's lock."""
    plan.fingerprints.save()
    sources = {s.study.name: source_of(plan.project, s.study.file) for s in plan.studies}
    record_sources(plan.project, sources)
    for study in plan.studies:
        if study.is_reworded:
            _keep_with_present_tables(plan, study)


def freeze(plan: Plan, jobs: Jobs) -> None:
    """The caller holds the project's lock."""
    project, work = plan.project, WorkFolder(plan.project)
    shutil.rmtree(project.work, ignore_errors=True)
    for folder in (work.claims, work.written, work.progress, work.logs):
        folder.mkdir(parents=True, exist_ok=True)
    plan.index.remove_damaged()
    write_json(work.catalogue, _catalogue(plan))
    for batch in jobs.batches:
        write_json(work.batches / f"{batch.name}.json", batch.pieces)
    for study in plan.studies:
        for file in study.retried_certificates:
            file.unlink(missing_ok=True)
        if (place := slot(study.study.name)) in jobs.schedule["studies"]:
            write_json(work.studies / f"{place}.json", _order(plan, study))
    write_json(work.schedule, jobs.schedule)


def _keep_with_present_tables(plan: Plan, study: StudyPlan) -> None:
    """The stamp changes last, so after a crash the next plan finds all of this still to do."""
    project, name = plan.project, study.study.name
    tables = Publication(project, name, "tables")
    stamp = read_frozen(tables.stamp_file(study.tables_digest))
    record = _record(plan, study)
    record["figures"] = stamp["figures"]
    study.version.write(record)
    Publication(project, name, "report").withdraw()
    sources = [study.version.file, *certificate_files(project, study.snapshot).values()]
    tables.restamp(study.tables_digest, sources, version=study.version.id)


def _bounding_minutes(study: StudyPlan) -> int:
    seconds = study.snapshot.get("certify", {}).get("seconds", 0)
    return math.ceil(len(study.study.cases) * seconds / 60)


def _report_threads(plan: Plan, cores: int) -> dict[str, int]:
    """Only figures are drawn in parallel, so several reports do better side by side."""
    sizes = {s.study.name: len(s.study.cases) for s in plan.studies if s.needs_report}
    return {
        slot(name): min(math.ceil(cores * size / sum(sizes.values())), _MOST_REPORT_THREADS)
        for name, size in sizes.items()
    }


def _catalogue(plan: Plan) -> Catalogue:
    catalogue = Catalogue(
        problems={},
        variants={},
        code={"optlib": own_code(plan.fingerprints)},
        generation=plan.index.generation + 1,
        most_variables=max(len(c.problem.variables) for s in plan.studies for c in s.study.cases),
    )
    for study in plan.studies:
        for group in (shortfall.group for shortfall in study.shortfalls):
            if (key := digest(group.case["problem"]["key"])) not in catalogue["problems"]:
                catalogue["problems"][key] = problem = _located(group.case["problem"], study)
                catalogue["code"][key] = users_code(problem["code"], plan.fingerprints)
            if (key := digest(group.variant["key"])) not in catalogue["variants"]:
                catalogue["variants"][key] = variant = _located(group.variant, study)
                catalogue["code"][key] = users_code(variant["code"], plan.fingerprints)
    return catalogue


def _located(entry: _Entry, study: StudyPlan) -> _Entry:
    located = entry.copy()
    if code := entry["code"]:
        located["code"] = CodeEntry(file=str(study.layout.sources[code["file"]]), name=code["name"])
    return located


def _order(plan: Plan, study: StudyPlan) -> StudyOrder:
    return StudyOrder(
        record=_record(plan, study),
        sources={name: str(file) for name, file in study.layout.sources.items()},
        renamed=study.layout.renamed,
        templates=study.templates,
        tables_digest=study.tables_digest,
        report_digest=study.report_digest,
    )


def _record(plan: Plan, study: StudyPlan) -> Record:
    """Today's files and software; time, platform and commit of the version's first run."""
    root = plan.project.root
    templates = [root / name for name in study.templates]
    record = new_record(study.snapshot, study.layout, study.command, root, templates)
    record["inputs"] = encode_inputs(study.contents)  # a file may have been saved since
    with suppress(DamagedVersion):
        first = study.version.read()
        record["created"] = first["created"]
        record["platform"] = first["platform"]
        record["git_commit"] = first["git_commit"]
    return record

"""What is wanted, less what is there already. Making a plan changes nothing on disk."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from optlib.digest import digest
from optlib.errors import InputError
from optlib.files.spelling import quoted, suggestion
from optlib.files.trust import require_trusted
from optlib.pipeline.discovery import command_for
from optlib.pipeline.editors import is_editors_file
from optlib.pipeline.naming import with_own_names
from optlib.store.disk import checksums, files_under
from optlib.store.history.certificates import certificate_files, is_fruitless
from optlib.store.history.layout import Layout, lay_out
from optlib.store.history.provenance import REPORT_LIBRARIES, TABLE_LIBRARIES, version_id
from optlib.store.history.snapshot import Group, Snapshot, freeze, groups_of
from optlib.store.history.versions import DamagedVersion, Version, version_for
from optlib.store.keys.fingerprint import Fingerprints
from optlib.store.keys.libraries import versions
from optlib.store.keys.own_code import package_digest
from optlib.store.project import Project
from optlib.store.publication import Publication
from optlib.store.runs.index import RunIndex, latest_generation
from optlib.study.model import Study

# The parts of optlib whose edits leave these current. Every other part counts.
NOT_IN_REPORT = ("cli", "watch", "_bundled")
NOT_IN_TABLES = (*NOT_IN_REPORT, "report")
# The keys of a snapshot that only the report shows. Every other key counts for the tables too.
WORDS = (
    *("title", "authors", "introduction", "conclusions"),
    *("text", "bibliography", "cover", "paper", "sections"),
)
RECOMPUTED = "--recompute"


@dataclass
class Shortfall:
    """The runs of one group that have to be computed."""

    group: Group
    positions: list[int]  # among the group's starts
    log_iterations: bool
    outdated: dict[str, str]  # why a stored run is not reused, by its key


@dataclass
class StudyPlan:
    study: Study
    layout: Layout
    contents: dict[str, bytes]  # of the layout's files, as the digests have them
    templates: dict[str, str]  # their checksums
    snapshot: Snapshot
    groups: list[Group]
    version: Version
    command: str
    tables_digest: str
    report_digest: str
    shortfalls: list[Shortfall] = field(default_factory=list)
    retried_certificates: list[Path] = field(default_factory=list)
    needs_tables: bool = False
    needs_report: bool = False
    is_reworded: bool = False  # the tables are current, but were made for another version
    is_new: bool = False  # nothing has been published under its name

    @property
    def runs(self) -> int:
        return sum(len(group.runs) for group in self.groups)

    @property
    def computed(self) -> int:
        return sum(len(shortfall.positions) for shortfall in self.shortfalls)


@dataclass
class Plan:
    project: Project
    studies: list[StudyPlan]
    index: RunIndex
    fingerprints: Fingerprints

    @property
    def computed(self) -> int:
        return sum(study.computed for study in self.studies)

    @property
    def reused(self) -> int:
        return sum(study.runs for study in self.studies) - self.computed

    @property
    def has_work(self) -> bool:
        return any(study.needs_tables or study.needs_report for study in self.studies)

    def is_overtaken(self) -> bool:
        """Whether runs have been stored since, which only a plan made without the lock can be."""
        return RunIndex(self.project).generation != self.index.generation


def make_plan(
    project: Project,
    studies: Sequence[Study],
    report: bool,
    retry_failed: bool = False,
    recompute: Sequence[str] = (),
    cores: int | None = None,
) -> Plan:
    """`recompute` names methods whose runs are solved again, whether or not they are stored."""
    fingerprints = Fingerprints(project)
    planned = [_describe(project, s, fingerprints) for s in with_own_names(project, studies)]
    index = RunIndex(project)
    promised: set[str] = set()
    unwanted = _runs_of_methods(planned, recompute)
    # A run that several studies want is solved once, with the fullest log that any asks for.
    for study in sorted(planned, key=lambda study: study.snapshot["log"] != "iterations"):
        generation = _find_shortfalls(study, index, promised, unwanted, retry_failed, cores == 1)
        tables = Publication(project, study.study.name, "tables")
        stamp = tables.current_stamp(study.tables_digest)
        study.is_new = not tables.stamp_files()
        # A run may have been computed again since, even for another study.
        study.needs_tables = stamp is None or generation is None or generation > stamp["generation"]
        if retry_failed:
            files = certificate_files(project, study.snapshot).values()
            study.retried_certificates = list(filter(is_fruitless, files))
            study.needs_tables |= bool(study.retried_certificates)
        if stamp and not study.needs_tables:
            study.is_reworded = stamp["version"] != study.version.id
        is_changed = study.needs_tables or study.is_reworded
        study.needs_report = report and (is_changed or not _has_report(project, study))
        if is_changed:
            _refuse_newer_history(study.version)
    return Plan(project, planned, index, fingerprints)


def _describe(project: Project, study: Study, fingerprints: Fingerprints) -> StudyPlan:
    layout = lay_out(study, project.root, fingerprints)
    snapshot = freeze(study, layout, fingerprints)
    version = version_for(project, study.name, version_id(snapshot))
    command = command_for(project, study)
    code = fingerprints.package_checksums()
    numbers = {key: value for key, value in snapshot.items() if key not in WORDS}
    tables = digest(numbers, package_digest(code, NOT_IN_TABLES), versions(TABLE_LIBRARIES))
    contents, templates = layout.contents(), template_checksums(project)
    report = digest(
        tables,
        version.id,
        command,
        {name: hashlib.sha256(data).hexdigest() for name, data in contents.items()},
        package_digest(code, NOT_IN_REPORT),
        templates,
        versions(REPORT_LIBRARIES),
    )
    groups = list(groups_of(snapshot))
    return StudyPlan(
        study, layout, contents, templates, snapshot, groups, version, command, tables, report
    )


def template_checksums(project: Project) -> dict[str, str]:
    files = (file for file in files_under(project.templates) if not is_editors_file(file.name))
    return checksums(project.root, files)


def _runs_of_methods(studies: list[StudyPlan], names: Sequence[str]) -> set[str]:
    """A name is a method's label, or that of one variant of a sweep."""
    runs: set[str] = set()
    for name in names:
        groups = [group for study in studies for group in study.groups]
        named = [g for g in groups if name in (g.variant["method"], g.variant["name"])]
        if not named:
            labels = list(dict.fromkeys(group.variant["method"] for group in groups))
            cause = f"there is no method {quoted(name)} to recompute"
            raise InputError(cause, suggestion(name, labels))
        runs.update(run for group in named for run in group.runs)
    return runs


def _find_shortfalls(
    study: StudyPlan,
    index: RunIndex,
    promised: set[str],
    unwanted: set[str],
    retry_failed: bool,
    is_on_one_core: bool,
) -> int | None:
    """The latest generation of its runs; None if any is due, even from another study."""
    log_iterations = study.snapshot["log"] == "iterations"
    parts, is_complete = set(), True
    for group in study.groups:
        stored = index.stored(group.key, log_iterations)
        outdated = index.outdated(group.key, stored, retry_failed, is_on_one_core)
        if unwanted:
            outdated |= dict.fromkeys(unwanted.intersection(group.runs), RECOMPUTED)
        positions = []
        for position, run in enumerate(group.runs):
            if run in stored and run not in outdated and run not in promised:
                parts.add(stored[run])
                continue
            is_complete = False
            if run not in promised:
                promised.add(run)
                positions.append(position)
        if positions:
            if solver := group.variant["code"]:
                require_trusted(study.layout.sources[solver["file"]])
            # A study that wants the iterations would otherwise go on with the replaced run.
            logged = index.stored(group.key, with_iterations=True)
            has_log = log_iterations or any(group.runs[p] in logged for p in positions)
            study.shortfalls.append(Shortfall(group, positions, has_log, outdated))
    return latest_generation(parts) if is_complete else None


def _has_report(project: Project, study: StudyPlan) -> bool:
    stamp = Publication(project, study.study.name, "report").current_stamp(study.report_digest)
    if stamp and (missing := stamp["missing_characters"]):
        from optlib.report.typeface import still_missing

        return still_missing(missing) == missing
    return stamp is not None


def _refuse_newer_history(version: Version) -> None:
    try:
        version.read()
    except DamagedVersion:
        return  # or not there yet: either way, the tables job writes it

"""Whether an archive's numbers are true. Checksums show only that nobody changed them."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from optlib.errors import InputError, OptlibError
from optlib.isolation.single_runs import solve_isolated
from optlib.methods.core.result import UNJUDGED, StopReason
from optlib.methods.registry import assemble
from optlib.pipeline.earlier_verdict import earlier_values
from optlib.pipeline.verify_bounds import check_bounds
from optlib.problem.model import Problem
from optlib.store.archive.packing import Unpacked
from optlib.store.disk import inside
from optlib.store.history.snapshot import Group, Locate, groups_of, thaw_problem, thaw_settings
from optlib.store.runs.index import RunIndex
from optlib.store.runs.part_files import read_rows
from optlib.verdict.judge import judge
from optlib.verdict.status import FEASIBILITY_TOLERANCE, Status
from optlib.version import __version__

# The same formula at the same point differs between machines only by rounding.
_ROUNDING = 1e-9
_VERDICT = ("status", "f", "violation")
_SOLUTION = ("status", "f", "x")

Row = Mapping[str, Any]


@dataclass
class Verification:
    faults: list[str] = field(default_factory=list)
    # Where another release of optlib may rightly disagree with the one that made the archive.
    differences: list[str] = field(default_factory=list)
    made_by: str | None = None  # that release
    judged: int = 0
    solved_again: int = 0
    not_judged: int = 0  # their problems are Python code, which was not allowed to run


def verify_archive(
    archive: Unpacked, allow_code: bool, rerun_tolerance: float | None
) -> Verification:
    with archive.project.as_working_folder() if allow_code else nullcontext():
        return _verify(archive, allow_code, rerun_tolerance)


def _verify(archive: Unpacked, allow_code: bool, rerun_tolerance: float | None) -> Verification:
    snapshot = archive.record["snapshot"]
    groups = list(groups_of(snapshot))
    needs_code = any(group.variant["code"] or group.case["problem"]["code"] for group in groups)
    if rerun_tolerance is not None and needs_code and not allow_code:
        raise InputError(
            f"solving again would run the archive's code: {', '.join(archive.code_files)}",
            "Restore the archive and read the code; then add --allow-code.",
        )
    table = f"results/{snapshot['name']}/runs.parquet"
    try:
        rows = _published_rows(inside(archive.project.root, table), groups)
        stored = _stored_rows(archive, groups)
    except (OptlibError, OSError, pa.ArrowException, KeyError) as error:
        return Verification([f"{table} cannot be matched with the study's runs: {error}"])

    def locate(name: str) -> Path:
        return inside(archive.project.root, name)

    problems = {
        entry["name"]: thaw_problem(entry, locate)
        for entry in (case["problem"] for case in snapshot["cases"])
        if allow_code or not entry["code"]
    }
    findings = Verification(made_by=archive.record["software"]["optlib"])
    is_other_release = findings.made_by != __version__
    for group in groups:
        problem = problems.get(group.case["problem"]["name"])
        published = list(itertools.islice(rows, len(group.runs)))
        reruns: dict[int, Row] = {}
        if problem and rerun_tolerance is not None:
            reruns = _solved_again(problem, group, published, locate)
        for number, row in enumerate(published, 1):
            faults = list(_differences(row, stored[row["run_id"]], _SOLUTION, 0.0, "the store has"))
            opinions: list[str] = []
            if problem is None:
                findings.not_judged += 1
            else:
                false_values, opinions = _judged_again(problem, row)
                faults += false_values
                findings.judged += 1
            if rerun_tolerance is not None and (again := reruns.get(number)):
                opinions += _differences(row, again, _SOLUTION, rerun_tolerance, "a rerun gives")
                findings.solved_again += 1
            run = f"{table}: {group.label}, start {number}"
            findings.faults += [f"{run}: {fault}" for fault in faults]
            listed = findings.differences if is_other_release else findings.faults
            listed += [f"{run}: {opinion}" for opinion in opinions]
    if "certify" in snapshot:
        faults, opinions = check_bounds(archive, problems, _ROUNDING)
        findings.faults += faults
        (findings.differences if is_other_release else findings.faults).extend(opinions)
    return findings


def _solved_again(
    problem: Problem, group: Group, rows: list[Row], locate: Locate
) -> dict[int, Row]:
    """By the start's number. What the clock or the machine cut short cannot be repeated."""
    numbers = [n for n, row in enumerate(rows, 1) if not _depends_on_machine(row)]
    starts = [tuple(group.case["starts"][number - 1]) for number in numbers]
    results = solve_isolated(problem, starts, assemble(thaw_settings(group.variant, locate)), False)
    return {
        number: {name: getattr(result, name) for name in _SOLUTION}
        for number, result in zip(numbers, results, strict=True)
    }


def _depends_on_machine(row: Row) -> bool:
    return str(row["stop_reason"]).startswith((StopReason.MAX_SECONDS, StopReason.MACHINE_ERROR))


def _published_rows(file: Path, groups: list[Group]) -> Iterator[Row]:
    wanted = [run for group in groups for run in group.runs]
    with pq.ParquetFile(file) as parquet:
        if parquet.metadata.num_rows != len(wanted):
            raise OptlibError(f"it has {parquet.metadata.num_rows} rows for {len(wanted)} runs")
        table = parquet.read().select(["run_id", "x", "stop_reason", *_VERDICT])
    if table["run_id"].to_pylist() != wanted:
        raise OptlibError("it holds other runs")
    return iter(table.to_pylist())


def _stored_rows(archive: Unpacked, groups: list[Group]) -> dict[str, Row]:
    selection = RunIndex(archive.project).select(((g.key, g.runs) for g in groups), False)
    pieces = (piece.select(["run_id", *_SOLUTION]) for piece in read_rows(selection, "runs"))
    return {row["run_id"]: row for piece in pieces for row in piece.to_pylist()}


def _judged_again(problem: Problem, row: Row) -> tuple[list[str], list[str]]:
    """What is false by arithmetic; and what two releases' verdicts can honestly differ on."""
    if row["x"] is not None and len(row["x"]) != len(problem.variables):
        return [f"x has {len(row['x'])} coordinates for {len(problem.variables)} variables"], []
    verdict = judge(problem, row["x"], by_values_alone=row["stop_reason"] == UNJUDGED)
    truth = {name: getattr(verdict, name) for name in _VERDICT}
    values = list(_differences(row, truth, ("f", "violation"), _ROUNDING, "the point has"))
    status = list(_differences(row, truth, ("status",), 0.0, "the point has"))
    if not values and not status:
        return [], []
    earlier = earlier_values(problem, row["x"])
    if earlier is None:
        return values + status, []
    possible = [Status.INFEASIBLE, Status.UNBOUNDED]
    if earlier["violation"] <= FEASIBILITY_TOLERANCE:
        possible += [Status.OPTIMAL, Status.FEASIBLE]
    if row["status"] not in possible:
        return values + status, []
    were_true = all(_agree(row[name], value, _ROUNDING) for name, value in earlier.items())
    return ([], values + status) if were_true else (values, status)


def _differences(
    row: Row, other: Row, names: Sequence[str], tolerance: float, source: str
) -> Iterator[str]:
    for name in names:
        if not _agree(row[name], other[name], tolerance):
            yield f"{name} is given as {row[name]}, but {source} {other[name]}"


def _agree(a: object, b: object, tolerance: float) -> bool:
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(_agree, a, b, [tolerance] * len(a)))
    if isinstance(a, float) and isinstance(b, float):
        both_undefined = math.isnan(a) and math.isnan(b)
        return both_undefined or math.isclose(a, b, rel_tol=tolerance, abs_tol=tolerance)
    return a == b

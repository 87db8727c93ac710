"""Whether an archive's bounds follow from its certificates, and their points are what they claim.

No bound is sought again: a search under a time limit gives another one on each machine.
"""

import math
from collections.abc import Iterator, Mapping

import pandas as pd
import pyarrow as pa

from optlib.analysis.bounds import settle
from optlib.pipeline.earlier_verdict import earlier_values
from optlib.problem.model import Problem
from optlib.store.archive.packing import Unpacked
from optlib.store.disk import inside
from optlib.store.history.certificates import certificate_files, read_certificate
from optlib.store.tables.bounds import Bound, read_bounds
from optlib.store.tables.cases import by_case
from optlib.verdict.judge import judge_by_values
from optlib.verdict.status import FEASIBILITY_TOLERANCE, Status


def check_bounds(
    archive: Unpacked, problems: Mapping[str, Problem], rounding: float
) -> tuple[list[str], list[str]]:
    """What is false in any release; and conclusions on which two releases can honestly differ."""
    snapshot = archive.record["snapshot"]
    folder = f"results/{snapshot['name']}"
    tables, files = (
        inside(archive.project.root, folder),
        certificate_files(archive.project, snapshot),
    )
    faults: list[str] = []
    opinions: list[str] = []
    try:
        published, runs = read_bounds(tables), by_case(pd.read_parquet(tables / "runs.parquet"))
        for name, problem in problems.items():
            row, place = published[name], f"{folder}/bounds.parquet: {name}"
            if found := [f"{place}: {fault}" for fault in _false_point(row, problem, rounding)]:
                (opinions if _was_true(row, problem, rounding) else faults).extend(found)
            certificate = read_certificate(files[name], problem)
            if certificate is None or row.bound not in (None, certificate.bound):
                faults.append(f"{place}: the store has no certificate with this bound")
                continue
            again = settle(certificate, runs[runs["problem"] == name], problem)
            opinions += [
                f"{place}: {key} is given as {given}, but its certificate and runs give {truth}"
                for key in ("result", "bound", "beats_runs", "conflict")
                if (given := getattr(row, key)) != (truth := getattr(again, key))
            ]
    except (OSError, pa.ArrowException, LookupError, TypeError, ValueError) as error:
        faults.append(f"{folder}/bounds.parquet cannot be matched with the study: {error}")
    return faults, opinions


def _was_true(row: Bound, problem: Problem, rounding: float) -> bool:
    """Whether the point was feasible, and had this value, by the rules of an earlier release."""
    if row.x is None or row.f is None or len(row.x) != len(problem.variables):
        return False
    earlier = earlier_values(problem, row.x)
    if earlier is None or earlier["violation"] > FEASIBILITY_TOLERANCE:
        return False
    return math.isclose(row.f, earlier["f"], rel_tol=rounding, abs_tol=rounding)


def _false_point(row: Bound, problem: Problem, rounding: float) -> Iterator[str]:
    if row.x is None or row.f is None:
        if row.x is not None or row.f is not None:
            yield "only one of f and x is given"
        return
    if len(row.x) != len(problem.variables):
        yield f"x has {len(row.x)} coordinates for {len(problem.variables)} variables"
        return
    verdict = judge_by_values(problem, row.x)
    if verdict.status is not Status.FEASIBLE or verdict.f is None:
        yield "its point is not feasible"
    elif not math.isclose(row.f, verdict.f, rel_tol=rounding, abs_tol=rounding):
        yield f"f is given as {row.f}, but the point has {verdict.f}"

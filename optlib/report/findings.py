"""What a study found, gathered once for all sections, and how much of it a report has room for."""

import itertools
import string
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from optlib.analysis import outcomes
from optlib.analysis.bounds import better_optima
from optlib.analysis.optima import EndPoint, end_points
from optlib.analysis.reference import Reference
from optlib.analysis.summary import summarize
from optlib.methods.core.facts import Trait
from optlib.methods.registry import having
from optlib.problem.model import Problem
from optlib.problem.tolerance import RELATIVE_TOLERANCE, allowance
from optlib.report.logs import LogTable, read_stages, read_steps, read_traces
from optlib.store.tables.bounds import Bound, read_bounds
from optlib.store.tables.cases import by_case
from optlib.study.model import Case, Study, Variant
from optlib.verdict.feasibility import feasibility
from optlib.verdict.status import Status

MOST_PROBLEMS = 24  # with a section of their own
MOST_SERIES = 12  # lines that a figure can tell apart
MOST_OVERLAID = 6  # more variants than this also get a small panel each
_MOST_PROBLEMS_IN_FULL = 6
_MOST_LETTERS = 8
_SAMPLED_STARTS, _SAMPLED_RUNS = 40, 3_000


@dataclass(frozen=True)
class ProblemFindings:
    """Frames keep the index of runs.parquet, which names a run even where ids are shared."""

    case: Case
    runs: pd.DataFrame
    summary: pd.DataFrame
    reference: Reference
    shown_variants: tuple[Variant, ...]
    most_sampled_starts: int
    bound: Bound | None = None  # if the study has `certify`

    @property
    def problem(self) -> Problem:
        return self.case.problem

    @property
    def best(self) -> pd.Series | None:
        return self.reference.best

    @property
    def target(self) -> float | None:
        return self.reference.target

    @property
    def is_global(self) -> bool:
        """Whether a bound shows the best run's point to be the global optimum."""
        return self.bound is not None and self.bound.result == "global" and not self.is_beaten

    @property
    def is_beaten(self) -> bool:
        """Whether the search for a bound met a better point than any run."""
        return self.bound is not None and self.bound.beats_runs

    @cached_property
    def distinct(self) -> pd.DataFrame:
        """Two variants with the same settings share their runs, which count once here."""
        return self.runs.drop_duplicates("run_id")

    @cached_property
    def start_numbers(self) -> np.ndarray:
        """A start that repeats an earlier one has none."""
        return np.unique(self.runs["start_index"])

    @property
    def start_count(self) -> int:
        return len(self.start_numbers)

    @property
    def has_seeds(self) -> bool:
        """Whether any method ran more than once from a start."""
        return len(self.runs) > self.start_count * len(self.summary)

    @cached_property
    def reached_best(self) -> int:
        value = None if self.best is None else self.best["f"]
        return int(outcomes.reaches(self.distinct, self.problem, value).sum())

    @cached_property
    def feasibility_tolerance(self) -> float:
        """That of the strictest constraint, at the best point."""
        x = self.problem.default_start if self.best is None else self.best["x"]
        return feasibility(self.problem).strictest(np.array(x, dtype=float))

    def limit(self, tolerance: float) -> float:
        """The highest sign * f that reaches the target to this relative tolerance."""
        assert self.target is not None
        sign, room = self.problem.sign, allowance(self.problem, self.target)
        value, share = sign * self.target, tolerance / RELATIVE_TOLERANCE
        # The rounding of a best known value must not put a tight tolerance out of reach.
        if share < 1 and self.total("successes") and self.ends[0].is_optimal:
            value = max(value, sign * (self.reference.exact or 0.0))
        return value + share * room

    @property
    def is_ranked(self) -> bool:
        """Without a value to reach, no method can be better than another."""
        return self.target is not None and not self.total("unbounded")

    @property
    def gap(self) -> float | None:
        """By how much the best value is worse than the best known."""
        if self.best is None or self.problem.best_known is None:
            return None
        return self.problem.sign * (self.best["f"] - self.problem.best_known.f)

    @property
    def beats_known(self) -> bool:
        return self.problem.best_known is not None and self.target != self.problem.best_known.f

    def total(self, column: str) -> int:
        """The distinct runs that are `feasible`, `unbounded` or `successes`."""
        return self._totals[column]

    @cached_property
    def _totals(self) -> dict[str, int]:
        runs = self.distinct
        return {
            "feasible": int(outcomes.is_feasible(runs).sum()),
            "unbounded": int((runs["status"] == Status.UNBOUNDED.value).sum()),
            "successes": int(outcomes.reaches(runs, self.problem, self.target).sum()),
        }

    @cached_property
    def ends(self) -> list[EndPoint]:
        return end_points(self.distinct, self.problem, self.best)

    @property
    def has_all_ends(self) -> bool:
        return sum(len(end.members) for end in self.ends) == self.total("feasible")

    @cached_property
    def lettered(self) -> dict[str, EndPoint]:
        """The best end point and the local optima; other end points too, if all find room."""
        ends = self.ends
        if len(ends) > _MOST_LETTERS:
            ends = [end for end in ends if end.is_optimal or end is ends[0]][:_MOST_LETTERS]
        return dict(zip(string.ascii_uppercase, ends, strict=False))

    @cached_property
    def letters(self) -> pd.Series:
        """Each run's end point, or an empty text."""
        letters = pd.Series("", index=self.runs.index)
        for letter, end in self.lettered.items():
            letters[self.runs["run_id"].isin(self.runs["run_id"][end.members])] = letter
        return letters

    @cached_property
    def sampled(self) -> pd.DataFrame:
        """The runs whose logs the figures summarize: the same starts for each variant."""
        return self.selection(
            self.most_sampled_starts, max(1, self.most_sampled_starts // self.start_count)
        )

    def selection(self, most_starts: int, most_seeds: int) -> pd.DataFrame:
        """Of the shown variants: an even choice of the starts, each with its first seeds."""
        starts = self.start_numbers[evenly(self.start_count, most_starts)]
        shown = self.runs["variant"].isin([variant.name for variant in self.shown_variants])
        runs = self.runs[shown & self.runs["start_index"].isin(starts)]
        return runs.groupby(["variant", "start_index"], sort=False).head(most_seeds)

    @cached_property
    def featured(self) -> pd.DataFrame:
        """The runs whose paths are drawn: several starts of one variant, or of each variant the
        start that led to most successes."""
        sampled = self.sampled.drop_duplicates(["variant", "start_index"])
        if len(self.shown_variants) == 1:
            return sampled.iloc[evenly(len(sampled), MOST_SERIES)]
        merit = outcomes.reaches(sampled, self.problem, self.target) + 0.01 * outcomes.is_feasible(
            sampled
        )
        start = merit.groupby(sampled["start_index"]).sum().idxmax()
        return sampled[sampled["start_index"] == start]


class Findings:
    def __init__(self, study: Study, tables: Path) -> None:
        self.study, self.tables = study, tables
        rows = by_case(pd.read_parquet(tables / "runs.parquet"))
        # Release 0.1.0 counted no derivatives, and timed a run with its set-up and verdict.
        self.counts_derivatives = bool(rows["cost"].notna().all())
        rows["cost"] = rows["cost"].fillna(rows["evaluations"])
        self.rows, self.runs = rows, outcomes.without_repeats(rows)
        problems = {case.problem.name: case.problem for case in study.cases}
        runs = dict(iter(self.runs.groupby("problem")))
        bounds = {} if study.certify is None else read_bounds(tables)
        optima = better_optima(bounds)
        references = {n: Reference(runs[n], p, optima.get(n)) for n, p in problems.items()}
        self.success = pd.concat(
            outcomes.reaches(runs[name], problem, references[name].target)
            for name, problem in problems.items()
        ).sort_index()
        self.variant_noun = "variant" if any(v.swept for v in study.variants) else "method"
        self.shown_variants = tuple(
            study.variants[index] for index in evenly(len(study.variants), MOST_SERIES)
        )
        summaries = dict(iter(summarize(self.runs, problems, self.success).groupby("problem")))
        groups = min(len(problems), MOST_PROBLEMS) * len(self.shown_variants)
        starts = min(_SAMPLED_STARTS, _SAMPLED_RUNS // groups)
        self.problems = [
            ProblemFindings(
                case,
                runs[name],
                summaries[name],
                references[name],
                self.shown_variants,
                starts,
                bounds.get(name),
            )
            for name, case in zip(problems, study.cases, strict=True)
        ]
        # Each gets one section: a problem, or the cases of a problem whose parameters are swept.
        self.subjects = [list(group) for _, group in itertools.groupby(self.problems, _subject)]
        self.unswept = [found for found, *others in self.subjects if not others]
        self.in_full = len(self.subjects) <= _MOST_PROBLEMS_IN_FULL

    @cached_property
    def ranked_runs(self) -> pd.DataFrame:
        """Those by which methods are compared. Problems that differ only in name count once."""
        names = [found.problem.name for found in self.problems if found.is_ranked]
        runs = self.runs[self.runs["problem"].isin(names)]
        return runs.drop_duplicates(["variant", "run_id"])

    def legend(self, variants: Iterable[str]) -> list[str]:
        """Short names for figures: variants of the only method go by their settings alone."""
        first, *others = self.study.variants
        if not others or any(other.method != first.method for other in others):
            return list(variants)
        return [name.removeprefix(f"{first.method} (").removesuffix(")") for name in variants]

    def looks(self, variants: Iterable[str]) -> list[int]:
        """The number of each one's colour, dashes and marker, the same in all figures.

        A variant that most figures have no room for borrows the look of one that is absent here.
        """
        own = {variant.name: look for look, variant in enumerate(self.shown_variants)}
        names = list(variants)
        spare = iter(sorted(set(range(MOST_SERIES)) - {own.get(name) for name in names}))
        return [own[name] if name in own else next(spare) for name in names]

    def featured_series(self, found: ProblemFindings) -> list[tuple[str, int]]:
        """The name and the look of each featured run: its variant's, or else its start's."""
        runs = found.featured
        if len(self.study.variants) > 1:
            return list(zip(self.legend(runs["variant"]), self.looks(runs["variant"]), strict=True))
        return [(f"start {start:,}", look) for look, start in enumerate(runs["start_index"])]

    def results_file(self, name: str) -> str:
        return f"results/{self.study.name}/{name}"

    @cached_property
    def improvements(self) -> pd.DataFrame:
        return pd.read_parquet(self.tables / "improvements.parquet")

    @cached_property
    def stages(self) -> LogTable:
        return LogTable(read_stages(self.tables, self._signs.keys()))

    @cached_property
    def traces(self) -> LogTable:
        return LogTable(read_traces(self.tables, self._signs))

    @cached_property
    def steps(self) -> LogTable:
        """Of the featured runs, and of the first ones that had to look for an interior start."""
        ids = set()
        for found in self.unswept[:MOST_PROBLEMS]:
            if self.in_full:
                ids.update(self.searched_interior(found)["run_id"])
            if self.in_full or len(found.problem.variables) == 2:
                ids.update(found.featured["run_id"])
        return LogTable(read_steps(self.tables, ids))

    def searched_interior(self, found: ProblemFindings) -> pd.DataFrame:
        """For each method, its first sampled run with a search for an interior start."""
        runs = found.sampled[found.sampled["penalty"].isin(having("penalty", Trait.INTERIOR))]
        searched = [self.traces.of(run)["phase"].eq("interior").any() for run in runs["run_id"]]
        return runs.loc[searched].drop_duplicates("method")

    @cached_property
    def _signs(self) -> dict[str, float]:
        """Of the problem of each sampled run."""
        problems = self.unswept[:MOST_PROBLEMS]
        return {run: found.problem.sign for found in problems for run in found.sampled["run_id"]}


def _subject(found: ProblemFindings) -> object:
    choice = found.case.choice
    if not (choice and choice.swept):
        return found.problem.name
    fixed = {name: value for name, value in choice.values.items() if name not in choice.swept}
    return choice.problem, choice.swept, fixed


def evenly(count: int, most: int) -> np.ndarray:
    """At most `most` of the numbers below `count`, the first and the last among them."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def subject_name(cases: list[ProblemFindings]) -> str:
    choice = cases[0].case.choice
    return choice.problem if choice and len(cases) > 1 else cases[0].problem.name

"""Audits the verdict: is every `optimal` true, and does a solved run get it?

    python benchmarks/verdict_audit.py FOLDER [--starts STARTS.json] [--solvers default slsqp]

Each `optimal` point is attacked with tools that share nothing with the verdict but the problem's
values and derivatives: SLSQP in a small box, from the point and from beside it, and sampling.
"""

import argparse
import json
import statistics
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from optlib.methods.core.result import Result
from optlib.methods.core.solve import solve
from optlib.methods.resolve import resolve_method
from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.evaluate.evaluator import Array, Evaluator
from optlib.problem.model import Point, Problem
from optlib.readers.loading import load_problem
from optlib.verdict.judge import judge
from optlib.verdict.kinks import kinks

FEASIBLE = 1e-6
SOLVED = 1e-4
CLEAR_GAIN = 1e-5  # relative to max(|f|, 1): a tenth of what still counts as solved
BOXES = (1e-3, 1e-2)  # half-widths, relative to max(|x|, 1) and to the width of the bounds
SAMPLES = 100
POLISHES = 3


def violation(functions: Evaluator, x: Array) -> float:
    rows, split = functions.values(x)[1:], functions.n_inequalities
    excess = (rows[:split], np.abs(rows[split:]), functions.lower - x, x - functions.upper)
    return float(np.concatenate(excess).max(initial=0.0))


def polish(functions: Evaluator, start: Array, lower: Array, upper: Array, scale: float) -> Array:
    """SLSQP on the box mapped to the unit cube, so that it takes short steps seriously."""
    width, split = upper - lower, 1 + functions.n_inequalities
    lengths = np.linalg.norm(functions.jacobian(start) * width, axis=1)
    weights = -1 / np.where(lengths > 0, lengths, 1.0)
    weights[0] = 1 / max(lengths[0], CLEAR_GAIN * scale)

    def part(rows: int | slice) -> dict:
        return {
            "fun": lambda u: (weights * functions.values(lower + u * width))[rows],
            "jac": lambda u: (weights[:, None] * functions.jacobian(lower + u * width) * width)[
                rows
            ],
        }

    result = minimize(
        **part(0),
        x0=np.where(width > 0, (start - lower) / width, 0.0),
        method="SLSQP",
        bounds=[(0, 1)] * len(start),
        constraints=[
            {"type": "ineq", **part(slice(1, split))},
            {"type": "eq", **part(slice(split, None))},
        ],
        options={"ftol": 1e-12, "maxiter": 40},
    )
    return np.clip(lower + result.x * width, lower, upper)


def rivals(functions: Evaluator, x: Array, scale: float) -> Iterator[Array]:
    generator = np.random.default_rng(0)
    size = np.minimum(np.maximum(np.abs(x), 1.0), functions.upper - functions.lower)
    for box in BOXES:
        lower = np.clip(x - box * size, functions.lower, functions.upper)
        upper = np.clip(x + box * size, functions.lower, functions.upper)
        samples = generator.uniform(lower, upper, (SAMPLES, len(x)))
        yield from samples
        for start in (np.clip(x, lower, upper), *samples[: POLISHES - 1]):
            yield polish(functions, start, lower, upper, scale)


def objection(problem: Problem, point: Point) -> str:
    """Why the point is not a local optimum, or nothing."""
    functions, x = evaluator(problem), np.array(point)
    if not (own := violation(functions, x)) <= FEASIBLE:
        return f"infeasible by {own:.3g}"
    return better_point(problem, point, CLEAR_GAIN)


def better_point(problem: Problem, point: Point, share: float) -> str:
    """A nearby point that is as feasible and better by this share of max(|f|, 1), or nothing."""
    functions, x = evaluator(problem), np.array(point)
    f, own = functions.values(x)[0], violation(functions, x)
    scale = max(abs(f), 1.0)
    for rival in rivals(functions, x, scale):
        gain = f - functions.values(rival)[0]
        if gain > share * scale and violation(functions, rival) <= max(own, 1e-9):
            return f"a point {np.abs(rival - x).max():.2g} away is better by {gain:.3g}"
    return ""


def is_solved(problem: Problem, result: Result) -> bool:
    if problem.best_known is None or result.f is None or (result.violation or 0) > FEASIBLE:
        return False
    best = problem.best_known.f
    return problem.sign * (result.f - best) <= SOLVED * (abs(best) if abs(best) > 1e-3 else 1)


def audit(solver: str, cases: list[tuple[Problem, list[Point]]]) -> int:
    """Prints the findings for one solver, and returns the number of false verdicts."""
    settings = resolve_method({} if solver == "default" else {"solver": solver})
    counts: Counter[str] = Counter()
    missed: Counter[str] = Counter()
    shares = []
    for problem, starts in cases:
        for index, start in enumerate(starts, 1):
            began = time.process_time()
            result = solve(problem, start, settings, log_iterations=False)
            ended = time.process_time()
            counts["runs"] += 1
            if result.x is not None and result.status == "optimal":
                counts["optimal"] += 1
                judge(problem, result.x)
                shares.append((time.process_time() - ended) / (ended - began))
                if reason := objection(problem, result.x):
                    counts["false"] += 1
                    print(f"FALSE: {solver} on {problem.name} from start {index}: {reason}")
            if is_solved(problem, result) and not kinks(problem).calls:
                counts["solved"] += 1
                missed[problem.name] += result.status != "optimal"
    granted = counts["solved"] - missed.total()
    print(
        f"{solver}: {counts['runs']} runs, {counts['optimal']} optimal, {counts['false']} false; "
        f"{granted} of {counts['solved']} solved runs on smooth problems are optimal "
        f"({granted / max(counts['solved'], 1):.1%}); "
        f"the verdict takes a median {statistics.median(shares or [0]):.0%} of a run's CPU time"
    )
    if missed.total():
        print("  solved, not optimal:", ", ".join(f"{k} ({n})" for k, n in (+missed).items()))
    return counts["false"]


def main() -> int:
    parser = argparse.ArgumentParser(description="Audit the verdict on a folder of problems.")
    parser.add_argument("folder", type=Path, help="searched for *.yaml, subfolders too")
    parser.add_argument(
        "--starts", type=Path, help="{name: [points]}; default: FOLDER/*starts.json"
    )
    parser.add_argument("--solvers", nargs="+", default=["default", "slsqp", "ipopt"])
    arguments = parser.parse_args()
    starts: dict[str, list[list[float]]] = {}
    for file in [arguments.starts] if arguments.starts else arguments.folder.glob("*starts.json"):
        starts |= json.loads(file.read_text(encoding="utf-8"))
    problems = [load_problem(path) for path in sorted(arguments.folder.rglob("*.yaml"))]
    cases = [(p, [tuple(x) for x in starts.get(p.name, [p.default_start])]) for p in problems]
    warnings.simplefilter("ignore")
    return int(sum(audit(solver, cases) for solver in arguments.solvers) > 0)


if __name__ == "__main__":
    raise SystemExit(main())

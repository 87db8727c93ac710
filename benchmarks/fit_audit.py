"""Audits the verdict on least-squares fits, whose minima lie in long, flat valleys.

    python -m benchmarks.fit_audit FOLDER [--perturbed 3] [--solvers default ipopt]

FOLDER has a problem file for each fit, and `certified.csv` with the columns name, start1 and start2
and a row for each parameter. An `optimal` is false if SciPy's least_squares descends from it.
"""

import argparse
import csv
import os
import warnings
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import casadi
import numpy as np
from scipy.optimize import least_squares

from optlib.methods.core.solve import solve
from optlib.methods.resolve import resolve_method
from optlib.problem import expression as tree
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.graph import graph, symbolic
from optlib.problem.model import Point, Problem
from optlib.readers.loading import load_problem

CLEAR_GAIN = 1e-4  # of the sum of squares
ROUNDING = 1e-20  # a smaller gain is in the last digits of data of size 1
SPREAD = 0.4  # of the logarithm of a perturbed start's coordinates


@per_problem
def _residuals(problem: Problem) -> tuple[casadi.Function, casadi.Function]:
    """The residuals and their Jacobian."""
    known = graph(problem)
    squares = [term for term in tree.parts_of(problem.objective) if isinstance(term, tree.Power)]
    residuals = casadi.vcat([symbolic(square.base, known.names) for square in squares])
    jacobian = casadi.jacobian(residuals, known.x)
    return casadi.Function("r", [known.x], [residuals]), casadi.Function("j", [known.x], [jacobian])


def descent(problem: Problem, x: Point) -> str:
    """How least_squares improves on the point, or nothing."""
    residuals, jacobian = _residuals(problem)
    f = float(casadi.sumsqr(residuals(x)))
    for scale in (1.0, "jac"):
        found = least_squares(
            lambda y: residuals(y).full().ravel(),
            x,
            lambda y: np.nan_to_num(jacobian(y).full()),
            x_scale=scale,
            **dict.fromkeys(("ftol", "xtol", "gtol"), 1e-15),
        )
        if f - 2 * found.cost > CLEAR_GAIN * f + ROUNDING:
            return f"least_squares goes from {f:.6g} to {2 * found.cost:.6g}"
    return ""


def starts_of(rows: list[dict[str, str]], perturbed: int) -> list[Point]:
    official = np.array([[float(row[key]) for row in rows] for key in ("start1", "start2")])
    moved = np.repeat(official, perturbed, axis=0)
    moved *= np.exp(SPREAD * np.random.default_rng(0).normal(size=moved.shape))
    return [tuple(start) for start in np.vstack([official, moved]).tolist()]


def audit(solver: str, cases: list[tuple[Problem, list[Point]]]) -> int:
    """Prints the findings for one solver, and returns the number of false verdicts."""
    method = resolve_method({} if solver == "default" else {"solver": solver})
    counts: Counter[str] = Counter()
    for problem, starts in cases:
        assert problem.best_known
        for number, start in enumerate(starts, 1):
            result = solve(problem, start, method, log_iterations=False)
            is_optimal, best = result.status == "optimal", problem.best_known.f
            is_solved = result.f is not None and result.f - best <= CLEAR_GAIN * best + ROUNDING
            counts.update(runs=1, optimal=is_optimal, solved=is_solved)
            counts["granted"] += is_solved and is_optimal
            if result.x and is_optimal and (fault := descent(problem, result.x)):
                counts["false"] += 1
                print(f"FALSE: {solver} on {problem.name} from start {number}: {fault}")
    print(
        f"{solver}: {counts['runs']} runs, {counts['optimal']} optimal, {counts['false']} false; "
        f"{counts['granted']} of {counts['solved']} runs at the certified value are optimal"
    )
    return counts["false"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--perturbed", type=int, default=3, help="further runs around each start")
    parser.add_argument("--solvers", nargs="+", default=["default", "slsqp", "ipopt"])
    arguments = parser.parse_args()
    with (arguments.folder / "certified.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    cases = [
        (p, starts_of([row for row in rows if row["name"] == p.name], arguments.perturbed))
        for p in map(load_problem, sorted(arguments.folder.glob("*.yaml")))
    ]
    warnings.simplefilter("ignore")
    return int(sum(audit(solver, cases) for solver in arguments.solvers) > 0)


if __name__ == "__main__":
    raise SystemExit(main())

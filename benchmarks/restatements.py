"""Whether claims stay true, and how many are still made, when a problem is written in other units.

    python -m benchmarks.restatements FOLDER... [--each 4] [--solvers default ipopt] [--certify 2]

Each problem is restated at random: a variable, a constraint or the objective times 1e-12 to 1e12,
a variable shifted by up to 1e9, abs(x) as sqrt(x^2), or a limit on x as a limit on log(x). Every
claim about the restated problem is then checked on the original one, as in verdict_audit.py.
Exits with 1 if a claim is false.
"""

import argparse
import math
import os
import random
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from benchmarks.verdict_audit import better_point
from optlib.bounds.certificate import Certificate
from optlib.bounds.certify import certify
from optlib.methods.core.result import Result
from optlib.methods.core.solve import solve
from optlib.methods.resolve import resolve_method
from optlib.problem import expression as tree
from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.model import Constraint, Point, Problem, Variable
from optlib.readers.loading import load_problem

# A claim is false if it is off by this share. The original's own tolerances are a little smaller.
CLEARLY_VIOLATED, CLEARLY_WORSE = 1e-5, 2e-4


@dataclass(frozen=True)
class Restated:
    problem: Problem
    how: str
    original_point: Callable[[Point], Point] = lambda x: x
    objective_factor: float = 1.0


def _times(factor: float, formula: tree.Expression) -> tree.Expression:
    return tree.Product(tree.Number(factor), (("*", formula),))


def _factor(generator: random.Random) -> float:
    return 10.0 ** (generator.choice((-1, 1)) * generator.randint(3, 12))


def _changed_variable(
    problem: Problem, generator: random.Random, factor: float, shift: float
) -> Restated | None:
    """One continuous variable x gives way to factor * x + shift."""
    continuous = [i for i, v in enumerate(problem.variables) if not v.is_discrete]
    if not continuous:
        return None
    old = problem.variables[index := generator.choice(continuous)]
    name = tree.Name(old.name)
    stand_in: tree.Expression = tree.Product(name, (("/", tree.Number(factor)),))
    if shift:
        stand_in = tree.Sum(name, (("-", tree.Number(shift)),))

    def substituted(node: tree.Expression) -> tree.Expression:
        return stand_in if node == name else tree.with_parts(node, substituted)

    def with_entry(items: tuple, entry: object) -> tuple:
        return (*items[:index], entry, *items[index + 1 :])

    new = Variable(old.name, factor * old.lower + shift, factor * old.upper + shift)
    start = problem.default_start
    return Restated(
        replace(
            problem.with_formulas(substituted),
            variables=with_entry(problem.variables, new),
            start=with_entry(start, factor * start[index] + shift),
        ),
        f"{old.name} + {shift:g}" if shift else f"{old.name} times {factor:g}",
        lambda x: with_entry(x, (x[index] - shift) / factor),
    )


def scaled_variable(problem: Problem, generator: random.Random) -> Restated | None:
    return _changed_variable(problem, generator, _factor(generator), 0.0)


def shifted_variable(problem: Problem, generator: random.Random) -> Restated | None:
    return _changed_variable(problem, generator, 1.0, 10.0 ** generator.randint(3, 9))


def scaled_constraint(problem: Problem, generator: random.Random) -> Restated | None:
    if not problem.constraints:
        return None
    chosen, factor = generator.choice(problem.constraints), _factor(generator)
    scaled = replace(chosen, sides=tuple(_times(factor, side) for side in chosen.sides))
    constraints = tuple(scaled if c is chosen else c for c in problem.constraints)
    return Restated(replace(problem, constraints=constraints), f"{chosen.name} times {factor:g}")


def scaled_objective(problem: Problem, generator: random.Random) -> Restated | None:
    factor = _factor(generator)
    scaled = replace(problem, objective=_times(factor, problem.objective))
    return Restated(scaled, f"the objective times {factor:g}", objective_factor=factor)


def abs_as_root(problem: Problem, generator: random.Random) -> Restated | None:
    def rewritten(node: tree.Expression) -> tree.Expression:
        node = tree.with_parts(node, rewritten)
        if isinstance(node, tree.Call) and node.function == "abs":
            return tree.Call("sqrt", (tree.Power(node.arguments[0], tree.Number(2.0)),))
        return node

    changed = problem.with_formulas(rewritten)
    is_same = list(changed.formulas) == list(problem.formulas)
    return None if is_same else Restated(changed, "abs(x) as sqrt(x^2)")


def limits_on_logarithm(problem: Problem, generator: random.Random) -> Restated | None:
    positive = [v for v in problem.variables if 0 < v.lower < v.upper and not v.is_discrete]
    if not positive:
        return None
    old = generator.choice(positive)
    logarithm = tree.Call("log", (tree.Name(old.name),))
    limits = [Constraint("from", ">=", (logarithm, tree.Number(math.log(old.lower))))]
    if old.upper < math.inf:
        limits.append(Constraint("to", "<=", (logarithm, tree.Number(math.log(old.upper)))))
    changed = replace(
        problem,
        variables=tuple(Variable(old.name, 0.0) if v is old else v for v in problem.variables),
        constraints=(*problem.constraints, *limits),
        start=problem.default_start,
    )
    return Restated(changed, f"the bounds of {old.name} as limits on its logarithm")


KINDS = (
    *(scaled_variable, shifted_variable, scaled_constraint, scaled_objective),
    *(abs_as_root, limits_on_logarithm),
)


def restatements(problem: Problem, seed: int) -> dict[str, Restated]:
    """One of each kind that applies. They are not told the best known value."""
    generator = random.Random(f"{problem.name} {seed}")
    hidden = replace(problem, best_known=None, compact=None, document=None)
    return {kind.__name__: found for kind in KINDS if (found := kind(hidden, generator))}


def clear_violation(problem: Problem, point: Point) -> str:
    """Of a constraint or bound, against its change over a step of each variable's magnitude."""
    functions, x = evaluator(problem), np.array(point)
    rows, split, steps = functions.values(x)[1:], functions.n_inequalities, np.maximum(abs(x), 1)
    excess = np.concatenate([rows[:split], abs(rows[split:])])
    changes = np.nan_to_num(abs(functions.jacobian(x)[1:]), posinf=0) @ steps
    outside = np.maximum(functions.lower - x, x - functions.upper) / steps
    worst = np.concatenate([excess / np.maximum(changes, 1), outside]).max()
    return "" if worst <= CLEARLY_VIOLATED else f"it violates a limit by {worst:.2g} of its size"


def false_status(original: Problem, restated: Restated, result: Result) -> str:
    """Why a run's `feasible` or `optimal` is false, or nothing."""
    if result.x is None or result.status not in ("feasible", "optimal"):
        return "called unbounded" if result.status == "unbounded" else ""
    x = restated.original_point(result.x)
    is_optimal = result.status == "optimal"
    return clear_violation(original, x) or (
        better_point(original, x, CLEARLY_WORSE) if is_optimal else ""
    )


def false_certificate(original: Problem, restated: Restated, found: Certificate) -> str:
    """Why a certificate contradicts the original's best known value, or nothing."""
    assert original.best_known
    if found.result == "infeasible":
        return "called infeasible"
    if found.x and (fault := clear_violation(original, restated.original_point(found.x))):
        return fault
    best = original.best_known.f
    room = CLEARLY_WORSE * (abs(best) if abs(best) > 1e-3 else 1.0)
    if found.bound is None:
        return ""
    bound = found.bound / restated.objective_factor
    if original.sign * (bound - best) > room:
        return f"the bound {bound:.8g} is past {best:.8g}"
    f = (found.f or 0.0) / restated.objective_factor
    is_worse = found.result == "global" and original.sign * (f - best) > room
    return f"{f:.8g} is called global, but {best:.8g} is known" if is_worse else ""


def _answer(original: Problem, restated: Restated, tool: str, seconds: float) -> tuple[bool, str]:
    """Whether the tool settles the problem, and what is false in its answer."""
    problem = restated.problem
    if tool == "certify":
        found = certify(problem, seconds)
        return found.result == "global", false_certificate(original, restated, found)
    settings = {"max_seconds": 5} | ({} if tool == "default" else {"solver": tool})
    result = solve(problem, problem.default_start, resolve_method(settings), False)
    return result.status == "optimal", false_status(original, restated, result)


def measure(problems: list[Problem], tool: str, each: int, seconds: float) -> int:
    """Prints the shares that stay settled, and returns the number of false claims."""
    counts: Counter[tuple[str, str]] = Counter()
    false = tried = 0
    for problem in problems:
        if problem.has_discrete_variables and tool not in ("default", "certify"):
            continue
        as_written = Restated(replace(problem, best_known=None), "as written")
        was_settled, _ = _answer(problem, as_written, tool, seconds)
        for seed in range(each):
            for kind, restated in restatements(problem, seed).items():
                is_settled, fault = _answer(problem, restated, tool, seconds)
                tried += 1
                counts[kind, "before"] += was_settled
                counts[kind, "after"] += was_settled and is_settled
                if fault:
                    false += 1
                    print(f"FALSE: {tool} on {problem.name}, {restated.how}: {fault}", flush=True)
    print(f"{tool}: {tried} restatements, {false} false claims. Settled before, and still:")
    for kind in (kind.__name__ for kind in KINDS):
        if before := counts[kind, "before"]:
            after = counts[kind, "after"]
            print(f"  {kind.replace('_', ' '):20} {after:4} of {before:4} ({after / before:.0%})")
    return false


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+", help="searched for *.yaml")
    parser.add_argument("--each", type=int, default=1, help="restatements of each kind")
    parser.add_argument("--solvers", nargs="*", default=["default", "ipopt", "slsqp"])
    parser.add_argument("--certify", type=float, default=0.0, help="also, with so many seconds")
    arguments = parser.parse_args()
    files = [file for folder in arguments.folders for file in sorted(folder.rglob("*.yaml"))]
    problems = [problem for problem in map(load_problem, files) if problem.best_known]
    warnings.simplefilter("ignore")
    tools = [*arguments.solvers, *["certify"] * bool(arguments.certify)]
    return int(sum(measure(problems, t, arguments.each, arguments.certify) for t in tools) > 0)


if __name__ == "__main__":
    raise SystemExit(main())

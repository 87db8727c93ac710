"""`optlib certify`: is the best point that can be found the global optimum?"""

import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optlib.bounds.certificate import DEFAULT_SECONDS, Certificate
from optlib.cli.assignments import ParamOption, assignments
from optlib.cli.labels import variable_labels
from optlib.cli.output import (
    JsonOption,
    WorkdirOption,
    number,
    print_json,
    say,
    users_prints_to_stderr,
    warn,
)

if TYPE_CHECKING:
    from optlib.problem.model import Problem

_MOST_LISTED = 100


def certify(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="A file or a name.")],
    seconds: Annotated[float, typer.Option(metavar="S", help="The time limit.")] = DEFAULT_SECONDS,
    parameters: ParamOption = None,
    workdir: WorkdirOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Bound a problem's global optimum, and say whether the best point found reaches it.

    Exits with 1 unless it does.
    """
    began = time.monotonic()
    from optlib.api.certifying import read_seconds
    from optlib.bounds import certify as bounds
    from optlib.readers.loading import load_problem

    limit = read_seconds(seconds)
    with users_prints_to_stderr():
        given = assignments(parameters, "--param", "N=20")
        loaded = load_problem(problem, workdir.resolve(), given)
        for note in loaded.notes:
            warn(f"note: {note}")
        found = bounds.certify(loaded, limit - (time.monotonic() - began))
    if as_json:
        print_json(asdict(found))
    else:
        say(f"{loaded.title or loaded.name}\n")
        _print_certificate(loaded, found)
    if found.result != "global":
        raise typer.Exit(1)


def _print_certificate(problem: "Problem", found: Certificate) -> None:
    lines = [("result", f"{found.result}: {_meaning(found)}")]
    if found.reason:
        lines.append(("reason", found.reason))
    if found.conflict:
        more = len(found.conflict) - _MOST_LISTED
        listed = ", ".join(found.conflict[:_MOST_LISTED]) + f" and {more:,} more" * (more > 0)
        lines.append(("conflict", f"{listed}, within the variables' bounds"))
    if found.bound is not None:
        side = "below" if problem.sense == "minimize" else "above"
        lines.append(("bound", f"{number(found.bound, 10)}: no feasible point lies {side} this"))
    if found.x is not None:
        lines.append(("f", number(found.f, 10)))
        names = variable_labels(problem, ("result", "reason", "conflict", "bound", "f"))
        lines += [(name, number(x, 10)) for name, x in zip(names, found.x, strict=True)]
        if (more := len(found.x) - _MOST_LISTED) > 0:
            lines[-more:] = [("...", f"{more:,} more variables, which --json gives")]
    width = max(len(label) for label, _ in lines)
    for label, text in lines:
        say(f"{label:{width}}  {text}")
    if found.by == "convexity":
        say("\nThe problem is convex, so a local optimum is global. That was checked in")
        say("floating-point arithmetic: it is evidence, not a proof.")
    elif found.by:
        source = "SCIP" if found.by == "scip" else "interval arithmetic"
        say(f"\nThis is floating-point evidence from {source}, not a proof.")


def _meaning(found: Certificate) -> str:
    if found.result == "global":
        return "this is the global optimum, to the success tolerance"
    if found.result == "infeasible":
        return "no feasible point exists"
    if found.bound is not None and found.f is not None:
        gap = number(abs(found.f - found.bound), 4)
        return f"the global optimum is better than f by at most {gap}"
    return "no feasible point was found" if found.f is None else "a better point may exist"

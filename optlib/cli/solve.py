"""`optlib solve`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optlib.cli.assignments import ParamOption, assignments
from optlib.cli.heartbeat import heartbeat
from optlib.cli.labels import variable_labels
from optlib.cli.output import (
    JsonOption,
    WorkdirOption,
    counted,
    number,
    point,
    print_json,
    print_table,
    say,
    users_prints_to_stderr,
    warn,
)
from optlib.files.spelling import normalize

if TYPE_CHECKING:
    from optlib.methods.core.result import Iteration, Result
    from optlib.problem.model import Problem

_MOST_COORDINATE_COLUMNS = 4
_MOST_LISTED, _MOST_OPTIMA = 100, 10
_JSON_FIELDS = (
    *("status", "x", "f", "violation", "kkt_residual", "multipliers", "violated", "reason"),
    *("stop_reason", "evaluations", "extrapolated"),
    *("gradient_evaluations", "hessian_evaluations", "cost", "restart_count"),
)
_VERDICT_LABELS = ("status", "reason", "f", "violation", "multipliers", "extrapolated", "stopped")
_MEANINGS = {
    "optimal": "a local optimum",
    "feasible": "but not shown to be optimal",
    "infeasible": "not a solution",
    "unbounded": "the objective improves without limit at feasible points",
    "failed": "no point could be evaluated",
}


def solve(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="A file or a name.")],
    start: Annotated[
        str | None, typer.Option(metavar="X1,X2,...", help="Default: the problem's own.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A method setting; see `optlib list`."),
    ] = None,
    parameters: ParamOption = None,
    show: Annotated[
        bool, typer.Option("--show", help="First print the problem as it was understood.")
    ] = False,
    workdir: WorkdirOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Solve one problem from one start, and print the stages."""
    from optlib.api.solving import solve_as_given
    from optlib.cli.advice import advice
    from optlib.methods.resolve import resolve_method
    from optlib.problem.printing import statement_lines
    from optlib.readers.loading import load_problem

    with users_prints_to_stderr(), heartbeat() as on_start:
        loaded = load_problem(
            problem, workdir.resolve(), assignments(parameters, "--param", "N=20")
        )
        for note in loaded.notes:
            warn(f"note: {note}")
        given = assignments(settings, "--set", "r0=10")
        first, result = solve_as_given(
            loaded,
            start,
            given,
            workdir.resolve(),
            log_iterations=_is_global(given),
            on_start=on_start,
        )
    statement = [*statement_lines(loaded), *loaded.tables_read] if show else []
    if as_json:
        document = {name: getattr(result, name) for name in _JSON_FIELDS}
        document["stages"] = [stage._asdict() for stage in result.stages]
        print_json(document | ({"problem": statement} if show else {}))
    else:
        say("\n".join(statement) if show else loaded.title or loaded.name)
        say(f"from {point(first)}\n" if len(first) <= _MOST_LISTED else "")
        _print_stages(loaded, result)
        _print_optima(loaded, result)
        _print_verdict(loaded, result)
        for line in advice(
            problem, loaded, result, resolve_method(given, workdir.resolve()).settings
        ):
            say(line)
    if result.status not in ("optimal", "feasible"):
        raise typer.Exit(1)


def _print_stages(problem: "Problem", result: "Result") -> None:
    if not result.stages:
        return
    weight = "weight" if any(variable.name == "r" for variable in problem.variables) else "r"
    before, after = ["stage", weight], ["f", "penalized", "change", "violation"]
    names = _coordinate_headers(problem, [*before, *after])
    header = [*before, *names, *after]
    rows = (
        [
            *(str(stage.stage), number(stage.r, 4)),
            *map(number, [*stage.x[: len(names)], stage.f, stage.penalized]),
            *(number(stage.change, 3), number(stage.violation, 3)),
        ]
        for stage in result.stages
    )
    print_table(header, rows, align=">" * len(header))
    say()


def _coordinate_headers(problem: "Problem", others: Sequence[str]) -> list[str]:
    names = variable_labels(problem, others)
    return names if len(names) <= _MOST_COORDINATE_COLUMNS else []


def _is_global(settings: Mapping[str, object]) -> bool:
    return any(normalize(f"{k} {v}") == "search_global" for k, v in settings.items())


def _counted_violation(problem: "Problem", row: "Iteration") -> float:
    """0 at a feasible point."""
    from optlib.verdict.judge import judge_by_values

    is_violated = row.violation and (not row.x or judge_by_values(problem, row.x).violated)
    return row.violation or 0.0 if is_violated else 0.0


def _print_optima(problem: "Problem", result: "Result") -> None:
    """Of a global search, whose log has a row for each distinct end of a local solve."""
    ends = [row for row in result.iterations if row.f is not None]
    ends.sort(key=lambda row: (_counted_violation(problem, row), problem.sign * (row.f or 0.0)))
    if not ends:
        return
    after = ["f", "violation", "evaluations"]
    names = _coordinate_headers(problem, after)
    header = ["found by", *names, *after]
    rows = (
        [
            *(str(row.move), *map(number, [*row.x[: len(names)], row.f])),
            *(number(row.violation, 3), f"{row.evaluations:,}"),
        ]
        for row in ends[:_MOST_OPTIMA]
    )
    print_table(header, rows, align="<" + ">" * (len(header) - 1))
    say(f"and {len(ends) - _MOST_OPTIMA:,} more\n" if len(ends) > _MOST_OPTIMA else "")


def _some(texts: Sequence[str]) -> str:
    more = len(texts) - _MOST_LISTED
    return ", ".join(texts[:_MOST_LISTED]) + f" and {more:,} more" * (more > 0)


def _print_verdict(problem: "Problem", result: "Result") -> None:
    lines = [("status", f"{result.status}: {_MEANINGS[result.status]}")]
    lines += [("reason", result.reason)] * bool(result.reason)
    if result.x is not None:
        lines.append(("f", number(result.f, 10)))
        names = variable_labels(problem, _VERDICT_LABELS)
        lines += [(name, number(x, 10)) for name, x in zip(names, result.x, strict=True)]
        if (more := len(result.x) - _MOST_LISTED) > 0:
            lines[-more:] = [("...", f"{more:,} more variables, which --json gives")]
        violated = f" ({_some(result.violated)})" if result.violated else ""
        lines.append(("violation", number(result.violation, 3) + violated))
    if result.status == "optimal" and result.multipliers:
        pairs = zip(problem.constraints, result.multipliers, strict=True)
        lines.append(("multipliers", _some([f"{c.name}: {number(m, 7)}" for c, m in pairs])))
    if result.extrapolated:
        lines.append(("extrapolated", point(result.extrapolated, 10)))
    derivatives = {"gradient": result.gradient_evaluations, "Hessian": result.hessian_evaluations}
    work = [counted(result.evaluations, "evaluation")]
    work += [counted(count, kind) for kind, count in derivatives.items() if count]
    lines.append(("stopped", ", ".join([result.stop_reason, *work])))
    width = max(len(label) for label, _ in lines)
    for label, text in lines:
        say(f"{label:{width}}  {text}")

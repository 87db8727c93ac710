"""Problems, results and verdicts as HTML, for notebooks."""

from collections.abc import Sequence
from html import escape
from typing import Any

from optlib.api.results import StudyResults
from optlib.bounds.certificate import Certificate
from optlib.methods.core.result import Result
from optlib.problem.model import Problem
from optlib.verdict.status import Verdict

_MOST_NUMBERS, _MOST_STAGES, _MOST_ROWS = 12, 30, 60
_OF_A_VERDICT = ("status", "f", "violation", "violated", "kkt_residual", "multipliers")
_OF_A_CERTIFICATE = ("result", "bound", "f", "x", "conflict", "reason", "by")
_OF_A_RUN = ("stop_reason", "evaluations", "gradient_evaluations", "hessian_evaluations", "cost")
_OF_A_STAGE = ("stage", "r", "x", "f", "penalized", "violation", "evaluations")
_OF_A_STUDY = (
    "problem",
    "case",
    "variant",
    "runs",
    "feasible",
    "successes",
    "best",
    "median",
    "std",
    "mean_cost",
)


def as_html(thing: object) -> str:
    if isinstance(thing, Problem):
        from optlib.report.notebook import statement_as_html

        return statement_as_html(thing)
    if isinstance(thing, StudyResults):
        summary = thing.summary
        shown = summary[[name for name in _OF_A_STUDY if name in summary]]
        table = shown.to_html(
            index=False, na_rep="–", max_rows=_MOST_ROWS, float_format="{:.8g}".format
        )
        return f"<p><b>{escape(thing.folder.name)}</b></p>{table}"
    if isinstance(thing, Verdict):
        return _facts(thing, (*_OF_A_VERDICT, *["reason"] * bool(thing.reason)))
    if isinstance(thing, Certificate):
        return _facts(thing, [name for name in _OF_A_CERTIFICATE if getattr(thing, name) != ""])
    assert isinstance(thing, Result)
    names = ("status", *["reason"] * bool(thing.reason), "x", *_OF_A_VERDICT[1:], *_OF_A_RUN)
    return _facts(thing, names) + _stages(thing)


def _facts(thing: object, names: Sequence[str]) -> str:
    known = {name: value for name in names if (value := getattr(thing, name)) not in (None, ())}
    rows = (
        f'<tr><th>{name}</th><td style="text-align: left">{_text(value)}</td></tr>'
        for name, value in known.items()
    )
    return f"<table>{''.join(rows)}</table>"


def _stages(result: Result) -> str:
    stages = result.stages[-_MOST_STAGES:]
    if not stages:
        return ""
    header = "".join(f"<th>{name}</th>" for name in _OF_A_STAGE)
    rows = (
        "".join(f"<td>{_text(getattr(stage, name))}</td>" for name in _OF_A_STAGE)
        for stage in stages
    )
    return f"<table><tr>{header}</tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_text, value[:_MOST_NUMBERS])) + ", …" * (len(value) > _MOST_NUMBERS)
    if isinstance(value, float):
        return f"{value:.8g}"
    return "–" if value is None else escape(str(value))

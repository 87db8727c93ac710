"""`optlib run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from optlib.cli.output import (
    JsonOption,
    WorkdirOption,
    counted,
    print_json,
    say,
    users_prints_to_stderr,
    warn,
)

if TYPE_CHECKING:
    from optlib.pipeline.plan import Plan
    from optlib.pipeline.run import FinishedStudy

_PASSED_ON = "snakemake arguments"


class RunCommand(TyperCommand):
    """Keeps what follows `--` apart from the studies, as the parser would not."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        split = args.index("--") if "--" in args else len(args)
        ctx.meta[_PASSED_ON] = args[split + 1 :]
        return super().parse_args(ctx, args[:split])


def _core_count(text: str) -> int:
    if text != "all" and not (text.isdecimal() and int(text) > 0):
        raise typer.BadParameter("give a whole number from 1, or 'all'")
    return 0 if text == "all" else int(text)


def run(
    context: typer.Context,
    studies: Annotated[
        list[str] | None,
        typer.Argument(metavar="STUDY", help="Files or names. Default: all of studies/."),
    ] = None,
    cores: Annotated[
        int | None, typer.Option(parser=_core_count, metavar="N", help="Default: all.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say how many runs would be computed, and why.")
    ] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write the tables only.")] = False,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Solve the stored runs that failed again.")
    ] = False,
    recompute: Annotated[
        list[str] | None,
        typer.Option(metavar="METHOD", help="Solve this method's runs again. May be repeated."),
    ] = None,
    open_report: Annotated[bool, typer.Option("--open", help="Open the HTML report.")] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Renew the reports, and a live page, at each edit.")
    ] = False,
    profile: Annotated[
        str, typer.Option(metavar="NAME", help="local, slurm, or a Snakemake profile's folder.")
    ] = "local",
    batch_size: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Runs per job. Default: by their cost.")
    ] = None,
    allow_code: Annotated[
        bool, typer.Option("--allow-code", help="Let a restored archive's Python code run.")
    ] = False,
    workdir: WorkdirOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Solve what is new in studies, and write tables and reports.

    Arguments after `--` go to Snakemake.
    """
    from optlib.cli.progress import progress
    from optlib.cli.studies import load_with_notes, print_study
    from optlib.errors import InputError
    from optlib.files.trust import trust
    from optlib.pipeline.run import RunOptions, plan_for, run_studies
    from optlib.store.project import Project

    if open_report and no_report:
        raise InputError("--open needs the report that --no-report leaves out", "Drop one of them.")
    for flag, is_given in {
        "--dry-run": dry_run,
        "--json": as_json,
        "--no-report": no_report,
    }.items():
        if watch and is_given:
            cause = f"--watch keeps renewing the reports, so it does not go with {flag}"
            raise InputError(cause, "Drop one of them.")
    project = Project.open(workdir)
    if allow_code:
        trust(project.root)
    passed_on = context.meta[_PASSED_ON]
    options = RunOptions(
        cores, not no_report, profile, batch_size, passed_on, retry_failed, recompute or ()
    )
    if watch:
        from optlib.cli.watch import watch_studies

        watch_studies(project, studies or [], options, open_report)
        return
    loaded = load_with_notes(project, studies or [])
    if dry_run:
        _print_plan(plan_for(project, loaded, options), as_json)
        return
    with progress() as observer:
        finished = run_studies(project, loaded, options, observer)
    if as_json:
        print_json(_as_json(finished))
    else:
        for study in finished:
            print_study(study)
    if open_report:
        _open([study.reports[0] for study in finished])


def _as_json(finished: list["FinishedStudy"]) -> dict[str, object]:
    return {
        "computed": sum(study.computed for study in finished),
        "reused": sum(study.reused for study in finished),
        "reports": [file for study in finished for file in study.reports],
        "studies": [
            {
                "study": study.name,
                "version": study.version,
                "computed": study.computed,
                "reused": study.reused,
                "feasible": sum(figures["feasible"] for figures in study.figures),
                "failed": study.failed,
                "results": study.results,
            }
            for study in finished
        ],
    }


def _print_plan(plan: "Plan", as_json: bool) -> None:
    from optlib.pipeline.reasons import reasons
    from optlib.pipeline.usage_notes import usage_by_group, usage_notes

    for study in plan.studies:
        usages = usage_by_group(study.groups, study.snapshot["log"], plan.index)
        for note in usage_notes(study.study.name, usages):
            warn(f"note: {note}")
    if as_json:
        studies = [
            {
                "study": study.study.name,
                "computed": study.computed,
                "reused": study.runs - study.computed,
                "reasons": reasons(plan, study),
                "writes_tables": study.needs_tables,
                "writes_report": study.needs_report,
            }
            for study in plan.studies
        ]
        totals = {"computed": plan.computed, "reused": plan.reused, "reports": []}
        print_json({**totals, "dry_run": True, "studies": studies})
        return
    for study in plan.studies:
        reused = study.runs - study.computed
        say(f"{study.study.name}: would compute {counted(study.computed, 'run')}, reuse {reused:,}")
        for reason, count in reasons(plan, study).most_common():
            say(f"  {counted(count, 'run')}: {reason}")
        outputs = ["tables"] * study.needs_tables + ["report"] * study.needs_report
        if study.is_reworded:
            say("  only words have changed: would keep this version, with the present tables")
        if outputs:
            say(f"  would write the {' and the '.join(outputs)}")
        elif not study.is_reworded:
            say("  up to date")


def _open(pages: list[Path]) -> None:
    import webbrowser

    for page in pages:
        with users_prints_to_stderr():
            if not webbrowser.open(page.as_uri()):
                warn(f"No browser was found. Open {page} yourself.")

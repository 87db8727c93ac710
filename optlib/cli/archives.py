"""`optlib archive`, `verify` and `restore`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optlib.cli.output import (
    JsonOption,
    WorkdirOption,
    counted,
    print_json,
    say,
    users_prints_to_stderr,
    warn,
)
from optlib.version import __version__

if TYPE_CHECKING:
    from optlib.pipeline.verify import Verification

_DEFAULT_MAX_MB = 1000
_MOST_FAULTS_SHOWN = 50

_ArchiveArgument = Annotated[Path, typer.Argument(metavar="FILE.zip")]
_AllowCodeOption = Annotated[
    bool, typer.Option("--allow-code", help="Let the archive's Python code run.")
]
_MaxSizeOption = Annotated[
    int, typer.Option("--max-size", min=1, metavar="MB", help="The most that may be unpacked.")
]


def archive(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A file or a name.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE.zip", help="Default: STUDY.zip.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
    workdir: WorkdirOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Pack a study with its inputs, results and reports into a zip.

    A study that is not up to date is run first.
    """
    from optlib.cli.progress import progress
    from optlib.pipeline.archiving import archive_study
    from optlib.pipeline.discovery import load_studies
    from optlib.store.project import Project

    project = Project.open(workdir)
    with users_prints_to_stderr():
        (loaded,) = load_studies(project, [study])
    with progress() as observer:
        version, file = archive_study(project, loaded, output, force, observer)
    size = file.stat().st_size
    if as_json:
        print_json({"archive": file.resolve(), "version": str(version), "bytes": size})
    else:
        say(f"Archived {version} in {file} ({size / 1e6:.1f} MB).")


def verify(
    file: _ArchiveArgument,
    rerun: Annotated[bool, typer.Option("--rerun", help="Also solve every run again.")] = False,
    tolerance: Annotated[
        float, typer.Option(min=0, help="Of --rerun, on f and x: relative, or absolute below 1.")
    ] = 1e-6,
    allow_code: _AllowCodeOption = False,
    max_size: _MaxSizeOption = _DEFAULT_MAX_MB,
    as_json: JsonOption = False,
) -> None:
    """Check an archive's files, and judge each of its points again."""
    from optlib.pipeline.verify import Verification, verify_archive
    from optlib.store.archive.packing import DamagedArchive, unpacked

    files = 0
    try:
        with unpacked(file, max_size * 10**6) as contents, users_prints_to_stderr():
            files = contents.files
            _tell(contents.notes)
            findings = verify_archive(contents, allow_code, tolerance if rerun else None)
    except DamagedArchive as error:
        findings = Verification(error.faults)
    if as_json:
        stated = {"tolerance": tolerance} if rerun else {}
        summary = {"ok": not findings.faults, "files": files, "verified_by": __version__}
        print_json(summary | asdict(findings) | stated)
    elif findings.faults:
        say(f"FAILED: {file}")
        _say_some(findings.faults)
    else:
        _say_sound(file, files, findings, tolerance if rerun else None)
    if findings.faults:
        raise typer.Exit(1)


def _tell(notes: list[str]) -> None:
    for note in notes:
        warn(f"note: {note}")


def _say_sound(file: Path, files: int, findings: "Verification", tolerance: float | None) -> None:
    differs = bool(findings.differences)
    say(f"{'Intact, with differences' if differs else 'OK'}: {file}")
    say(f"  {counted(files, 'file')} unchanged")
    same = "values" if differs else "verdicts"
    say(f"  {counted(findings.judged, 'point')} judged again, with the same {same}")
    if findings.not_judged:
        say(f"  {counted(findings.not_judged, 'point')} NOT judged: that needs --allow-code")
    if tolerance is not None:
        equal = "" if differs else f", equal to {tolerance:g}"
        say(f"  {counted(findings.solved_again, 'run')} solved again{equal}")
    if differs:
        say(
            f"optlib {findings.made_by} made this archive, and this is optlib {__version__}. "
            "Their verdicts or methods differ here:"
        )
        _say_some(findings.differences)
        say(f"To reproduce these exactly, verify it with optlib {findings.made_by}.")


def _say_some(lines: list[str]) -> None:
    for line in lines[:_MOST_FAULTS_SHOWN]:
        say(f"  {line}")
    if len(lines) > _MOST_FAULTS_SHOWN:
        say(f"  and {len(lines) - _MOST_FAULTS_SHOWN:,} more; --json lists all")


def restore(
    file: _ArchiveArgument,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    allow_code: _AllowCodeOption = False,
    max_size: _MaxSizeOption = _DEFAULT_MAX_MB,
    as_json: JsonOption = False,
) -> None:
    """Unpack an archive as a working project."""
    from optlib.store.archive import packing

    try:
        with packing.unpacked(file, max_size * 10**6) as contents:
            packing.restore(contents, folder, allow_code)
            _tell(contents.notes)
            study, code = contents.record["snapshot"]["name"], contents.code_files
    except packing.DamagedArchive as error:
        warn(f"error: {error}")
        raise typer.Exit(1) from error
    if as_json:
        print_json({"folder": folder.resolve(), "study": study, "code": code})
        return
    say(f"Restored '{study}' in {folder}.")
    if code and not allow_code:
        say(f"Its code will not run until you use `optlib run --allow-code`: {', '.join(code)}")

"""A kept version's input files, written out so that its problems can be loaded again."""

from contextlib import suppress
from pathlib import Path

from optlib.errors import InputError
from optlib.files.paths import is_file
from optlib.files.trust import MARKER, distrust
from optlib.pipeline.usage_notes import usage_by_group
from optlib.store.archive.packing import copy_files, write_files
from optlib.store.disk import inside
from optlib.store.history.snapshot import groups_of, thaw_problem
from optlib.store.history.versions import Record, input_files
from optlib.store.project import Project
from optlib.store.runs.index import RunIndex


def write_inputs(project: Project, record: Record, folder: Path) -> Project:
    """Writes them into `folder`. Returns the project in whose folder their code is to run.

    Code that opens "data.csv" must get this version's file. But it may also open files that the
    history lacks, which only `project` has.
    """
    snapshot, inputs, copy = record["snapshot"], input_files(record), Project(folder)
    write_files(folder, inputs, record.get("executables", ()))
    if (project.root / MARKER).exists():
        distrust(folder)
    coded = [case["problem"] for case in snapshot["cases"] if case["problem"]["code"]]
    others = inputs.keys() - {snapshot["file"]}
    if not coded or all(_is_unchanged(project.root / name, inputs[name]) for name in others):
        return project
    usages = usage_by_group(groups_of(snapshot), snapshot["log"], RunIndex(project))
    for name in {name for _, usage in usages for name in usage.files_in_project} - inputs.keys():
        with suppress(InputError, OSError):
            copy_files(project.root, [name], folder)
    try:
        with copy.as_working_folder():
            for entry in coded:
                thaw_problem(entry, lambda name: inside(folder, name))
    except InputError:
        return project
    return copy


def _is_unchanged(file: Path, content: bytes) -> bool:
    return is_file(file) and file.read_bytes() == content

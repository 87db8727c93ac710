"""Writing and reading the Parquet files of the store's parts."""

import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast

import pyarrow as pa
import pyarrow.parquet as pq

from optlib.isolation.tracking.usage import Usage, merged
from optlib.methods.core.result import Iteration, Stage, StopReason
from optlib.store.disk import checksums, files_under, scratch_folder, write_json
from optlib.store.project import STORE_FORMAT, Project
from optlib.store.runs.columns import SCHEMAS
from optlib.store.runs.index import MANIFEST, Part, StoredGroup, latest_generation
from optlib.store.runs.rows import RunRow, RunRows
from optlib.verdict.status import Status

# Readers skip whole row groups by run_id, and hold one group in memory at a time.
_ROWS_PER_GROUP = 50_000
_MARKS: tuple[Literal["failed", "unsound"], ...] = ("failed", "unsound")


class PartWriter:
    """Collects finished runs, and stores them as one part at each `flush`."""

    def __init__(self, project: Project, name: str, has_iterations: bool, generation: int) -> None:
        self._project, self._name = project, name
        self._has_iterations, self._generation = has_iterations, generation
        self._finished: dict[str, RunRows] = {}
        self._groups: dict[str, StoredGroup] = {}
        self._usages: dict[str, dict[int, Usage]] = {}
        self.numbers_held = 0

    def add(self, group: str, run: str, rows: RunRows) -> None:
        self._finished[run] = rows
        row, stages, iterations = RunRow._make(rows[0]), rows[1], rows[2]
        entry = self._groups.setdefault(group, StoredGroup(runs=[], seconds_per_run=0.0))
        entry["runs"].append(run)
        entry["seconds_per_run"] += (row.seconds - entry["seconds_per_run"]) / len(entry["runs"])
        if row.status == Status.FAILED:
            entry.setdefault("failed", []).append(run)
        if row.stop_reason.startswith(StopReason.MACHINE_ERROR):
            entry.setdefault("unsound", []).append(run)
        lines = 1 + len(stages) + len(iterations)
        self.numbers_held += lines * (10 + len(row.x or ())) + 2 * len(row.improvement_costs)

    def note_usage(self, group: str, worker: int, usage: Usage) -> None:
        """A worker's later word replaces its earlier: an input may turn out to be its own file."""
        self._usages.setdefault(group, {})[worker] = usage

    def flush(self) -> None:
        if not self._finished:
            return
        finished = self._finished.items()
        tables = {
            "runs": _table("runs", RunRow._fields, {run: [rows[0]] for run, rows in finished}),
            "stages": _table("stages", Stage._fields, {run: rows[1] for run, rows in finished}),
            "iterations": _table(
                "iterations", Iteration._fields, {run: rows[2] for run, rows in finished}
            ),
        }
        groups = {
            key: _with_usage(entry, self._usages.get(key, {}).values())
            for key, entry in self._groups.items()
        }
        label = _Label(self._name, self._has_iterations, self._generation, groups)
        _write_part(self._project, label, {kind: [table] for kind, table in tables.items()})
        self._finished, self._groups, self._usages, self.numbers_held = {}, {}, {}, 0


class _Label(NamedTuple):
    name: str
    has_iterations: bool
    generation: int
    groups: Mapping[str, StoredGroup]


def _with_usage(entry: StoredGroup, usages: Iterable[Usage]) -> StoredGroup:
    return cast(StoredGroup, {**entry, **merged(usages).as_json()})


def _table(kind: str, fields: Sequence[str], by_run: Mapping[str, Sequence[Any]]) -> pa.Table:
    runs = [run for run, rows in by_run.items() for _ in rows]
    lines = [row for rows in by_run.values() for row in rows]
    columns = {name: list(map(itemgetter(index), lines)) for index, name in enumerate(fields)}
    return pa.Table.from_pydict({"run_id": runs, **columns}, schema=SCHEMAS[kind])


def copy_runs(selection: Mapping[Part, set[str]], has_iterations: bool, to: Project) -> None:
    """Store the selected runs as one new part."""
    groups: dict[str, StoredGroup] = {}
    for part, wanted in selection.items():
        for key, old in part.groups.items():
            if runs := [run for run in old["runs"] if run in wanted]:
                new = groups.setdefault(
                    key, StoredGroup(runs=[], seconds_per_run=old["seconds_per_run"])
                )
                new["runs"] += runs
                for mark in _MARKS:
                    if marked := [run for run in old.get(mark, []) if run in wanted]:
                        new.setdefault(mark, []).extend(marked)
                groups[key] = _with_usage(new, map(Usage.from_json, (new, old)))
    tables = {
        kind: read_rows(selection if has_iterations or kind != "iterations" else {}, kind)
        for kind in SCHEMAS
    }
    _write_part(to, _Label("copy", has_iterations, latest_generation(selection), groups), tables)


def read_rows(selection: Mapping[Part, set[str]], kind: str) -> Iterator[pa.Table]:
    """The selected runs' rows, a piece at a time."""
    import pyarrow.compute as pc

    for part, wanted in selection.items():
        keys = None if wanted == part.runs else pa.array(list(wanted), pa.string())
        with pq.ParquetFile(part.folder / f"{kind}.parquet") as file:
            for index in range(file.num_row_groups):
                rows = _completed(file.read_row_group(index, use_threads=False), SCHEMAS[kind])
                yield rows if keys is None else rows.filter(pc.is_in(rows["run_id"], keys))


def _completed(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    """What an earlier format did not record is null."""
    for field in list(schema)[rows.num_columns :]:
        rows = rows.append_column(field, pa.nulls(rows.num_rows, field.type))
    return rows.cast(schema)


def write_rows(path: Path, schema: pa.Schema, pieces: Iterable[pa.Table]) -> None:
    # Coordinates hardly ever repeat, so a dictionary of them only costs time.
    repeating = [field.name for field in schema if not pa.types.is_nested(field.type)]
    repeating = [name for name in repeating if not pa.types.is_floating(schema.field(name).type)]
    with pq.ParquetWriter(path, schema, compression="zstd", use_dictionary=repeating) as writer:
        for piece in pieces:
            if piece.num_rows:
                writer.write_table(piece, row_group_size=_ROWS_PER_GROUP)


def _write_part(project: Project, label: _Label, tables: Mapping[str, Iterable[pa.Table]]) -> None:
    with scratch_folder(project.work) as folder:
        for kind, pieces in tables.items():
            write_rows(folder / f"{kind}.parquet", SCHEMAS[kind], pieces)
        manifest = {
            "format": STORE_FORMAT,
            "has_iterations": label.has_iterations,
            "generation": label.generation,
            "checksums": checksums(folder, files_under(folder)),
            "groups": label.groups,
        }
        write_json(folder / MANIFEST, manifest)
        project.parts.mkdir(parents=True, exist_ok=True)
        folder.rename(project.parts / f"{label.name}-{uuid.uuid4().hex[:8]}")

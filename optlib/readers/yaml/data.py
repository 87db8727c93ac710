"""The `data` section: tables whose columns, or whole contents, become arrays."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from optlib.files.node import Node
from optlib.files.paths import absolute, is_file, user_path
from optlib.files.spelling import loose_name, quoted
from optlib.problem.model import DataFile
from optlib.readers.formula.names import FUNCTIONS, KEYWORDS, plain_name
from optlib.readers.formula.symbols import NAME, plain_symbols
from optlib.readers.yaml.variables import new_name

if TYPE_CHECKING:
    from optlib.files.data_tables import DataTable

_WORD = re.compile(rf"(\bfor\s+)?(?<![\d.](?=[eE][-+\d]))({NAME})(\s*\()?")
_EXAMPLE = "Write 'data: table.csv' for its columns, or 'data: {A: table.csv}' for a matrix."


@dataclass(slots=True)
class Numbers(Node):
    """An array from a table. A node for each of its numbers would cost more than reading it."""

    flat: Sequence[float] = ()  # with the last index running fastest
    shape: tuple[int, ...] = ()


@dataclass
class Data:
    entries: dict[str, Node] = field(default_factory=dict)  # as if they stood under `let`
    files: list[DataFile] = field(default_factory=list)
    tables: "list[DataTable]" = field(default_factory=list)  # with their labels, and matched
    notes: list[str] = field(default_factory=list)


def read_data(
    section: Node, formulas: Iterable[Node], declared: Collection[str], base: Path
) -> Data:
    """Only the columns that `formulas` name are read, so the others may hold anything."""
    data = Data()
    if not section.items():
        return data
    from optlib.files.data_tables import read_columns, read_matrix  # most problems have no data
    from optlib.files.table_labels import matched

    known = set(map(loose_name, declared))
    wanted = [word for word in words_in(formulas) if loose_name(word) not in known]
    tables, matrix_names = [], []
    for item in section.items():
        if not isinstance(item.value, dict):
            tables.append(read_columns(_file(item, base, data), wanted, list(declared)))
            matrix_names.append("")
            _add_columns(tables[-1], item, declared, data)
            continue
        for written, node in item.value.items():
            name = new_name(written, node, declared, data.entries)
            data.entries[name] = node
            if not isinstance(node.value, list):
                tables.append(read_matrix(_file(node, base, data)))
                matrix_names.append(name)
    data.tables = matched(tables)
    for table, matrix_name in zip(data.tables, matrix_names, strict=True):
        data.notes += table.notes
        arrays = {name: [column] for name, column in zip(table.names, table.columns, strict=False)}
        for name, columns in ({matrix_name: table.columns} if matrix_name else arrays).items():
            data.entries[name] = _array(columns, data.entries[name])
    return data


def _add_columns(table: "DataTable", node: Node, declared: Collection[str], data: Data) -> None:
    """Takes their names. Their numbers follow once all tables are matched."""
    for name in (heading for heading in table.headings if heading in declared):
        data.notes.append(
            f"The column {name} of {node.value} is not used: the problem declares {name}."
        )
    for name in table.names:
        if name in data.entries:
            raise node.error(f"two tables have a column for '{name}'", "Rename one of the columns.")
        data.entries[name] = node


def _array(columns: list[list[float]], source: Node) -> Numbers:
    """A single row or column is a vector."""
    numbers = list(chain.from_iterable(zip(*columns, strict=True)))
    sides = len(columns[0]), len(columns)
    shape = (len(numbers),) if 1 in sides else sides
    return Numbers(None, source.location, key=source.key, flat=numbers, shape=shape)


def _file(node: Node, base: Path, data: Data) -> Path:
    if not isinstance(node.value, str):
        raise node.error("the name of a table is expected here", _EXAMPLE)
    text = node.value.strip()
    path = user_path(text, base)
    if not is_file(path):
        raise node.error(f"there is no file {quoted(text)}", f"Paths start from {base.absolute()}.")
    data.files.append(DataFile(text, absolute(path)))
    return path


def words_in(formulas: Iterable[Node]) -> list[str]:
    """The names in them, apart from functions, keywords and indices."""
    words: dict[str, None] = {}
    for text in (text for node in formulas for text in _texts(node)):
        found = [
            (index, plain_name(word), call)
            for index, word, call in _WORD.findall(plain_symbols(text))
        ]
        indices = {word for index, word, _ in found if index}
        for _, word, is_called in found:
            is_built_in = word in KEYWORDS or (is_called and word.lower() in (*FUNCTIONS, "if"))
            if not is_built_in and word not in indices:
                words[word] = None
    return list(words)


def _texts(node: Node) -> Iterator[str]:
    if isinstance(node.value, str):
        yield node.value
    elif isinstance(node.value, dict):
        for key, item in node.value.items():
            yield from re.findall(r"\[(.*)\]", key)
            yield from _texts(item)
    else:
        for item in node.items():
            yield from _texts(item)

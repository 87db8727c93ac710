"""Reads from a command line which program it starts, and which files it may use."""

import os
import re
import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_SHELLS = ("sh", "bash", "dash", "zsh", "cmd")
_SCRIPTS = (".py", ".sh", ".m", ".r", ".jl", ".pl", ".rb", ".js", ".bat", ".ps1")
_ASSIGNMENT = re.compile(r"\w+=")
_OPTION = re.compile(r"^-*\w[\w-]*=")
_NUMBER = re.compile(r"[-+]?\d*\.\d+(e[-+]?\d+)?")  # a point may have thousands
_SEPARATORS = ("&&", "||", ";", "|", "&", "(", ")")


class Command(NamedTuple):
    program: str  # its name alone
    code: list[Path]  # the program and its scripts, where they may be the user's
    arguments: list[Path]  # each other word, as if it named a file


def commands_in(line: str | Sequence[object], folder: Path, root: Path) -> list[Command]:
    """`line` is a text for the shell, or a list of words. It runs in `folder`."""
    words = _split(line) if isinstance(line, str) else [os.fsdecode(word) for word in line]  # type: ignore[arg-type]
    if len(words) > 2 and Path(words[0]).stem in _SHELLS and words[1] in ("-c", "/c"):
        return commands_in(" ".join(words[2:]), folder, root)
    parts: list[list[str]] = [[]]
    for word in words:
        if isinstance(line, str) and word in _SEPARATORS:
            parts.append([])
        elif parts[-1] or not _ASSIGNMENT.match(word):
            parts[-1].append(word)
    commands = []
    for program, *arguments in filter(None, parts):
        if program == "cd" and arguments:
            folder /= arguments[0]
            continue
        values = (_OPTION.sub("", word) for word in arguments)
        paths = [_path(folder, value) for value in values if not _NUMBER.fullmatch(value)]
        scripts = [path for path in paths if path.suffix.lower() in _SCRIPTS]
        commands.append(
            Command(
                Path(program).name,
                [*_executable(program, folder, root), *scripts],
                [path for path in paths if path not in scripts],
            )
        )
    return commands


def _split(line: str) -> list[str]:
    lexer = shlex.shlex(line, posix=os.name == "posix", punctuation_chars=True)
    lexer.whitespace_split = True
    try:
        return [word.strip('"') for word in lexer]
    except ValueError:  # a quote that is not closed
        return line.split()


def _executable(program: str, folder: Path, root: Path) -> list[Path]:
    """One that PATH leads to belongs to the machine, unless it lies in the project."""
    if Path(program).name != program:
        return [_path(folder, program)]
    found = shutil.which(program)
    return [path for path in [_path(folder, found or "")] if found and path.is_relative_to(root)]


def _path(folder: Path, word: str) -> Path:
    return Path(os.path.normpath(folder / word))

"""References to users' Python code."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class CodeReference:
    """`file.py:name`, with the file's path made absolute."""

    file: Path
    name: str

    def __str__(self) -> str:
        return f"{self.file.name}:{self.name}"

"""What runs have used besides what their keys cover."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

# In place of a checksum.
ABSENT = "absent"  # the code looked for the file in vain
CHANGED = "changed"  # it changed during the runs, so no present state matches them
UNTRACKED = "untracked"  # a listing of both inputs and files that the runs wrote
# In place of a variable's name.
WHOLE_ENVIRONMENT = "*"


@dataclass(frozen=True)
class Usage:
    """Paths start from the project folder. The fields' names are keys of stored manifests."""

    reads: Mapping[str, str] = field(default_factory=dict)  # each file's SHA-256
    listings: Mapping[str, str] = field(default_factory=dict)  # a digest of each pattern's matches
    # The rest are names only. A variable's value or a program's arguments may be secret.
    environment: tuple[str, ...] = ()
    programs: tuple[str, ...] = ()
    compiled: tuple[str, ...] = ()  # libraries that can open files without Python
    shared_files: tuple[str, ...] = ()  # that another job wrote at the same time
    unrepeatable: tuple[str, ...] = ()  # what gave two values at one point: "the objective"

    @property
    def files(self) -> list[str]:
        """Those that were read."""
        return sorted(name for name, checksum in self.reads.items() if checksum != ABSENT)

    @property
    def files_in_project(self) -> list[str]:
        return [name for name in self.files if not Path(name).is_absolute()]

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value}

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> "Usage":
        stored = {f.name: entry[f.name] for f in fields(cls) if f.name in entry}
        given: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()
        }
        return cls(**given)


def merged(usages: Iterable[Usage]) -> Usage:
    """The usage of all these runs together. A file that they saw in two states has changed."""
    together: dict[str, Any] = {}
    for usage in usages:
        for kind, found in vars(usage).items():
            if isinstance(found, tuple):
                together[kind] = tuple(sorted({*together.get(kind, ()), *found}))
                continue
            states = together.setdefault(kind, {})
            for name, state in found.items():
                if states.setdefault(name, state) != state:
                    states[name] = UNTRACKED if UNTRACKED in (state, states[name]) else CHANGED
    return Usage(**together)

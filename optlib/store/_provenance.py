"""Where a study's numbers came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Provenance:
    version: str  # digest of the study's inputs, code and libraries
    created: str  # ISO 8601, UTC: when this version was first run
    command: str  # reproduces the report from the project folder
    platform: str
    software: dict[str, str]  # optlib, Python and libraries, with their versions
    git_commit: str | None  # ends in "-dirty" if there were uncommitted changes
    inputs: dict[str, str]  # SHA-256 of each input file

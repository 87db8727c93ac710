"""The versions of installed libraries."""

import functools
from collections.abc import Iterable
from importlib import metadata

from optlib.files.importer import own_search_path

NUMERIC_LIBRARIES = ("casadi", "numpy", "scipy")


def versions(distributions: Iterable[str]) -> dict[str, str]:
    found = {name: version_of(name) for name in distributions}
    if missing := [name for name, version in found.items() if version is None]:
        raise metadata.PackageNotFoundError(missing[0])
    return {name: str(version) for name, version in found.items()}


def versions_behind(module: str, folder: str | None = None) -> dict[str, str]:
    """Returns those of the distributions that provide a top-level module."""
    names = _providers(folder).get(module, [])
    return {name: version for name in names if (version := version_of(name, folder))}


@functools.cache
def version_of(distribution: str, folder: str | None = None) -> str | None:
    """Without a `folder`, in Python's own environment, whatever users' files add to `sys.path`."""
    path = [folder] if folder else own_search_path()
    return next((d.version for d in metadata.distributions(name=distribution, path=path)), None)


@functools.cache
def _providers(folder: str | None) -> dict[str, list[str]]:
    if folder is None:
        return dict(metadata.packages_distributions())
    providers: dict[str, list[str]] = {}
    for distribution in metadata.distributions(path=[folder]):
        declared = (distribution.read_text("top_level.txt") or "").split()
        for top in declared or {f.parts[0].partition(".")[0] for f in distribution.files or ()}:
            providers.setdefault(top, []).append(distribution.name)
    return providers

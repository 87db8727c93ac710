"""What the user must know of the things that their code uses besides its listed files."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence

from optlib.isolation.tracking.usage import UNTRACKED, WHOLE_ENVIRONMENT, Usage, merged
from optlib.store.history.snapshot import Group
from optlib.store.runs.index import RunIndex

_MOST_NAMED = 5

Usages = list[tuple[Group, Usage]]


def usage_by_group(groups: Iterable[Group], log: str, index: RunIndex) -> Usages:
    """Returns it for the stored runs of each group that has code of the user's."""
    return [
        (group, index.usage(group.key, group.runs, log == "iterations"))
        for group in groups
        if group.variant["code"] or group.case["problem"]["code"]
    ]


def usage_notes(study: str, usages: Usages, index: RunIndex | None = None) -> list[str]:
    """With an `index` from after the runs, they also tell of files that changed meanwhile."""
    return [f"{study}: {note}" for note in _notes(usages, index)]


def _notes(usages: Usages, index: RunIndex | None) -> Iterator[str]:
    usage = merged(usage for _, usage in usages)

    def recompute(is_affected: Callable[[Usage], object]) -> str:
        labels = dict.fromkeys(g.variant["method"] for g, found in usages if is_affected(found))
        return " ".join(f"--recompute {shlex.quote(label)}" for label in labels)

    if index and (changed := {name for _, u in usages for name in index.changed_inputs(u)}):
        yield (
            f"{some(sorted(changed))} changed while the runs were being made, so the results are "
            "out of date. Run again. If your code changes it, let it work on a copy."
        )
    if usage.files:
        yield (
            f"its code reads {some(usage.files)}, which no DATA_FILES lists. A change there "
            "computes the runs again, but the history does not keep the old ones until you list it."
        )
    if unseen := _unseen_reads(usage):
        yield (
            f"its code {' and '.join(unseen)}. optlib cannot see every file and environment "
            "variable that is read that way. List such files in DATA_FILES, or after a change "
            f"run with {recompute(_unseen_reads)}."
        )
    if usage.environment:
        yield (
            f"its code reads {environment_in_words(usage)}. optlib keeps no such value, and so "
            "cannot tell whether the stored runs had today's. After a change, run with "
            f"{recompute(lambda found: found.environment)}."
        )
    if usage.shared_files:
        yield (
            f"two workers wrote {some(usage.shared_files)} at the same time, so a value may "
            "belong to another run's point. Give each call a folder of its own, as with "
            "tempfile.TemporaryDirectory, or run with --cores 1. Either solves these runs again."
        )
    problems = dict.fromkeys(
        f"{what} of {group.case['problem']['name']}"
        for group, found in usages
        for what in found.unrepeatable
        if not found.shared_files
    )
    if problems:
        yield (
            f"{some(list(problems))} gave two different values at one point, so derivatives and "
            "verdicts cannot be trusted. Seed its random numbers in each call, and let it keep "
            "nothing between calls. If it works in files with fixed names, run with --cores 1 "
            f"{recompute(lambda found: found.unrepeatable)}."
        )


def _unseen_reads(usage: Usage) -> list[str]:
    mixed = [pattern for pattern, state in usage.listings.items() if state == UNTRACKED]
    ways = {
        "starts {}": usage.programs,
        "uses {}": usage.compiled,
        "lists {} among files that it writes itself": mixed,
    }
    return [way.format(some(names)) for way, names in ways.items() if names]


def environment_in_words(usage: Usage) -> str:
    names = [name for name in usage.environment if name != WHOLE_ENVIRONMENT]
    named = f"the environment variable{'s' * (len(names) > 1)} {', '.join(names)}"
    whole = "a copy of the environment"
    return " and ".join([named] * bool(names) + [whole] * (WHOLE_ENVIRONMENT in usage.environment))


def some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)

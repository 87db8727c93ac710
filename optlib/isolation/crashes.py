"""Says how a worker died."""

import re
import signal
from pathlib import Path

from optlib.isolation.places import is_installed

_FRAME = re.compile(r'^  File "(.+)", line (\d+) in ', re.MULTILINE)
# The signals by which a person, a scheduler or the lack of memory ends a process.
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGXFSZ")


def was_killed(exit_code: int) -> bool:
    return any(-exit_code == getattr(signal, name, None) for name in _FROM_OUTSIDE)


def describe_death(exit_code: int, traceback: str) -> str:
    """`traceback` is what faulthandler wrote. Files go without folders: a stored run may move."""
    if exit_code >= 0:
        return f"the process exited with status {exit_code}"
    name = next((s.name for s in signal.Signals if s == -exit_code), f"signal {-exit_code}")
    if was_killed(exit_code):
        return f"the process was killed by {name}" + ", perhaps for lack of memory" * (
            name == "SIGKILL"
        )
    cause = f"{name}, {(signal.strsignal(-exit_code) or 'unknown').lower()}"
    for file, line in _FRAME.findall(traceback):
        if not (file.startswith("<") or is_installed(file)):
            return f"{cause} ({Path(file).name}, line {line})"
    return cause

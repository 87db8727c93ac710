"""Edits, runs and signals at random moments: python -m benchmarks.soak [--accidents N] [--seed S]

After every accident, no process may be left and no user's file may be gone. At intervals, and at
the end, a plain run must give the same tables as a run in a fresh folder, times aside.
"""

import argparse
import os
import random
import shutil
import signal
import subprocess
import sys
import time
import uuid
from collections import Counter
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil

_RUN = [sys.executable, "-P", "-m", "optlib", "run", "--cores", "2"]
_MARK = "OPTLIB_SOAK"
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGKILL)
_TARGETS = ("optlib", "its group", "every process", "one child")
_ACCIDENTS_PER_COMPARISON = 20
_SECONDS_TO_END = 60

_PROBLEM = """\
variables: {{x: [-5, 5], y: [-5, 5]}}
minimize: 100*(y - x^2)^2 + (1 - x)^2
subject_to: [x^2 + y^2 <= {limit}]
"""
_STUDY = """\
title: Soak {title}
problems: [valley.yaml]
starts: {{sample: halton, count: {starts}}}
methods:
  default: {{}}
  ipopt: {{solver: ipopt}}
  crashing: {{solver: 'crashing.py:solve'}}
"""
_PLUG_IN = """\
import ctypes, os, subprocess

def solve(problem, x0):
    subprocess.Popen(["sleep", "600"])  # a simulation that is never waited for
    if x0[0] > 4:
        ctypes.string_at(0)
    if x0[0] < -4:
        os.abort()
    return x0 / {divisor}
"""


class Soak:
    def __init__(self, folder: Path, seed: int) -> None:
        self.project, self._clean = folder / "project", folder / "clean"
        self._chance = random.Random(seed)
        self._mark = uuid.uuid4().hex
        self._state = {"limit": 1, "title": 0, "starts": 0, "divisor": 2}
        self._users_texts: list[str] = []
        self.tally: Counter[str] = Counter()

    def accident(self) -> None:
        chance = self._chance
        self._edit()
        self._leave_a_users_file()
        wants_report = chance.random() < 0.3
        process = self._start(self.project, [] if wants_report else ["--no-report"])
        phase = chance.choice(
            ["start", "solve", "solve", "solve", "tables", *["report"] * 3 * wants_report]
        )
        while process.poll() is None and phase != "start" and not self._has_job(phase):
            time.sleep(0.02)
        time.sleep(chance.uniform(0, 3 if phase in ("start", "report") else 1.5))
        if chance.random() < 0.15:
            self._edit()
        number, target = chance.choice(_SIGNALS), chance.choice(_TARGETS)
        if process.poll() is None:
            self.tally.update(["accidents", number.name, target, f"during {phase}"])
            self._send(process, number, target)
        process.wait(_SECONDS_TO_END + 120)
        self._require_order(f"{number.name} to {target} during {phase}")

    def compare(self) -> None:
        shutil.rmtree(self._clean, ignore_errors=True)
        shutil.copytree(self.project / "studies", self._clean / "studies")
        for folder, arguments in ((self.project, []), (self._clean, ["--no-report"])):
            if self._start(folder, arguments).wait():
                raise SystemExit(f"a plain run failed:\n{self._output.read_text()}")
        for name in ("runs", "stages", "iterations", "summary"):
            ours, clean = (
                pd.read_parquet(folder / "results" / "soak" / f"{name}.parquet")
                for folder in (self.project, self._clean)
            )
            kept = [column for column in clean if not column.endswith("seconds")]
            pd.testing.assert_frame_equal(ours[kept], clean[kept], check_exact=True)
            if name == "runs":
                self.tally["runs compared"] += len(ours)
                self.tally["crashes compared"] += ours.stop_reason.str.startswith("crashed").sum()
        self._require_order("a plain run")
        self._state |= {"limit": self._state["limit"] + 1, "starts": 0}  # new runs from here on

    @property
    def _output(self) -> Path:
        return self.project.parent / "output.txt"

    def _edit(self) -> None:
        state = self._state
        state["starts"] += 15
        state["title"] += 1
        if self._chance.random() < 0.2:
            state["divisor"] = 5 - state["divisor"]
        (self.project / "studies").mkdir(parents=True, exist_ok=True)
        for name, text in {
            "valley.yaml": _PROBLEM,
            "soak.yaml": _STUDY,
            "crashing.py": _PLUG_IN,
        }.items():
            new = self.project / name
            new.write_text(text.format(**state))
            new.replace(self.project / "studies" / name)

    def _leave_a_users_file(self) -> None:
        """A new file, or an addition to one of optlib's."""
        own = [f"reports/soak/figures/mine-{len(self._users_texts)}.svg", "results/soak/notes.txt"]
        name = self._chance.choice([*own, "reports/soak/report.html", "results/soak/runs.csv"])
        self._users_texts.append(f"written by the user {uuid.uuid4().hex}")
        (self.project / name).parent.mkdir(parents=True, exist_ok=True)
        with (self.project / name).open("a") as file:
            file.write(self._users_texts[-1])

    def _start(self, folder: Path, arguments: list[str]) -> subprocess.Popen[bytes]:
        with self._output.open("wb") as output:
            return subprocess.Popen(
                [*_RUN, *arguments],
                cwd=folder,
                env=os.environ | {_MARK: self._mark},
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def _processes(self) -> list[psutil.Process]:
        """All that this soak has started, however they were orphaned."""
        found = psutil.process_iter(["environ", "cmdline"])
        return [p for p in found if (p.info["environ"] or {}).get(_MARK) == self._mark]

    def _has_job(self, kind: str) -> bool:
        return any(
            ["optlib.pipeline.job", kind] == (p.info["cmdline"] or [])[3:5]
            for p in self._processes()
        )

    def _send(self, process: subprocess.Popen[bytes], number: int, target: str) -> None:
        children = [p.pid for p in self._processes() if p.pid != process.pid]
        pids = {
            "optlib": [process.pid],
            "its group": [-process.pid],
            "every process": [*children, process.pid],
            "one child": [self._chance.choice(self._ours(children) or [process.pid])],
        }[target]
        while pids:
            for pid in pids:
                with suppress(ProcessLookupError):
                    os.kill(pid, number)
            # A process that began after the list was made has nobody left to end it.
            is_total = target == "every process" and number == signal.SIGKILL
            pids = [p.pid for p in self._processes()] if is_total else []

    def _ours(self, pids: list[int]) -> list[int]:
        """Without the plug-in's many simulations."""
        return [
            p.pid for p in self._processes() if p.pid in pids and p.info["cmdline"][:1] != ["sleep"]
        ]

    def _require_order(self, after: str) -> None:
        deadline = time.monotonic() + _SECONDS_TO_END
        while left := self._processes():
            if time.monotonic() > deadline:
                raise SystemExit(
                    f"after {after}, these are left: {[p.info['cmdline'] for p in left]}"
                )
            time.sleep(0.05)
        files = [
            f
            for f in self.project.glob("re*/soak/**/*")
            if f.suffix in (".svg", ".txt", ".html", ".csv")
        ]
        contents = [file.read_bytes() for file in files]
        for text in self._users_texts:
            if not any(text.encode() in content for content in contents):
                raise SystemExit(f"after {after}, the text '{text}' is gone")


def soak(folder: Path, accidents: int, seed: int) -> Counter[str]:
    """A run that ends before its signal comes is not counted."""
    trial = Soak(folder, seed)
    while (done := trial.tally["accidents"]) < accidents:
        goal = min(done + _ACCIDENTS_PER_COMPARISON, accidents)
        while trial.tally["accidents"] < goal:
            trial.accident()
        trial.compare()
        print(f"{goal} accidents: the tables equal a clean run's", flush=True)
    return trial.tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accidents", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        tally = soak(Path(scratch), arguments.accidents, arguments.seed)
    print(", ".join(f"{name}: {count}" for name, count in sorted(tally.items())))


if __name__ == "__main__":
    main()

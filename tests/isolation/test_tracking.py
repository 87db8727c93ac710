"""What the tracker makes of the things that a user's code does. Each case gets its own process."""

import hashlib
import json
import os
import subprocess
import sys
import textwrap
import time
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optlib.isolation.tracking.commands import commands_in
from optlib.isolation.tracking.listings import digest_of, matches
from optlib.isolation.tracking.repeats import RepeatCheck
from optlib.isolation.tracking.shared_files import SharedFiles
from optlib.isolation.tracking.usage import ABSENT, CHANGED, UNTRACKED, Usage, merged

# `edit` stands for the user's editor: it writes through C, of which the tracker hears nothing.
SCRIPT = """\
import ctypes, glob, json, os, shutil, sqlite3, subprocess, sys, tempfile
from pathlib import Path
from optlib.isolation.tracking.tracker import Tracker
{imports}
libc = ctypes.CDLL(None)
def edit(name, text):
    file = libc.creat(name.encode(), 0o644)
    libc.write(file, text.encode(), len(text))
    libc.close(file)
def read(name):
    return Path(name).read_text()
tracker = Tracker(Path.cwd())
end_run = tracker.usage
{code}
print(json.dumps(tracker.usage().as_json()))
"""
FILES = {
    "data/a.txt": "1",
    "data/b.txt": "2",
    "out.txt": "left from before",
    "sim.sh": '#!/bin/sh\necho "$1" > out.txt\n',
    "step.py": "print(1)",
}


def sha(text):
    return hashlib.sha256(text.encode()).hexdigest()


@pytest.fixture
def folder(tmp_path):
    root = tmp_path / "my [1] project"
    (root / "data").mkdir(parents=True)
    for name, text in FILES.items():
        (root / name).write_text(text)
    (root / "sim.sh").chmod(0o755)
    return root


def usage_of(folder, code, imports=""):
    time.sleep(0.03)  # or the files would pass for written by the code
    script = SCRIPT.format(code=textwrap.dedent(code), imports=imports)
    env = os.environ | {"DEMAND": "s3cret"}
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "s3cret" not in done.stdout and sha("s3cret") not in done.stdout
    return Usage.from_json(json.loads(done.stdout.splitlines()[-1]))


A, SIM = {"data/a.txt": sha("1")}, {"sim.sh": sha(FILES["sim.sh"])}
READS = {
    "plainly": ("read('data/a.txt')", A),
    "from another folder": ("os.chdir('data'); read('a.txt')", A),
    "for update, but left alone": ("open('data/a.txt', 'r+').close()", A),
    "edited in the first run": (
        "read('data/a.txt'); edit('data/a.txt', '22')",
        {"data/a.txt": CHANGED},
    ),
    "edited after it": ("read('data/a.txt'); end_run(); edit('data/a.txt', '22')", A),
    "edited before the first read": (
        "edit('data/a.txt', '22'); read('data/a.txt')",
        {"data/a.txt": sha("22")},
    ),
    "edited and changed back": (
        "read('data/a.txt'); end_run()\n"
        "for text in ('22', '1'): edit('data/a.txt', text); read('data/a.txt')",
        {"data/a.txt": CHANGED},
    ),
    "edited often in a long run": (
        "for n in range(60):\n"
        "    read('data/a.txt')\n"
        "    if n % 10 == 0: edit('data/a.txt', 'x' * n)",
        {"data/a.txt": CHANGED},
    ),
    "a restart file that each call renews": (
        "for n in range(9): read('out.txt'); subprocess.run(['./sim.sh', 'x' * n])",
        SIM,
    ),
    "sought in vain": ("try: read('extra.txt')\nexcept OSError: pass", {"extra.txt": ABSENT}),
    "a cache of its own": (
        "try: read('cache')\nexcept OSError: end_run(); Path('cache').write_text('1')\n"
        "read('cache')",
        {},
    ),
    "written by compiled code": (
        "for n in range(1, 4): edit('out.txt', 'x' * n); read('out.txt'); end_run()",
        {},
    ),
    "copied into a temporary folder": (
        "with tempfile.TemporaryDirectory() as t:\n"
        "    shutil.copytree('data', f'{t}/data'); read(f'{t}/data/a.txt')",
        A | {"data/b.txt": sha("2")},
    ),
    "a program's output": (
        "for n in range(9): subprocess.run(['./sim.sh', str(n)]); read('out.txt')",
        SIM,
    ),
    "outputs under new names": (
        "for n in range(9): os.system(f'echo {n} > out{n}'); read(f'out{n}')",
        {},
    ),
    "a program's arguments": (
        "for n in range(9): subprocess.run(['cp', 'data/a.txt', 'out.txt']); end_run()",
        A,
    ),
    "a shell's line": (
        "os.system('cd data && N=1 cat a.txt >../out.txt; cd ..; sh sim.sh 1')",
        A | SIM,
    ),
    "a script that is edited as it runs": (
        "subprocess.run([sys.executable, 'step.py']); edit('step.py', 'print(22)')",
        {"step.py": CHANGED},
    ),
    "edited while the first program ran": (
        "subprocess.run('true'); edit('data/a.txt', '22')\n"
        "for n in range(9): read('data/a.txt'); subprocess.run('true')",
        {"data/a.txt": sha("22")},
    ),
    "a database": ("sqlite3.connect('file:data/a.txt?mode=ro', uri=True)", A),
    "run as a module": (
        "import runpy; runpy.run_path('step.py')",
        {"step.py": sha(FILES["step.py"])},
    ),
}


@pytest.mark.parametrize(("code", "expected"), READS.values(), ids=READS)
def test_inputs_are_told_from_the_codes_own_files(folder, code, expected):
    assert usage_of(folder, code).reads == expected


def test_tables_that_arrow_opens_are_inputs_unless_the_code_writes_them(folder):
    import pandas as pd

    for name in ("one.parquet", "two.parquet", "data/set/part.parquet", "log.parquet"):
        (folder / name).parent.mkdir(exist_ok=True)
        pd.DataFrame({"t": [1.0]}).to_parquet(folder / name)
    pd.DataFrame({"t": [1.0]}).to_feather(folder / "three.feather")
    code = """
        frame = pd.read_parquet('one.parquet')
        pq.ParquetFile(Path('two.parquet'))
        pd.read_feather('three.feather')
        pd.read_parquet('data/set')
        frame.to_parquet('log.parquet'); pd.read_parquet('log.parquet')
        pq.write_table(pq.read_table('one.parquet'), 'copy.parquet')
    """
    usage = usage_of(folder, code, "import pandas as pd, pyarrow.parquet as pq")
    assert usage.files == ["data/set/part.parquet", "one.parquet", "three.feather", "two.parquet"]
    assert list(usage.listings) == ["data/set/**/*"]
    assert usage.environment == usage.programs == ()


@pytest.mark.parametrize(
    ("code", "new", "other"),
    [
        ("glob.glob('data/*.txt')", "data/c.txt", "data/c.csv"),
        ("glob.glob('*.txt', root_dir='data')", "data/c.txt", "c.txt"),
        ("list(Path('data').resolve().glob('*.csv'))", "data/c.csv", "data/c.txt"),
        ("list(Path().rglob('*.txt'))", "data/deep/c.txt", "results/s/c.txt"),
        ("os.listdir('data')", "data/c.csv", "data/a.txt~"),
        ("list(os.walk('.'))", "data/c.csv", ".hidden"),
    ],
)
def test_a_listing_changes_with_its_matches_alone(folder, code, new, other):
    listings = usage_of(folder, code).listings

    def is_current_after(name):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
        return all(digest_of(matches(p, folder)) == was for p, was in listings.items())

    assert is_current_after(other) and not is_current_after(new)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("glob.glob('data/*'); edit('data/c.txt', '3')", {"data/*": CHANGED}),
        ("glob.glob('*.dat'); Path('1.dat').write_text('1')", {}),
        ("glob.glob('*.dat'); os.system('touch 1.dat')", {}),
        ("Path('log').write_text('1'); os.listdir()", {"*": UNTRACKED}),
        ("sys.path.append('data'); import csv, importlib.metadata as m; m.version('numpy')", {}),
    ],
)
def test_a_listing_that_changes_during_the_runs(folder, code, expected):
    assert usage_of(folder, code).listings == expected


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("os.environ['DEMAND']; os.getenv('UNSET')", ("DEMAND", "UNSET")),
        ("'DEMAND' in os.environ", ("DEMAND",)),
        ("os.path.expandvars('$DEMAND'); os.environb.get(b'RAW')", ("DEMAND", "RAW")),
        ("os.environ.copy(); os.getenv('DEMAND')", ("*", "DEMAND")),
        ("os.environ['MINE'] = '1'; os.environ['MINE']", ()),
        (
            "import unittest.mock as m; m.patch.dict(os.environ, A='1').start(); os.getenv('A')",
            ("A",),
        ),
        ("subprocess.run('true', env={**os.environ})", ()),
        ("os.path.expanduser('~'); tempfile.gettempdir(); shutil.which('sh')", ()),
        ("subprocess.run('TOKEN=s3cret true s3cret', shell=True)", ()),
    ],
)
def test_only_the_names_of_variables_that_the_code_reads_are_kept(folder, code, names):
    assert usage_of(folder, code).environment == names


def test_programs_and_compiled_code_are_named(folder):
    import _bz2

    (folder / "h5py.py").touch()
    (folder / "libsim.so").symlink_to(_bz2.__file__)
    code = """
        import h5py, platform
        platform.processor()
        ctypes.CDLL('./libsim.so')
        os.system('cat out.txt | ./sim.sh')
    """
    usage = usage_of(folder, code)
    assert (usage.programs, usage.compiled) == (("cat", "sim.sh"), ("h5py", "libsim.so"))
    assert "libsim.so" in usage.files


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("ab /.'\"\\&|;=<>$-cd", max_size=20))
def test_any_command_line_can_be_read(tmp_path_factory, line):
    root = tmp_path_factory.getbasetemp()
    for command in commands_in(line, root, root):
        assert all(path.is_absolute() for path in (*command.code, *command.arguments))


def test_jobs_share_a_file_only_if_their_writes_interleave(tmp_path):
    first, second = SharedFiles(tmp_path, "first-"), SharedFiles(tmp_path, "second")
    file = tmp_path / "in.txt"
    for job in (first, first, second, second):
        job.write(file)
    second.check()
    assert first.found == second.found == set()
    first.write(file)
    second.check()
    assert first.found == second.found == {file}


def test_a_shared_file_counts_if_something_may_have_read_it(folder):
    code = """
        from optlib.isolation.tracking.shared_files import SharedFiles
        os.mkdir('.marks')
        tracker = Tracker(Path.cwd(), SharedFiles(Path('.marks'), 'ours-'))
        names = ['in.txt', 'deck.txt', 'sim.log', 'plot.png', os.devnull]
        for name in names:
            Path(name).write_text('1')
            SharedFiles(Path('.marks'), 'other').write(Path(name).absolute())
        read('in.txt')
        assert tracker.shared_files() == ['in.txt']
        os.system('true')
    """
    assert usage_of(folder, code).shared_files == ("deck.txt", "in.txt")


def test_new_names_for_each_call_leave_few_marks(tmp_path):
    job = SharedFiles(tmp_path, "job")
    for number in range(500):
        job.write(tmp_path / f"in{number}")
    assert len(list(tmp_path.iterdir())) < 50


@pytest.mark.parametrize(
    ("values", "found"),
    [
        ([[5, 1], [5 + 1e-14, 1]], set()),
        ([[5, np.nan], [5, np.nan]], set()),
        ([[5e-12, 1], [6e-12, 1]], {"the objective"}),
        ([[5, 1], [5, np.nan]], {"a constraint"}),
    ],
)
def test_two_values_at_one_point_differ_by_more_than_rounding(values, found):
    answers = iter(np.array(values, dtype=float))
    functions = SimpleNamespace(values=lambda x: next(answers), n=1, rows=[None])
    check = RepeatCheck(functions, lambda: None)
    for _ in values:
        functions.values(np.zeros(1))
    assert check.found == found


def test_runs_that_saw_a_file_in_two_states_match_neither():
    one, other = Usage({"a": "1", "b": "1"}, programs=("x",)), Usage({"a": "2"}, programs=("y",))
    assert merged([one, other]) == Usage({"a": CHANGED, "b": "1"}, programs=("x", "y"))

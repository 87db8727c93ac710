"""A notebook's functions work in another process, under a digest that only their meaning sets."""

import json
import os
import subprocess
import sys

import pytest

FREEZE = """
import json, sys
from optlib.files.frozen import freeze
from optlib.isolation.places import is_installed
frozen = freeze(f, "f", is_installed)
open(sys.argv[1], "wb").write(frozen.content)
print(json.dumps(frozen.digest))
"""
THAW = """
import pathlib, sys
from optlib.files.frozen import thaw
print(thaw(pathlib.Path(sys.argv[1]))())
assert not {"helper", "kit"} & set(sys.modules)
"""
MODULES = {
    "helper.py": "import functools\nN = {n}\n@functools.cache\ndef cached(): return N\n",
    "kit/__init__.py": "def late():\n    from . import part\n    return part.N\n",
    "kit/part.py": "import kit\nN = {n}\n",
    "faulty.py": "raise KeyError({n})\n",
    "bare/part.py": "N = {n}\n",
}
CELLS = {
    "lru_cache": "@functools.lru_cache(maxsize=2)\ndef g(k): return g(k - 1) if k else {n}\n"
    "def f(): return g(3)",
    "a module's cache": "import helper\ndef f(): return helper.cached()",
    "a library's function, cached": "g = functools.cache(os.path.basename)\n"
    "def f(): return g('a/{n}')",
    "cached_property": "class C:\n    @functools.cached_property\n    def n(self): return {n}\n"
    "def f(): return C().n",
    "an import in the body": "def f():\n    import helper\n    return helper.N",
    "in an inner function": "def f():\n    def g():\n        from helper import N\n"
    "        return N\n    return g()",
    "of a package's part": "def f():\n    import kit.part\n    return kit.part.N",
    "of a bare folder's part": "def f():\n    from bare import part\n    return part.N",
    "a relative one": "import kit\ndef f(): return kit.late()",
    "one that may fail": "def f():\n    try: import absent\n    except ImportError: return {n}",
    "one that is faulty": "def f():\n    try: import faulty\n"
    "    except ImportError as error: return str(error).partition('KeyError: ')[2]",
    "a set of tuples": "ARCS = {{(a, b) for a in 'pqrs' for b in 'tuv'}} | {{('n', {n})}}\n"
    "def f(): return dict(ARCS)['n']",
    "a set in the code": "def f(): return next(k for k in (1, 2) if ('n', k) in "
    "{{('n', {n}), ('a', 'b'), ('c', None), ('d', 'e')}})",
    "sets of objects in a ring": "class Town:\n    def __init__(self, name): self.name = name\n"
    "TOWNS = {{Town(name) for name in [*'pqrstuvwxyz', '{n}']}}\n"
    "for town in TOWNS: town.near = TOWNS - {{town}}\n"
    "def f(): return min(town.name for town in TOWNS)",
}


def python(code, folder, file, **env):
    command = [sys.executable, "-B", "-c", code, file]
    done = subprocess.run(command, cwd=folder, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_it_is_frozen_whole_and_its_digest_follows_its_meaning(tmp_path, cell):
    notebook, file = tmp_path / "notebook", tmp_path / "f.pickle"

    def digest(n, hash_seed):
        for name, text in MODULES.items():
            (notebook / name).parent.mkdir(parents=True, exist_ok=True)
            (notebook / name).write_text(text.format(n=n))
        code = f"import functools, os\n{cell.format(n=n)}{FREEZE}"
        return json.loads(python(code, notebook, file, PYTHONHASHSEED=hash_seed))

    assert digest(1, "1") == digest(1, "2") != digest(2, "2")
    assert python(THAW, tmp_path, file) == "2"


def test_the_environment_is_not_frozen(tmp_path):
    file = tmp_path / "f.pickle"
    cell = "from os import environ\ndef f(): return environ['DEMAND']"
    python(cell + FREEZE, tmp_path, file, DEMAND="s3cret")
    assert b"s3cret" not in file.read_bytes()
    assert python(THAW, tmp_path, file, DEMAND="9") == "9"

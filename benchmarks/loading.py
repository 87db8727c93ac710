"""Loading large indexed problems, against a Python loop that builds the same in CasADi.

python -m benchmarks.loading

Both sides read the data and make functions for the values, the Jacobian and the Lagrangian's
Hessian, all sparse. Each measurement has a process of its own, whose imports are not counted.
"""

import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import casadi
import numpy as np

import optlib.files.data_tables
from benchmarks.measure import compare
from optlib.errors import InputError
from optlib.problem.evaluate.graph import graph
from optlib.problem.identity import identity
from optlib.readers.loading import load_problem

ROUNDS = 5
TOO_MANY = 800_000  # rows
FIT = """\
data: fit.csv
variables: [a, b, c]
minimize: sum(((a - c)*exp(-t/b) + c - y)^2)
"""
CHAIN = """\
let:
  N: {size}
  L: 1.5/N
variables:
  x[0..N], y[0..N]: [-1, 2]
minimize: sum((y[i-1] + y[i])/2 for i in 1..N)
subject_to:
  link: (x[i] - x[i-1])^2 + (y[i] - y[i-1])^2 = L^2 for i in 1..N
"""
_Build = Callable[[Path, int], tuple[casadi.SX, casadi.SX]]


def with_optlib(file: Path, size: int) -> tuple[casadi.SX, casadi.SX]:
    problem = load_problem(file)
    identity(problem)
    return graph(problem).x, graph(problem).values


def fit_by_loop(file: Path, size: int) -> tuple[casadi.SX, casadi.SX]:
    x = casadi.SX.sym("x", 3)
    a, b, c = casadi.vertsplit(x)
    f = 0
    for t, y in np.loadtxt(file.with_suffix(".csv"), delimiter=",", skiprows=1).tolist():
        f += ((a - c) * casadi.exp(-t / b) + c - y) ** 2
    return x, f


def chain_by_loop(file: Path, size: int) -> tuple[casadi.SX, casadi.SX]:
    both = casadi.SX.sym("x", 2 * size + 2)
    x, y = (casadi.vertsplit(half) for half in casadi.vertsplit(both, size + 1))
    f, links = 0, []
    for i in range(1, size + 1):
        f += (y[i - 1] + y[i]) / 2
        links.append((x[i] - x[i - 1]) ** 2 + (y[i] - y[i - 1]) ** 2 - (1.5 / size) ** 2)
    return both, casadi.vertcat(f, *links)


def _cost(build: _Build, file: Path, size: int) -> tuple[float, float]:
    before, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    x, values = build(file, size)
    weights = casadi.SX.sym("weights", values.numel())
    hessian = casadi.hessian(casadi.dot(weights, values), x)[0]
    for output in (values, casadi.jacobian(values, x), hessian):
        casadi.Function("f", [x, weights], [output])
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return time.process_time() - began, grown / 1024


def refused(file: Path, size: int) -> tuple[casadi.SX, casadi.SX]:
    try:
        load_problem(file)
    except InputError:
        return casadi.SX.sym("x"), casadi.SX(1, 1)
    raise AssertionError(f"a fit to {size:,} rows was meant to be too large")


def cost(build: _Build, file: Path, size: int) -> tuple[float, float]:
    """CPU seconds, and the megabytes by which the process grew."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(_cost, (build, file, size))


def write_problem(folder: Path, name: str, size: int) -> Path:
    t = np.linspace(1, 2000, size)
    y = 80 * np.exp(-t / 400) + 20 + np.random.default_rng(1).normal(size=size)
    np.savetxt(folder / "fit.csv", np.c_[t, y], "%.6f", ",", header="t,y", comments="")
    file = folder / f"{name}.yaml"
    file.write_text(FIT if name == "fit" else CHAIN.format(size=size))
    return file


def main() -> None:
    print(f"optlib {optlib.__version__}")
    for name, full, by_loop in (("fit", 10_000, fit_by_loop), ("chain", 5_000, chain_by_loop)):
        for size in (full // 10, full):
            with tempfile.TemporaryDirectory() as folder:
                file = write_problem(Path(folder), name, size)
                rounds = [
                    (*cost(with_optlib, file, size), *cost(by_loop, file, size))
                    for _ in range(ROUNDS)
                ]
            seconds, megabytes, peer, _ = np.median(rounds, axis=0)
            compare(f"{name} of {size:,}, {megabytes:.0f} MB", seconds, "CasADi", peer, 3)
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes = cost(refused, write_problem(Path(folder), "fit", TOO_MANY), TOO_MANY)
    print(f"refusing a fit of {TOO_MANY:,}: {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()

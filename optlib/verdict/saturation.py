"""Notices formulas whose value has stopped changing in floating point, like exp(-x) at x = 800.

An objective that is level there only looks so, and may fall again further on.
"""

import math

import numpy as np

from optlib.problem import expression as tree
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import values_of
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.model import Problem

# Beyond this argument, a function's tail is below about 1e-5 of its range.
_TAILS = {"exp": 12.0, "sinh": 12.0, "cosh": 12.0, "tanh": 6.0, "erf": 3.0}
_HIGH_DEGREE = 12  # a power or a product of more factors than this falls off as quickly


def is_saturated(problem: Problem, x: Array) -> bool:
    arguments, tails = _arguments(problem)
    if arguments is None:
        return False
    arguments.inputs[0][:] = x
    arguments.run()
    return bool((np.abs(arguments.outputs[0]) > tails).any())


@per_problem
def _arguments(problem: Problem) -> tuple[BufferedFunction | None, Array]:
    """Of each function that has a tail, and where that begins."""
    nodes = (node for formula in problem.formulas for node in tree.walk(formula))
    found = list(filter(None, map(_tail_of, nodes)))
    arguments = values_of(problem, [argument for argument, _ in found]) if found else None
    return arguments, np.array([tail for _, tail in found])


def _tail_of(node: tree.Expression) -> tuple[tree.Expression, float] | None:
    match node:
        case tree.Call(function, (argument,)) if function in _TAILS:
            return argument, _TAILS[function]
        case tree.Power(_, tree.Number(exponent)) if abs(exponent) <= _HIGH_DEGREE:
            return None
        case tree.Power(tree.Number(), _):
            return _logarithm(node), _TAILS["exp"]
        case tree.Power(_, exponent):  # a root of 0 is small, but no tail
            sizes = (tree.Call("abs", (part,)) for part in (_logarithm(node), exponent))
            return tree.Call("min", tuple(sizes)), _TAILS["exp"]
        case tree.Product(_, factors) if len(factors) > _HIGH_DEGREE:
            return _logarithm(node), -math.log(1e-100)
    return None


def _logarithm(node: tree.Expression) -> tree.Expression:
    return tree.Call("log", (tree.Call("abs", (node,)),))

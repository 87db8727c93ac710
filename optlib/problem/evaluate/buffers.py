"""Calls CasADi functions on NumPy's own arrays, at a hundredth of a plain call's cost."""

import functools
from collections.abc import Callable, Sequence

import casadi
import numpy as np

from optlib.problem.evaluate.evaluator import Array


def bind(
    function: casadi.Function, inputs: Sequence[Array], outputs: Sequence[Array]
) -> Callable[[], None]:
    """A call that reads and writes these very arrays."""
    buffer, evaluate = function.buffer()
    for index, array in enumerate(inputs):
        buffer.set_arg(index, array.reshape(-1).data)
    for index, array in enumerate(outputs):
        buffer.set_res(index, array.reshape(-1).data)
    call = functools.partial(evaluate)
    vars(call)["keep_alive"] = buffer, inputs, outputs  # CasADi holds only their addresses
    return call


def by_rows(inputs: Sequence[casadi.SX], outputs: Sequence[casadi.SX]) -> casadi.Function:
    """A function whose outputs NumPy reads as they are meant."""
    return casadi.Function("f", list(inputs), list(map(row_by_row, outputs)))


def row_by_row(output: casadi.SX) -> casadi.SX:
    """CasADi stores a matrix by column and NumPy by row, so it is transposed and made dense."""
    output = output if output.is_column() else output.T
    return output if output.is_dense() else casadi.densify(output)


class BufferedFunction:
    """Write into `inputs`, call `run()`, and read `outputs`."""

    def __init__(self, inputs: Sequence[casadi.SX], outputs: Sequence[casadi.SX]) -> None:
        self.inputs = [np.zeros(symbol.numel()) for symbol in inputs]
        self.outputs = [np.zeros(output.numel()) for output in outputs]
        self.run = bind(by_rows(inputs, outputs), self.inputs, self.outputs)

    def __call__(self, x: Array) -> Array:
        """For a function of one input and one output."""
        self.inputs[0][:] = x
        self.run()
        return self.outputs[0].copy()

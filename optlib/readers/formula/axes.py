"""Refusing `sum(X, 2)`, in which MATLAB and NumPy see an axis, and optlib one more term."""

from collections.abc import Mapping, Sequence

from optlib.problem import expression as tree
from optlib.readers.formula.constants import finite_value
from optlib.readers.formula.values import Misfit, Value


def refuse_axis(call: tree.Call, parts: Sequence[Value], constants: Mapping[str, float]) -> None:
    """Raises if an array is followed by a number that could name one of its axes."""
    if call.function not in ("sum", "prod", "mean") or len(parts) != 2:
        return
    array, last = parts
    if not array.shape or last.shape or last.varies:
        return
    axis = finite_value(last.at(0), constants)
    if axis not in range(-len(array.shape), max(len(array.shape), 2) + 1):
        return
    if len(array.shape) == 1:
        # Beside a vector, a name such as `offset` is a term, and a sum's 0 is right either way.
        is_named = not isinstance(call.arguments[1], tree.Number | tree.Negation)
        if is_named or (call.function, axis) == ("sum", 0):
            return
    raise Misfit(f"'{call.function}' takes no axis", _remedy(call, array))


def _remedy(call: tree.Call, array: Value) -> str:
    function, first = call.function, call.arguments[0]
    name = first.name if isinstance(first, tree.Name) else "X"
    lines = [f"For all elements, write {function}({name})."]
    if len(array.shape) == 2:
        rows, columns = (f"{axis.start}..{axis.stop - 1}" for axis in array.ranges())
        lines += [
            f"For each row, write {function}({name}[i, {columns}]), and end the line with "
            f"'for i in {rows}'.",
            f"For each column, write {function}({name}[{rows}, j]), and end the line with "
            f"'for j in {columns}'.",
        ]
    return "\n".join(lines)

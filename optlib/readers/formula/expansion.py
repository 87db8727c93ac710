"""From a formula with arrays, indices and sums to the scalars that it stands for."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from optlib.errors import InputError
from optlib.files.spelling import counted, quoted
from optlib.problem import expression as tree
from optlib.readers.formula import values
from optlib.readers.formula.axes import refuse_axis
from optlib.readers.formula.constants import finite_value
from optlib.readers.formula.names import MAX_TERMS
from optlib.readers.formula.tokens import Formula
from optlib.readers.formula.values import Misfit, Value, by_element, scalar

Indices = Mapping[str, int]  # the value of each index that is running

_MOST_SAMPLED_CLAUSES = 5  # each takes three samples
_LARGEST_INDEX = 1e15


class Expansion:
    def __init__(self, formula: Formula) -> None:
        self._formula, self._scope = formula, formula.scope
        self._folded: dict[tuple[object, ...], tree.Number] = {}

    def error(self, node: object, indices: Indices, cause: str, remedy: str = "") -> InputError:
        running = ", ".join(f"{name} = {value:,}" for name, value in indices.items())
        phrase = self._formula.phrases.get(id(node))
        offset = phrase.first.start if phrase else 0
        return self._formula.error(offset, cause + f", where {running}" * bool(running), remedy)

    def reserve(self, node: object, terms: float) -> None:
        """Count these towards the problem's limit, before they are built."""
        self._scope.terms += terms
        if self._scope.terms > MAX_TERMS:
            raise self._too_large(node, self._scope.terms)

    def value(self, node: tree.Expression, indices: Indices) -> Value:
        try:
            return self._value(node, indices)
        except Misfit as misfit:
            raise self.error(node, indices, misfit.cause, misfit.remedy) from None

    def number(self, node: tree.Expression, indices: Indices, what: str) -> float:
        """Of a formula that must hold no variable."""
        value = self.value(node, indices)
        if value.varies:
            raise self.error(node, {}, f"{what} must not depend on a variable")
        if value.shape:
            raise self.error(node, {}, f"{what} must be a number, not {value}")
        return self.folded(node, value, 0, indices)

    def folded(self, node: object, value: Value, place: int, indices: Indices) -> float:
        if value.cost > MAX_TERMS:
            raise self._too_large(node, value.cost)
        number = finite_value(value.at(place), self._scope.constants)
        if number is None:
            where = f" in its element {place + 1:,}" * bool(value.shape)
            raise self.error(node, indices, f"{self._text(node)} has no finite value{where}")
        return number

    def numbers_in(self, written: tree.Range, indices: Indices) -> range:
        first, last = (self._whole(end, indices) for end in (written.first, written.last))
        return range(first, last + 1)

    def each(self, clauses: Sequence[tree.Clause], indices: Indices) -> Iterator[Indices]:
        """Every combination of the clauses' indices that meets their conditions."""
        if not clauses:
            yield indices
            return
        clause, inner = clauses[0], clauses[1:]
        for number in self._running(clause, indices):
            self._scope.visits += 1
            if self._scope.visits > 2 * MAX_TERMS:  # the samples have missed where the work lies
                raise self._too_large(clause, self._scope.visits)
            if self._admits(clause, chosen := {**indices, clause.index: number}):
                yield from self.each(inner, chosen) if inner else (chosen,)

    def estimate(
        self, clauses: Sequence[tree.Clause], indices: Indices, cost: Callable[[Indices], float]
    ) -> float:
        """The total of `cost` by Simpson's rule, which also suits ranges such as i+1..N."""
        if not clauses:
            return cost(indices)
        clause, numbers = clauses[0], self._running(clauses[0], indices)
        if not numbers:
            return 1
        samples = [(numbers[len(numbers) // 2], 4), (numbers[0], 1), (numbers[-1], 1)]
        if len(indices) >= _MOST_SAMPLED_CLAUSES or len(numbers) == 1:
            samples = samples[:1]
        weighed = []
        for number, weight in reversed(samples):
            if self._admits(clause, chosen := {**indices, clause.index: number}):
                weighed.append((weight * self.estimate(clauses[1:], chosen, cost), weight))
        mean = sum(cost for cost, _ in weighed) / sum(w for _, w in weighed) if weighed else 1
        return len(numbers) * mean

    def _value(self, node: tree.Expression, indices: Indices) -> Value:
        match node:
            case tree.Element():
                return self._element(node, indices)
            case tree.Number() | tree.Pi():
                return scalar(node)
            case tree.Name(name):
                if name in indices:
                    return scalar(tree.Number(float(indices[name])))
                if name not in self._scope.names:
                    remedy = (
                        f"It exists only within the sum or constraint that says 'for {name} in'."
                    )
                    raise self.error(node, {}, f"the index '{name}' is not running here", remedy)
                return self._scope.arrays.get(name) or scalar(
                    node, name not in self._scope.constants
                )
            case tree.Product(first, rest):
                return self._product(first, rest, indices)
            case tree.Over():
                return self._over(node, indices)
            case tree.Transpose(operand):
                return values.transposed(self.value(operand, indices))
            case tree.PythonFunction(size=size):
                return Value(lambda k: replace(node, entry=k), 1, True, (size,) if size else ())
            case tree.Call(function, arguments) if function in tree.ARRAY_FUNCTIONS or (
                function in tree.VARIADIC_FUNCTIONS and len(arguments) == 1
            ):
                parts = [self.value(argument, indices) for argument in arguments]
                if not self._scope.is_stored:
                    refuse_axis(node, parts, self._scope.constants)
                return self._fold_if_constant(node, values.reduced(function, parts), indices)
            case tree.Conditional(condition, then, otherwise):
                # A branch that is not taken may hold an index that is out of range.
                if (truth := self._truth(condition, indices)) is not None:
                    return self.value(then if truth else otherwise, indices)
        parts = [self.value(part, indices) for part in tree.parts_of(node)]
        return by_element(lambda *built: _rebuilt(node, built), *parts)

    def _element(self, node: tree.Element, indices: Indices) -> Value:
        array = self._scope.arrays[node.array]
        if len(node.selectors) != len(array.shape):
            example = ", ".join("ijklmn"[: len(array.shape)])
            wanted = counted(len(array.shape), "index").replace("indexs", "indices")
            cause = f"{node.array} is {array}, and takes {wanted}"
            raise self.error(node, {}, cause, f"Write {node.array}[{example}].")
        offset, axes, stride = 0, [], array.size
        for selector, allowed in zip(node.selectors, array.ranges(), strict=True):
            stride //= len(allowed) or 1
            is_range = isinstance(selector, tree.Range)
            if isinstance(selector, tree.Range):
                chosen = self.numbers_in(selector, indices)
            else:
                chosen = range(first := self._whole(selector, indices), first + 1)
            for end in (chosen[0], chosen[-1]) if chosen else ():
                if end not in allowed:
                    cause = f"the index {end:,} in {self._text(node)} is out of range"
                    axis = "This index" if len(array.shape) > 1 else "The index"
                    remedy = (
                        f"{axis} of {node.array} runs from {allowed.start} to {allowed.stop - 1}."
                    )
                    raise self.error(node, indices, cause, remedy)
            offset += (chosen.start - allowed.start) * stride
            if is_range:
                axes.append((len(chosen), stride))

        def at(place: int) -> tree.Expression:
            source = offset
            for length, step in reversed(axes):
                place, index = divmod(place, length)
                source += index * step
            return array.at(source)

        return Value(at, array.cost, array.varies, tuple(length for length, _ in axes))

    def _product(
        self, first: tree.Expression, rest: Sequence[tuple[str, tree.Expression]], indices: Indices
    ) -> Value:
        """Factors that go by element stay one flat product, as if it were written out."""
        factors: list[Value] = [self.value(first, indices)]
        signs: list[str] = []

        def so_far() -> Value:
            return _chain(factors, signs) if signs else factors[0]

        for sign, part in rest:
            factor = self.value(part, indices)
            is_star = sign == "*" and bool(factor.shape)
            if sign == "@" or (is_star and values.is_matrix_product(so_far(), factor)):
                factors, signs = [values.matrix_product(so_far(), factor)], []
            else:
                factors.append(factor)
                signs.append(sign.removeprefix("."))
        return so_far()

    def _over(self, node: tree.Over, indices: Indices) -> Value:
        if node.function is None:
            return self._array_over(node, indices)

        def term(chosen: Indices) -> Value:
            return self._single(node.body, chosen)

        def at(_: int) -> tree.Expression:
            terms = [term(chosen).at(0) for chosen in self.each(node.clauses, indices)]
            try:
                if node.function in ("mean", "norm"):
                    return values.reduced(node.function, [values.stored(terms, (len(terms),))]).at(
                        0
                    )
                return values.total(terms, node.function or "")
            except Misfit as misfit:
                raise self.error(node, indices, misfit.cause, misfit.remedy) from None

        cost = 1 + self.estimate(node.clauses, indices, lambda chosen: term(chosen).cost)
        return Value(at, cost, self._formula.phrases[id(node)].varies)

    def _array_over(self, node: tree.Over, indices: Indices) -> Value:
        """It keeps the clauses' indices as its own."""
        names = [clause.index for clause in node.clauses]
        for clause in node.clauses:
            if clause.condition:
                cause = "an array has an element for every index, so it takes no 'if' here"
                raise self.error(clause, {}, cause, "Write 'a if condition else 0 for ...'.")
        axes = [self._running(clause, indices) for clause in node.clauses]
        size = math.prod(map(len, axes))
        cost = self.estimate(node.clauses, indices, lambda at: self._single(node.body, at).cost)

        def at(place: int) -> tree.Expression:
            chosen = {}
            for name, axis in zip(reversed(names), reversed(axes), strict=True):
                place, position = divmod(place, len(axis))
                chosen[name] = axis[position]
            return self._single(node.body, {**indices, **dict(reversed(chosen.items()))}).at(0)

        shape, firsts = tuple(map(len, axes)), tuple(axis.start for axis in axes)
        return Value(at, cost / (size or 1), self._formula.phrases[id(node)].varies, shape, firsts)

    def _single(self, node: tree.Expression, indices: Indices) -> Value:
        value = self.value(node, indices)
        if value.shape:
            cause = f"{self._text(node)} is {value}, but 'for' needs one number each time"
            raise self.error(node, {}, cause, "Give each array its index, as in x[i].")
        return value

    def _fold_if_constant(self, node: tree.Expression, value: Value, indices: Indices) -> Value:
        """Or `y - mean(y)` would hold all of y in each of its elements."""
        if value.varies or value.cost == 1:
            return value
        key = id(node), *(indices.items() if self._formula.phrases[id(node)].has_index else ())
        if key not in self._folded:
            self.reserve(node, value.cost)
            self._folded[key] = tree.Number(self.folded(node, value, 0, indices))
        return scalar(self._folded[key])

    def _running(self, clause: tree.Clause, indices: Indices) -> range:
        if clause.index in indices:
            remedy = "Give the inner one another letter."
            raise self.error(clause, {}, f"the index '{clause.index}' is running already", remedy)
        return self.numbers_in(clause.range, indices)

    def _admits(self, clause: tree.Clause, indices: Indices) -> bool:
        if clause.condition is None:
            return True
        truth = self._truth(clause.condition, indices)
        if truth is None:
            cause = "the condition of a 'for' must be one truth, and must not depend on a variable"
            raise self.error(clause.condition, {}, cause, "Write 'a if condition else 0 for ...'.")
        return truth

    def _truth(self, condition: tree.Expression, indices: Indices) -> bool | None:
        """None unless it is known now. As in Python, `and` and `or` stop once they are decided."""
        if isinstance(condition, tree.Logic) and condition.word != "not":
            for part in condition.conditions:
                truth = self._truth(part, indices)
                if truth is None or truth == (condition.word == "or"):
                    return truth
            return truth
        value = self.value(condition, indices)
        return (
            None if value.varies or value.shape else bool(self.folded(condition, value, 0, indices))
        )

    def _whole(self, node: tree.Expression, indices: Indices) -> int:
        if isinstance(node, tree.Name) and node.name in indices:
            return indices[node.name]
        number = self.number(node, indices, "an index")
        if not number.is_integer() or abs(number) > _LARGEST_INDEX:
            cause = (
                f"an index must be a whole number up to 1e15, but {self._text(node)} is {number:g}"
            )
            raise self.error(node, indices, cause)
        return int(number)

    def _text(self, node: object) -> str:
        phrase = self._formula.phrases.get(id(node))
        return quoted(phrase.text) if phrase else "this"

    def _too_large(self, node: object, terms: float) -> InputError:
        size = f"about {terms:,.0f}" if terms < _LARGEST_INDEX else "more than 10^15"
        cause = f"written out, the problem would have {size} terms; the limit is {MAX_TERMS:,}"
        remedy = "Use smaller ranges. If a long part recurs, name it under 'let'."
        return self.error(node, {}, cause, remedy)


def _chain(factors: list[Value], signs: list[str]) -> Value:
    def build(first: tree.Expression, *others: tree.Expression) -> tree.Expression:
        return tree.Product(first, tuple(zip(signs, others, strict=True)))  # type: ignore[arg-type]

    return by_element(build, *factors)


def _rebuilt(node: tree.Expression, parts: Sequence[tree.Expression]) -> tree.Expression:
    remaining = iter(parts)
    return tree.with_parts(node, lambda _: next(remaining))

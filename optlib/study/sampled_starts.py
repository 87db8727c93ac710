"""`starts: {sample: halton, count: 25}`."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

from optlib.files.node import Node
from optlib.files.numbers import number_text
from optlib.files.spelling import counted, shortened
from optlib.problem.arrays import arrays_among
from optlib.problem.model import Point, Problem, Variable
from optlib.readers.point import by_variable
from optlib.readers.yaml.variables import read_interval
from optlib.study import samples

SAMPLES = ("halton", "uniform", "grid")
SAMPLE_KEYS = ("sample", "count", "per_variable", "seed", "box", "around_start", "include_start")

_Box = list[tuple[float, float]]


@dataclass(frozen=True)
class Starts:
    """Counted before they are made, so that too large a study is refused at once."""

    count: int
    origin: str
    make: Callable[[], tuple[Point, ...]]
    notes: tuple[str, ...] = ()  # on how their table was read


def sampled_starts(node: Node, problem: Problem) -> Starts:
    fields = node.fields("a sample", SAMPLE_KEYS)
    if "sample" not in fields:
        raise node.error("'sample' is missing", "Write {sample: halton, count: 25}.")
    kind = fields["sample"].choice("sample", SAMPLES)
    seed = fields["seed"].whole_number("seed", 0) if "seed" in fields else 0
    box, region = _box(node, fields, problem)
    if kind == "grid":
        sample = _grid(node, fields, box, problem)
    else:
        sample = _sequence(node, fields, box, kind, seed)
    if problem.has_discrete_variables:
        sample = _rounded(sample, problem)
    origin = sample.origin + region
    include = fields.get("include_start")
    if include and include.yes_or_no("include_start") and (start := problem.start):
        origin = f"the problem's start and {origin}"
        return Starts(sample.count + 1, origin, lambda: (start, *sample.make()))
    return Starts(sample.count, origin, sample.make)


def _rounded(sample: Starts, problem: Problem) -> Starts:
    def make() -> tuple[Point, ...]:
        return tuple(tuple(map(Variable.nearest, problem.variables, x)) for x in sample.make())

    return Starts(sample.count, f"{sample.origin}, rounded to allowed values", make)


def _sequence(node: Node, fields: dict[str, Node], box: _Box, kind: str, seed: int) -> Starts:
    if "per_variable" in fields:
        raise fields["per_variable"].key_error("only a grid takes 'per_variable'", "Use 'count'.")
    if "count" not in fields:
        raise node.error("the sample has no 'count'", "Say how many starts, as in 'count: 25'.")
    count = fields["count"].whole_number("count", 1)
    draw = samples.halton if kind == "halton" else samples.uniform

    def make() -> tuple[Point, ...]:
        axes = (_scaled(draw(seed, axis, count), *side) for axis, side in enumerate(box))
        return tuple(zip(*axes, strict=True))

    noun = "Halton point" if kind == "halton" else "uniform random point"
    return Starts(count, f"{counted(count, noun)}, seed {seed}", make)


def _grid(node: Node, fields: dict[str, Node], box: _Box, problem: Problem) -> Starts:
    free = sum(lower < upper for lower, upper in box)
    if ("count" in fields) == ("per_variable" in fields):
        raise node.error("a grid takes either 'count' or 'per_variable'")
    if "per_variable" in fields:
        each = fields["per_variable"].whole_number("per_variable", 1)
    else:
        count = fields["count"].whole_number("count", 1)
        each = round(count ** (1 / free)) if free else 1
        if each**free != count:
            cause = f"no grid over {counted(free, 'variable')} ({problem.name}) has {count} points"
            each = max(each, 2)
            remedy = (
                f"'count' is the total. For {each}^{free} points, write 'per_variable: {each}'."
            )
            raise fields["count"].error(cause, remedy)

    def make() -> tuple[Point, ...]:
        axes = (_scaled(samples.grid(each if a < b else 1), a, b) for a, b in box)
        return tuple(itertools.product(*axes))

    return Starts(each**free, f"a grid of {counted(each, 'value')} per variable", make)


def _scaled(fractions: list[float], lower: float, upper: float) -> list[float]:
    width = upper - lower
    return [lower + fraction * width for fraction in fractions]


def _box(node: Node, fields: dict[str, Node], problem: Problem) -> tuple[_Box, str]:
    """Each side from `box`, else from the bounds, else from `around_start`; and that in words."""
    stated = _stated_box(fields["box"], problem) if "box" in fields else {}
    reach = math.inf
    if around := fields.get("around_start"):
        reach = around.number("around_start")
        if not 0 < reach < math.inf:
            raise around.error("around_start must be a positive, finite number")
    box, is_open = [], False
    for variable, start in zip(problem.variables, problem.default_start, strict=True):
        lower, upper = stated.get(variable.name, (-math.inf, math.inf))
        lower = variable.lower if math.isinf(lower) else lower
        upper = variable.upper if math.isinf(upper) else upper
        centre = min(max(start, lower), upper)
        is_open = is_open or math.isinf(lower) or math.isinf(upper)
        lower = centre - reach if math.isinf(lower) else lower
        upper = centre + reach if math.isinf(upper) else upper
        if lower > upper:
            raise fields["box"].error(f"the box lies outside the bounds of {variable.name}")
        if math.isinf(upper - lower):
            cause = f"cannot sample {problem.name}: {variable.name} lacks a bound"
            remedy = (
                f"Add 'box: {{{variable.name}: [-10, 10]}}' to the sample, or 'around_start: 10' "
                "to go that far from the problem's start wherever a bound is missing."
            )
            raise node.error(cause, remedy)
        box.append((lower, upper))
    sides = zip(problem.variables, box, strict=True)
    shown = [f"{v.name} in [{number_text(a)}, {number_text(b)}]" for v, (a, b) in sides]
    if not stated and not is_open:
        return box, ""
    if len(box) <= 3:
        return box, f", with {', '.join(shown)}"
    if stated:
        return box, ", in the study's box"
    return box, f", within {number_text(reach)} of the start where a bound is missing"


def _stated_box(node: Node, problem: Problem) -> dict[str, tuple[float, float]]:
    names = [variable.name for variable in problem.variables]
    items = node.items()
    if any(isinstance(item.value, dict) for item in items):
        sides = by_variable(node, names, "the box", problem.name)
    elif not any(isinstance(item.value, list) for item in items):
        sides = dict.fromkeys(names, node)
    elif len(items) == len(names):
        sides = dict(zip(names, items, strict=True))
    else:
        cause = f"the box has {counted(len(items), 'side')}"
        cause += f", but {problem.name} has {counted(len(names), 'variable')}"
        raise node.error(cause, f"Give [lower, upper] for each of {shortened(', '.join(names))}.")
    box = {name: read_interval(name, side) for name, side in sides.items()}
    arrays = {array: places for array, places in arrays_among(names).items() if array in box}
    return {names[p]: box[array] for array, places in arrays.items() for p in places.values()} | box

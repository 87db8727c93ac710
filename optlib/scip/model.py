"""One box of a problem in SCIP: its variables and rows, a start, and what SCIP found."""

import math
from collections.abc import Iterator, Sequence

import pyscipopt

from optlib.intervals.arithmetic import INF, magnitude
from optlib.intervals.box import Box
from optlib.problem.model import Point, Variable
from optlib.problem.rows import standard_rows
from optlib.problem.sizes import sizes
from optlib.scip.formulas import Formulas
from optlib.scip.plan import NO_DUAL_REDUCTIONS
from optlib.scip.scaling import (
    LARGEST_VALUE,
    Affine,
    ScaledModel,
    combined,
    in_units,
    unit_for,
)

_TIGHTENING_DEPTHS = 4  # between levels of the tree at which LPs tighten the variables' bounds
_PARAMETERS = {
    "misc/catchctrlc": False,  # or an interrupted solve would pass for a finished one
    "timing/clocktype": 2,  # the wall clock
    "timing/statistictiming": False,  # it costs a fifth of the time on small problems
    # Multiplied out, a sum of squares of unbounded variables has no bound that SCIP can see.
    "expr/pow/expandmaxexponent": 1,
    "constraints/nonlinear/checkvarlocks": "d",  # it puts y at a bound in the convex x^4*y^4
    "nlhdlr/quotient/enabled": False,  # its cuts can be wrong
}
_GAP_IN_UNITS = 5e-4  # of the objective: well above SCIP's own tolerance
_LARGEST_COST = 1e4  # a coefficient of the objective, in its unit
_ERROR = 5e-5  # of that unit, by which SCIP's tolerances may raise its bound
_LARGEST_WHOLE = 1e6  # SCIP takes a typically larger whole number as continuous
_WIDEST = 1e6  # units of a variable. Over more, a slope that SCIP takes for level would matter
_NO_BOUND = 1e15  # users write this or more for a bound that does not exist


class ScipModel:
    """It minimizes, and holds every feasible point of the box. Values are in the user's units."""

    def __init__(
        self, box: Box, typical: Sequence[float], gap: float, start: Sequence[float] | None = None
    ) -> None:
        """`typical` are the variables' sizes, and `gap` the least difference of the objective that
        matters. `start` has the value of each node at a feasible point."""
        self.scip = pyscipopt.Model()
        self.scip.hideOutput()
        self.scip.setParams(_PARAMETERS)
        self._box, self._model, self._cutoff = box, ScaledModel(self.scip), INF
        graph, values = box.graph, start or [math.nan] * len(box.ranges)
        self._variables = [self._declare(i, size, values[i]) for i, size in enumerate(typical)]
        formulas = Formulas(self._model, box, self._variables, values)
        self.cuts = formulas.cuts
        rows = zip(standard_rows(graph.problem), sizes(graph.problem).rows.tolist(), strict=True)
        for index, (row, size) in zip(graph.rows, rows, strict=True):
            value = formulas.values[index]
            limits = 0.0 if row.is_equality else -INF, 0.0
            self._model.require(value, limits, min(size or value.largest, 1.0))
        for index, limits in box.limits.items():
            if index >= len(typical):
                self._model.require(formulas.values[index], limits)
        self._minimize(formulas.values[graph.objective], gap)
        self.coarse = self._model.coarse
        if start and all(math.isfinite(atom.start) for atom in self._model.variables):
            solution = self.scip.createSol()
            for atom in self._model.variables:
                solution[atom.term] = atom.start
            self.scip.addSol(solution)  # SCIP checks it, and drops it if it is infeasible

    def _declare(self, index: int, typical: float, start: float) -> Affine:
        model, a = self._model, self._box.ranges[index]
        variable = self._box.graph.problem.variables[index]
        if a[0] == a[1]:
            return Affine(a[0])
        stands_for_none = _NO_BOUND <= magnitude((variable.lower, variable.upper)) < INF
        if magnitude(a) < INF and not stands_for_none:
            typical = max(typical, magnitude(a) / _WIDEST)
        origin, unit = unit_for(a, typical)
        if variable.is_integer and not variable.values and unit <= _LARGEST_WHOLE:
            atom = model.variable(in_units(a, origin, 1), start - origin, index, "I", max(unit, 1))
            return Affine(origin, {atom: 1.0})
        x = model.ranging(a, typical, start, index)
        if variable.values:
            allowed = [value for value in variable.values if a[0] <= value <= a[1]]
            choices = {model.variable((0, 1), float(start == v), index, "B"): v for v in allowed}
            self.scip.addCons(pyscipopt.quicksum(choice.term for choice in choices) == 1)
            chosen = Affine(origin, {choice: value - origin for choice, value in choices.items()})
            model.require(combined(0.0, (1.0, chosen), (-1.0, x)), (0.0, 0.0))
        return x

    def _minimize(self, objective: Affine, gap: float) -> None:
        varying = Affine(0.0, objective.parts)
        wanted = min(gap / _GAP_IN_UNITS, varying.largest)
        self._offset, self._unit = (
            objective.offset,
            self._model.unit(varying, wanted, _LARGEST_COST),
        )
        self._error = _ERROR * self._unit + objective.error
        linear = self._model.linearized(varying, self._unit)  # as SCIP's objective must be
        self.scip.setObjective(self._model.term(linear, self._unit))

    def _scaled(self, value: float) -> float:
        return min(max((value - self._offset) / self._unit, -_NO_BOUND), _NO_BOUND)

    def ignore_above(self, cutoff: float) -> None:
        if abs(limit := self._scaled(cutoff + self._error)) < LARGEST_VALUE:
            self._cutoff = cutoff
            self.scip.setObjlimit(limit)

    def stop_at(self, gap: float, bound: float = INF) -> None:
        """When its own gap is this small, or its bound this high."""
        self.scip.setParam(
            "limits/absgap", min(max(gap - 2 * self._error, gap / 2) / self._unit, _NO_BOUND)
        )
        if bound < INF:
            self.scip.setParam("limits/dual", self._scaled(bound + 2 * self._error))

    def favour_the_bound(self) -> None:
        """For when a good point is known: less search for others, more tightening of boxes."""
        self.scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        self.scip.setParam("propagating/obbt/freq", _TIGHTENING_DEPTHS)

    def solve(self, seconds: float = INF, nodes: float = INF) -> str:
        """Goes on for this much more, and returns SCIP's status. It may be somewhat late."""
        limit = self.scip.getSolvingTime() + max(seconds, 0.0)
        self.scip.setParam("limits/time", min(limit, self.scip.infinity()))
        self.scip.setParam("limits/totalnodes", self.nodes + int(nodes) if nodes < INF else -1)
        self.scip.optimize()
        if self.scip.getStatus() == "inforunbd":  # without these reductions, it can tell which
            self.scip.freeTransform()
            self.scip.setParams(NO_DUAL_REDUCTIONS)
            self.scip.optimize()
        return str(self.scip.getStatus())

    @property
    def nodes(self) -> int:
        is_begun = self.scip.getStage() > pyscipopt.SCIP_STAGE.PROBLEM
        return int(self.scip.getNTotalNodes()) if is_begun else 0

    @property
    def bound(self) -> float:
        """Minus infinity if there is none, and infinity if SCIP finds the box infeasible."""
        if self.scip.getStatus() == "infeasible":
            return self._cutoff
        bound = float(self.scip.getDualbound())
        if self.scip.isHugeValue(abs(bound)):
            return -INF
        return min(self._offset + self._unit * bound - self._error, self._cutoff)

    def points(self, below: float = INF) -> Iterator[tuple[float, Point]]:
        """Those that SCIP holds to be feasible and below a value, with its values. Best first."""
        graph = self._box.graph
        for solution in self.scip.getSols():
            value = self._offset + self._unit * self.scip.getSolObjVal(solution)
            if value >= below:
                return
            x = (
                origin + (own.offset + sum(w * solution[a.term] for a, w in own.parts.items()))
                for origin, own in zip(graph.origins, self._variables, strict=True)
            )
            yield value, tuple(map(_nearest_allowed, graph.problem.variables, x))


def _nearest_allowed(variable: Variable, value: float) -> float:
    return variable.nearest(min(max(value, variable.lower), variable.upper)) + 0.0

"""The augmented Lagrangian of Powell, Hestenes and Rockafellar.

P = f + sum (lambda t + rho t^2 / 2), where t = h for an equality and t = max(g, -lambda / rho)
for an inequality. After each stage, lambda becomes lambda + rho t. In Rao's book, rho is 2r.

Here each constraint has its own weight rho = r F / G^2. F and G are the scales of the objective
and of the constraint, so the user's units do not matter.
"""

import numpy as np

from optlib.methods.classical.penalties.penalty import Penalty
from optlib.methods.classical.penalties.shared_facts import STAGE
from optlib.methods.core import lagrangian_facts as shared
from optlib.methods.core.facts import Facts, Instruction, Trait
from optlib.methods.core.infeasibility import why_infeasible
from optlib.methods.core.lagrangian_constants import (
    FIRST_R,
    HOPELESS_R,
    LARGEST_MULTIPLIER,
    STAGNANT_SHARE,
    START_MARGIN,
)
from optlib.methods.core.result import StopReason
from optlib.methods.core.search_problem import SearchPoint
from optlib.problem.evaluate.evaluator import Array

_GOOD_SHARE = 0.25  # r is strong enough if a stage leaves at most this share of the violation
_SAFE_SHARE = 0.1  # of the tolerance. Below this, a larger r would only cost digits


class AugmentedLagrangian(Penalty):
    """Its arrays have an entry for each constraint."""

    start_margin = START_MARGIN

    def penalized(self, values: Array) -> float:
        t = self._terms(values)
        return float(values[0] + t @ (self.multipliers + 0.5 * self.rho * t))

    def slopes(self, values: Array) -> Array:
        updated = np.maximum(self.multipliers + self.rho * values[1:], self._least_multipliers)
        return np.concatenate([[1.0], updated])

    def curvatures(self, values: Array) -> Array:
        return np.concatenate([[0.0], self.rho * (values[1:] > self._cut)])

    def automatic_r(self, start: SearchPoint) -> float:
        return FIRST_R

    def begin(self, start: SearchPoint) -> None:
        super().begin(start)
        least = np.full(len(start.values), -np.inf)
        least[self.problem.inequalities] = 0.0
        self._least_multipliers = least[1:]
        self._measure_scales(start)
        self._set_up_stage(np.zeros(self.problem.m))

    def stop_reason(self, point: SearchPoint, change: float) -> StopReason | None:
        if self.problem.is_feasible(point):
            is_settled = abs(change) <= self.tolerance * self._objective_scale
            return StopReason.CONVERGED if is_settled else None
        if self.r >= HOPELESS_R and point.violation > STAGNANT_SHARE * self.violation_before:
            return why_infeasible(self.problem, point, self.slopes(point.values))
        return None

    def advance(self, point: SearchPoint) -> None:
        """Update the multipliers with this stage's r. Raise r unless the violation fell well."""
        updated = self.slopes(point.values)[1:]
        is_slow = point.violation > _GOOD_SHARE * self.violation_before
        if is_slow and not self.problem.is_feasible(point, _SAFE_SHARE):
            self.r *= self.factor
        self.violation_before = point.violation
        self._set_up_stage(updated)

    def stiffen(self, point: SearchPoint) -> bool:
        has_grown = super().stiffen(point)
        self._measure_scales(point)
        self._set_up_stage(self.multipliers)
        return has_grown

    def _terms(self, values: Array) -> Array:
        return np.maximum(values[1:], self._cut)

    def _measure_scales(self, point: SearchPoint) -> None:
        scales = self.sizes_at(point)
        self._objective_scale, self._scales = scales[0], scales[1:]

    def _set_up_stage(self, multipliers: Array) -> None:
        unit = self._objective_scale / self._scales
        limit = LARGEST_MULTIPLIER * unit
        self.multipliers = np.clip(multipliers, -limit, limit)
        self.rho = self.r * unit / self._scales
        self._cut = self._least_multipliers - self.multipliers / self.rho  # -inf for an equality


FACTS = Facts(
    shared.NAME,
    shared.TITLE,
    shared.LEAD,
    shared.FORMULA,
    shared.TERMS,
    steps=(
        shared.START,
        STAGE,
        Instruction(
            "test",
            "𝑃 settled and 𝑥 feasible?",
            "Stop if the point is feasible and $P$ has changed by at most {tolerance} of the "
            "objective’s size. Give up if $r$ has reached {hopeless} and the violation is still "
            "above {stagnant} times its previous value.",
            back=2,
        ),
        Instruction(
            "otherwise",
            "Update 𝜆; raise 𝑟 if the violation fell too little",
            "Otherwise set $λ_i ← λ_i + ρ_i~t_i$, within safe limits. Multiply $r$ by {factor} if "
            "the violation is above {safe} times its tolerance and above {good} times its "
            "previous value. Return to step 2.",
        ),
    ),
    numbers={
        "hopeless": HOPELESS_R,
        "stagnant": STAGNANT_SHARE,
        "good": _GOOD_SHARE,
        "safe": _SAFE_SHARE,
    },
    defaults=shared.DEFAULTS,
    traits=Trait.MULTIPLIERS,
    sources=(*shared.SOURCES, ("rao2009", "section 7.20")),
)

"""Where one descent of the default method ended."""

from dataclasses import dataclass

from optlib.methods.core.result import StopReason
from optlib.methods.core.search_problem import SearchPoint


@dataclass(slots=True)
class Ending:
    point: SearchPoint
    reason: StopReason
    is_feasible: bool
    crept: bool = False  # whether the last step converged only linearly

    @property
    def rank(self) -> tuple[float, float]:
        return 0.0 if self.is_feasible else self.point.violation, self.point.values.item(0)

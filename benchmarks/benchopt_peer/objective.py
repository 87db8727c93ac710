"""The peer's version of a 1,000-start SLSQP study of the crescent problem."""

from typing import Any

from benchopt import BaseObjective


class Objective(BaseObjective):
    name = "crescent"
    sampling_strategy = "run_once"

    def set_data(self, start: list[float]) -> None:
        self.start = start

    def get_objective(self) -> dict[str, Any]:
        return {"start": self.start}

    def get_one_result(self) -> dict[str, Any]:
        return {"x": self.start}

    def evaluate_result(self, x: list[float]) -> dict[str, float]:
        outside = 100 - (x[0] - 5) ** 2 - (x[1] - 5) ** 2
        inside = (x[0] - 6) ** 2 + (x[1] - 5) ** 2 - 82.81
        return {"value": (x[0] - 10) ** 3 + (x[1] - 20) ** 3, "violation": max(0, outside, inside)}

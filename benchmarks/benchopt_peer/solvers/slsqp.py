from typing import Any

from benchopt import BaseSolver
from scipy.optimize import minimize

_CONSTRAINTS = {
    "type": "ineq",
    "fun": lambda x: [
        (x[0] - 5) ** 2 + (x[1] - 5) ** 2 - 100,
        82.81 - (x[0] - 6) ** 2 - (x[1] - 5) ** 2,
    ],
    "jac": lambda x: [[2 * (x[0] - 5), 2 * (x[1] - 5)], [-2 * (x[0] - 6), -2 * (x[1] - 5)]],
}


class Solver(BaseSolver):
    name = "slsqp"
    sampling_strategy = "run_once"

    def set_objective(self, start: list[float]) -> None:
        self.start = start

    def run(self, _: object) -> None:
        self.x = minimize(
            lambda x: (x[0] - 10) ** 3 + (x[1] - 20) ** 3,
            self.start,
            jac=lambda x: [3 * (x[0] - 10) ** 2, 3 * (x[1] - 20) ** 2],
            method="SLSQP",
            bounds=[(13, 20), (0, 4)],
            constraints=_CONSTRAINTS,
            options={"ftol": 1e-10, "maxiter": 500},
        ).x

    def get_result(self) -> dict[str, Any]:
        return {"x": self.x}

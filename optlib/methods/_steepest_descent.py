"""Steepest descent: the direction is -grad P."""

from optlib.methods._gradient_method import GradientMethod
from optlib.methods._penalty import Probe
from optlib.problem._evaluator import Array


class SteepestDescent(GradientMethod):
    def direction(self, point: Probe, gradient: Array, free: Array) -> Array:
        return -gradient

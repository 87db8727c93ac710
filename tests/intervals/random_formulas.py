"""Random formulas in x and y, and their values by NumPy."""

import numpy as np
from scipy.special import erf

from optlib.problem.expression import UNARY_FUNCTIONS

_FUNCTIONS = {name: getattr(np, name, erf) for name in UNARY_FUNCTIONS}
_FUNCTIONS |= {"min": np.minimum, "max": np.maximum}


def formula(chance, depth):
    number = round(chance.choice([-1, 1]) * 10 ** chance.uniform(-1, 0.7), 2)
    if depth == 0:
        return chance.choice(["x", "y", f"({number}*x)", f"(y + {number})"])
    a, b = formula(chance, depth - 1), formula(chance, chance.randrange(depth))
    return chance.choice(
        [
            *(f"{chance.choice(UNARY_FUNCTIONS)}({a})" for _ in range(4)),
            *(f"({a} + {number}*{b})", f"({a}*{b})", f"({a}/{b})"),
            f"({a}^({chance.choice([2, 3, 4, -1, -2, 0.5, 0.2, 1.5, -0.5])}))",
            f"{chance.choice(['min', 'max'])}({a}, {b})",
            chance.choice([f"(1/(2 + exp({a})))", f"log(1 + exp({a}))", f"({a}*log({a}))"]),
        ]
    )


@np.errstate(all="raise", under="ignore")
def evaluated(text, point):
    """NaN if any part of it is undefined or overflows."""
    try:
        numbers = {name: np.float64(value) for name, value in point.items()}
        return float(eval(text.replace("^", "**"), dict(_FUNCTIONS), numbers))
    except FloatingPointError:
        return np.nan

"""A problem in one variable: the objective, and the penalized function as r changes."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from optlib.report.figures import _style as style

_END: dict[str, Any] = {"marker": "*", "markersize": 9, "color": style.INK, "linestyle": ""}


def draw(
    variable: str,
    x: np.ndarray,
    objective: np.ndarray,
    feasible: np.ndarray,
    ends: list[list[float]],
    panels: list[dict[str, Any]],
) -> Figure:
    """A panel has a `title` and `stages` of (label, curve, stage point, value there)."""
    columns = min(len(panels), 2)
    legend = [
        (Line2D([], [], color=style.INK), "objective 𝑓"),
        *([(Patch(color=style.FEASIBLE), "feasible")] if feasible.any() else []),
        *([(Line2D([], [], **_END), "end point")] if ends else []),
    ]
    sides = (0.62, 0.14) if columns == 2 else (1.4, 1.2)
    rows = math.ceil(len(panels) / columns)
    sheet = style.Sheet(rows, columns, 2.1, legend, sides=sides, gaps=(0.65, 0.75), top=0.3)
    for axes in sheet.panels[len(panels) :]:
        axes.remove()
    if len(panels) == 3:
        box = sheet.panels[2].get_position()
        sheet.panels[2].set_position(box.translated(0.5 - box.intervalx.mean(), 0))

    for axes, panel in zip(sheet.panels, panels, strict=False):
        across = axes.get_xaxis_transform()
        axes.fill_between(x, 0, 1, where=feasible, color=style.FEASIBLE, lw=0, transform=across)
        axes.plot(x, objective, color=style.INK)
        for index, (label, curve, place, value) in enumerate(panel["stages"]):
            axes.plot(x, curve, label=label, **style.line_style(index))
            axes.plot(place, value, "o", color=style.colour(index), zorder=4)
        for end in ends:
            axes.plot(*end, zorder=3, **_END)
        # Penalized curves soar, so the objective and the stage points set the range.
        shown = [*np.nanquantile(objective, [0.02, 0.98]), *(f for _, f in ends)]
        shown += [value for *_, value in panel["stages"]]
        margin = 0.2 * (np.ptp(shown) or 1)
        axes.set(xlim=x[[0, -1]], ylim=(min(shown) - margin, max(shown) + margin))
        axes.set(xlabel=variable, ylabel="𝑓 and 𝑃" if panel["stages"] else "𝑓")
        axes.set_title(style.wrapped(panel["title"], 46), size=9)
        if panel["stages"]:
            axes.legend(fontsize=8, frameon=True, edgecolor="none", labelspacing=0.2)
    return sheet.figure

"""A surrogate's answers, plotted against the exact ones."""

from typing import Any

from reliakit.arrays import Array
from reliakit.compendium.notebook import BLUE, ORANGE


def draw_parity(ax: Any, exact: Array, predicted: Array, tested: Array) -> None:
    size, ends = max(2, 50 / len(exact) ** 0.4), [exact.min() / 2, exact.max() * 2]
    for rows, marker, colour, name in (~tested, "o", BLUE, "training"), (tested, "^", ORANGE, "test"):
        style = {"markersize": size**0.7, "markeredgewidth": 0, "rasterized": True}
        ax.loglog(exact[rows], predicted[rows], marker, color=colour, label=name, **style)
    ax.plot(ends, ends, color="0.2", linewidth=0.6, label="no error")
    ax.set(xlabel="exact frequency (1/h)", ylabel="network's frequency (1/h)")

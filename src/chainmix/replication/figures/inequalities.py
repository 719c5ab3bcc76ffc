import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chainmix.experiments.plots import style
from chainmix.experiments.plots.style import math

_TITLES = {
    "a": r"(a) $\alpha\Delta^2$ under $\mathcal{D}_\pi$",
    "b": r"(b) $\Delta_W^2$ under $\mathcal{D}_\pi$",
    "b_relaxed": "(b), relaxed",
    "c": r"(c) $\alpha\Delta^2$ under $\Delta_W^2$",
}


def inequalities(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """How near each inequality of Proposition 5.1 comes to equality, by family and S."""
    figure, [axes] = style.canvas(1, len(_TITLES), style.PAGE, 2.2, sharey=True)
    largest = table[table["metric"] == "largest_ratio"]
    for ax, (name, title) in zip(axes, _TITLES.items(), strict=True):
        groups = largest[largest["method"] == name].groupby("family")
        colours = sns.color_palette("colorblind", len(groups))
        for (family, rows), colour, marker in zip(groups, colours, "osv^", strict=False):
            ratios = rows.groupby("S")["mean"].max().clip(lower=0)
            ax.plot(
                ratios, marker=marker, markersize=3, color=colour, label=family.replace("_", " ")
            )
        ax.axhline(1, color="0.3", linestyle=":", label="Equality")
        ax.set(title=math(title), xlabel=style.AXES["S"], xticks=sorted(table["S"].unique()))
    axes[0].set_ylabel("Largest ratio of the sides\n(0: the bound says nothing)")
    style.legend_below(figure)
    return figure

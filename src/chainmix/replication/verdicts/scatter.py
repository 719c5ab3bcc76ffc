"""Draw our errors against the authors'."""

import pandas as pd
from matplotlib.figure import Figure

from chainmix.replication.plots import style

_FAMILIES = {
    "oracle": ("Oracle", "#009E73"),
    "stage1": ("Stage I", "#E5864A"),
    r"em\d+": ("Stage II", "#C24700"),
    "kausik": ("Kausik", "#85C3E9"),
    "kausik_em": ("Kausik + EM", "#2F65A2"),
}


def scatter(compared: dict[str, pd.DataFrame]) -> Figure:
    figure, axes = style.panels(list(compared), height=2.2)
    for ax, points in zip(axes, compared.values(), strict=True):
        ax.axline((0, 0), slope=1, color="0.6", linewidth=0.8, zorder=1)
        for pattern, (label, colour) in _FAMILIES.items():
            rows = points[points["method"].str.fullmatch(pattern)]
            ax.scatter(
                rows["theirs"], rows["ours"], 5, colour, label=label, linewidths=0, alpha=0.8
            )
        apart = points[points["apart"]]
        ax.scatter(apart["theirs"], apart["ours"], 25, "none", edgecolors="black", label="Apart")
        ax.set(xlabel="The authors' error", ylabel="Our error")
    style.legend_below(figure)
    return figure

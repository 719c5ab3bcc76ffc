import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style


def clusters_found(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """By data set: the number of clusters found beside the true one, and the ARI that follows."""
    names = list(table["dataset"].unique())
    figure, [[found, ari]] = style.canvas(1, 2, style.PAGE, 0.7 + 0.2 * len(names), sharey=True)
    table = naming.shown(table, settings).assign(row=table["dataset"].map(names.index))
    true = table[table["metric"] == "clusters_true"]
    found.plot(
        true["mean"], true["row"], "k|", markersize=9, markeredgewidth=1.2, label="Labelled groups"
    )
    for rows, look in curves.looks(table, settings):
        for ax, metric in ((found, "clusters_found"), (ari, "ari")):
            own = rows[rows["metric"] == metric]
            ax.hlines(own["row"], own["low"], own["high"], look["color"])
            ax.plot(
                own["mean"], own["row"], "o", color=look["color"], markersize=4, label=look["label"]
            )
    found.set(
        xlabel="Clusters",
        yticks=range(len(names)),
        yticklabels=names,
        ylim=(len(names) - 0.5, -0.5),
    )
    ari.set_xlabel(style.METRICS["ari"])
    style.legend_below(figure)
    return figure

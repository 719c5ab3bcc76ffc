import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chainmix.experiments.plots import style


def spectral_gap(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """EM10's error against H, a curve for each pseudo-spectral gap."""
    figure, [[ax]] = style.canvas(1, 1, 7.6, 4.6)
    by_gap = table[(table["method"] == "em10") & (table["metric"] == "error")].groupby("gamma_ps")
    colours = sns.color_palette("viridis", len(by_gap))
    for (gap, rows), colour in zip(by_gap, colours, strict=True):
        style.curve(ax, rows, "H", label=f"{gap:.4f}", color=colour)
    ax.set(xlabel=style.LENGTH, ylabel=f"{style.ERROR} of Stage I + EM10")
    figure.legend(title="Pseudo-spectral\ngap γ_ps", loc="outside right center")
    return figure

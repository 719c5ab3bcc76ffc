import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style


def calibration(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The share placed rightly against the probability stated."""
    figure, [[ax]] = style.canvas(1, 1, 5.8, 5.2)
    ax.plot([0.3, 1], [0.3, 1], ":", color="0.4", label="Perfect calibration")
    for name, rows in table.groupby("method"):
        style.curve(ax, rows, "stated", **style.STYLES.get(name, {"label": name, "color": "0.2"}))
    ax.set(xlabel="Stated probability of the assigned cluster", ylabel="Share placed rightly")
    ax.legend(loc="upper left")
    return figure

import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style
from chainmix.experiments.plots.families import families


def cyclic_bump(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against H, a panel for each T. Beside the baseline it shows EM1 too."""
    return families(table, settings, rounds=(1,) if "threshold" in table else ())

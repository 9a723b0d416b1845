"""Which inputs of a full grid matter, by the analysis of variance."""

from collections.abc import Sequence

import numpy as np

from fem_ageing.analyses.sweep.grid import Axis
from fem_ageing.analyses.sweep.uncertainty import Influence
from fem_ageing.foundation.arrays import Array


def rank_grid(axes: Sequence[Axis], lives: Array) -> tuple[Influence, ...]:
    """Each input's share of the variance of ln life, by its main effect. `lives` is NaN for a case without a result.

    Where some lives are zero or never end, their ranks stand for the lives.
    """
    varied = [index for index, axis in enumerate(axes) if len(axis.values) > 1]
    if len(varied) < 2 or np.isnan(lives).any():
        return ()
    response = np.log(lives) if np.isfinite(lives).all() and lives.all() else np.searchsorted(np.sort(lives), lives)
    if np.ptp(response) < 1e-9:
        return ()
    table = response.reshape([len(axis.values) for axis in axes])
    effects = (np.moveaxis(table, index, 0).reshape(table.shape[index], -1).mean(axis=1) for index in varied)
    shares = [
        Influence(", ".join(axes[index].keys), float(effect.var() / table.var()))
        for index, effect in zip(varied, effects, strict=True)
    ]
    return tuple(sorted(shares, key=lambda each: -each.share))

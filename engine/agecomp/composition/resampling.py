"""Bootstrap samples that repeat how the fish were taken."""

from dataclasses import replace

import numpy as np

from agecomp.arrays import Floats, ratio, shares
from agecomp.composition.binning import make_bins
from agecomp.composition.options import Options
from agecomp.files.dataset import Fish
from agecomp.replicates import redraw


class Resampler:
    """Draws hauls if there are any. Otherwise draws the lengths, and the ages within bins."""

    def __init__(self, fish: Fish, options: Options) -> None:
        self.fish, self.hauls = fish, options.hauls
        self.size = round(options.effective_size or fish.measured.sum())
        aged = np.flatnonzero(fish.aged)
        if options.sampling == "by-age":
            strata = fish.readings.max(axis=1)[aged]
        else:
            strata = (
                0 * aged
                if np.isnan(fish.length).any()
                else make_bins(fish, options.width).index[aged]
            )
        self.strata = [aged[strata == stratum] for stratum in np.unique(strata)]

    def __call__(self, rng: np.random.Generator) -> Fish:
        fish = self.fish
        if self.hauls is not None:
            times = redraw(np.ones(self.hauls.max() + 1), rng)[self.hauls]
            count, measured = fish.count * times, fish.measured * times
        else:
            count, measured = fish.count.copy(), fish.measured
            for rows in self.strata:
                count[rows] = redraw(fish.count[rows], rng)
            if measured.any():
                measured = shares(rng.multinomial(self.size, shares(measured))) * measured.sum()
        raised = None if fish.raised is None else fish.raised * ratio(measured, fish.measured)
        return replace(fish, count=count, measured=measured, raised=raised)


def between_hauls(totals: Floats) -> Floats:
    """The covariance of an estimate, from each haul's total influence on it."""
    centred = totals - totals.mean(axis=0)
    return centred.T @ centred * len(totals) / (len(totals) - 1)

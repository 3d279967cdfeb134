"""What a survey's key did, and the fish whose ages it could only guess."""

import numpy as np

from agecomp.arrays import Flags, Floats, crosstab, ratio
from agecomp.bins import FEW_UNAGED, MANY_UNAGED
from agecomp.composition.doubts import UnagedFish
from agecomp.composition.unaged_bins import BORROWED, IGNORED, WIDENED, fish_far_from_ages
from agecomp.landings.raised_key import RaisedKey
from agecomp.notes import Note, info, serious, warning
from agecomp.options import BIN_WIDTH
from agecomp.survey.options import OTOLITHS, SEX
from agecomp.survey.sample import Sample
from agecomp.survey.weighting import Weighting, has_many_without_hauls
from agecomp.wording import listing


def key_notes(sample: Sample, weighting: Weighting) -> list[Note]:
    notes = []
    if weighting == "bin":
        text = (
            "In the key, each aged fish stands for the catch of its own haul and length bin, as"
            " otoliths taken by length need."
        )
        notes.append(info("otoliths-weighted-by-length", text, OTOLITHS))
    if has_many_without_hauls(sample):
        text = (
            "Many otoliths have no haul, so each counts once in the key, and the intervals ignore"
        )
        notes.append(warning("otoliths-without-hauls", text + " that they came in hauls."))
    elif sample.otoliths_without_haul:
        text = "A few otoliths have no valid haul. In the key, each stands for one fish caught."
        notes.append(info("otoliths-without-hauls", text))
    return notes + borrowed_sex_notes(sample, _aged_counts(sample).sum(axis=(1, 2)) > 0, "no")


def borrowed_sex_notes(sample: Sample, has_own_key: Flags, how_few: str) -> list[Note]:
    """`how_few` completes "has ... aged fish"."""
    sexes = sample.classes.sexes
    is_measured = sample.lengths.sampled.sum(axis=0).reshape(sexes.keys, -1).any(axis=1)
    borrowers = [sexes.names[place] for place in np.flatnonzero(is_measured & ~has_own_key)]
    if not borrowers or sexes.keys == 1:
        return []
    text = f"Sex {listing(borrowers)} has {how_few} aged fish, and took the key of all the sexes."
    return [warning("sex-without-ages", text, SEX)]


def _aged_counts(sample: Sample) -> Floats:
    """Keys × bins × ages as first read."""
    aged = sample.for_key
    keys, bins, outcomes = sample.classes.key_shape
    shape = (keys * bins, outcomes)
    counts = crosstab(aged.length_class, aged.outcome_class % outcomes, aged.number, shape)
    return sample.classes.as_first_read(counts).reshape(keys, bins, -1)


def guessed_fish(sample: Sample, raised: RaisedKey) -> UnagedFish:
    """The shares of the stock that are far in length from any aged fish, by sex and age."""
    counts = _aged_counts(sample)
    keys, _, outcomes = counts.shape
    at_length = ratio(raised.at_length[0], raised.at_length.sum())
    assigned = []
    is_possible = []
    for place in range(keys):
        own = counts[place] if counts[place].any() else counts.sum(axis=0)
        key = sample.classes.as_first_read(raised.key[0, place])
        far = fish_far_from_ages(sample.classes.bins.means, at_length[place], own, key)
        other_sexes = ((0, 0), (place * outcomes, (keys - 1 - place) * outcomes))
        assigned.append(np.pad(far.assigned, other_sexes))
        is_possible.append(np.pad(far.is_possible, other_sexes))
    return UnagedFish(np.vstack(assigned), np.vstack(is_possible))


def bare_share(raised: RaisedKey) -> float:
    """Of the fish: those in length bins with no ages."""
    return float(
        ratio(raised.at_length[raised.aged_to_measured == 0].sum(), raised.at_length.sum())
    )


def unaged_notes(bare: float, guessed: float) -> list[Note]:
    """Both are shares of the fish."""
    if not bare:
        return []
    if guessed < FEW_UNAGED:
        return [info("bins-without-ages", f"Some length bins have no ages. {BORROWED}", BIN_WIDTH)]
    text = f"Length bins with no ages hold {bare:.1%} of the fish. {BORROWED}"
    if guessed < MANY_UNAGED:
        return [warning("bins-without-ages", text + IGNORED, BIN_WIDTH)]
    return [serious("bins-without-ages", text + WIDENED)]

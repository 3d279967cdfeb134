"""The sections of a scenario, as they are saved. Released names and meanings must not change."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from agecomp import ageing_error as errors
from agecomp import limits
from agecomp.design import presets
from agecomp.design.design import PER_BIN, Design
from agecomp.errors import InputError, check_number
from agecomp.stock import Stock, catch_curve, von_bertalanffy

Text = Annotated[str, Field(max_length=2000)]
Numbers = Annotated[tuple[float, ...], Field(max_length=limits.AGE + 1)]
Ages = Annotated[tuple[int, ...], Field(max_length=limits.AGE + 1)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class StockTable(Section):
    name: Text
    ages: Ages
    proportions: Numbers
    means: Numbers
    sds: Numbers
    plus: bool


class StockSettings(Section):
    """`source` is a preset, "table" for the table held here, or "curves" for the curves alone."""

    source: Text = "sbt-japan"
    table: StockTable | None = None
    first_age: int = 2
    last_age: int = 17
    plus: bool = True
    growth: Literal["table", "curve"] = "table"
    length_scale: float = 1.0
    spread_scale: float = 1.0
    linf: float = 180.0
    k: float = 0.2
    t0: float = -0.7
    length_cv: float = 0.055
    catch: Literal["table", "curve"] = "table"
    mortality: float = 0.3
    selected_age: float = 4.0
    selection_width: float = 2.5
    strong_age: int = 5
    strength: float = 1.0

    def base(self) -> Stock:
        if self.source == "table" and self.table is not None:
            return Stock(**self.table.model_dump())
        if self.source != "curves":
            return presets.stock(self.source)
        names = "first_age last_age plus linf k t0 length_cv mortality selected_age selection_width"
        return replace(
            Stock.from_curves(**self.model_dump(include=set(names.split()))),
            name="Stock from curves",
        )

    def build(self) -> Stock:
        stock = self.base()
        ages, p, means, sds = (
            np.array(v) for v in (stock.ages, stock.proportions, stock.means, stock.sds)
        )
        if self.source != "curves" and self.growth == "curve":
            means, sds = von_bertalanffy(ages, self.linf, self.k, self.t0, self.length_cv)
        elif self.source != "curves":
            check_number(
                self.length_scale, "The scale on mean length", "length_scale", low=0.1, high=10
            )
            check_number(
                self.spread_scale,
                "The scale on the SD of length",
                "spread_scale",
                low=0.05,
                high=10,
            )
            means, sds = means * self.length_scale, sds * self.spread_scale
        if self.source != "curves" and self.catch == "curve":
            longer = np.arange(ages[0], ages[-1] + (201 if stock.plus else 1))
            curve = catch_curve(
                longer, self.mortality, self.selected_age, self.selection_width, None, 1
            )
            p = stock.age_range.pooling(longer) @ curve
        if self.strength != 1:
            check_number(self.strength, "The strength of the year class", "strength", high=1000)
            check_number(
                self.strong_age,
                "The age of the strong year class",
                "strong_age",
                low=ages[0],
                high=ages[-1],
            )
            p = p * np.where(ages == self.strong_age, self.strength, 1)
        return replace(stock, proportions=p.tolist(), means=means.tolist(), sds=sds.tolist())


class DesignSettings(Section):
    aged: int = 500
    measured: int = 2000
    subsampling: Literal["weights", "per-bin"] = "weights"
    weights: Text = "120:1,130:1"
    readers: int = 2
    reread: float = 1.0
    clustering: Literal["none", "effective", "hauls"] = "none"
    effective_measured: float = 500.0
    hauls: int = 50
    likeness: float = 0.05
    bin_width: float = 5.0

    def build(self) -> Design:
        by_haul = self.clustering == "hauls"
        return Design(
            self.aged,
            self.measured,
            PER_BIN if self.subsampling == PER_BIN else self.weights,
            self.readers,
            self.reread,
            self.effective_measured if self.clustering == "effective" else None,
            self.hauls if by_haul else None,
            self.likeness if by_haul else 0.0,
            self.bin_width,
        )


class MatrixTable(Section):
    true_ages: Ages
    read_ages: Ages
    chances: Annotated[tuple[Numbers, ...], Field(max_length=limits.AGE + 1)]


class ErrorSettings(Section):
    model: Literal["exact", "rounded-normal", "normal", "exponential", "matrix"] = "rounded-normal"
    cv: float = 0.08
    sd_first: float = 0.366
    sd_last: float = 1.472
    sigma_first: float = 0.072
    sigma_last: float = 0.537
    alpha: float = 0.0
    beta: float = 1.184
    matrix: MatrixTable | None = None
    estimated: bool = False

    def build(self) -> errors.AgeingError | None:
        if self.model == "rounded-normal":
            return errors.RoundedNormal(self.cv)
        if self.model == "normal":
            check_number(
                self.sd_first, "The SD at the youngest age", "sd_first", above=True, high=100
            )
            check_number(self.sd_last, "The SD at the oldest age", "sd_last", above=True, high=100)
            return errors.NormalError(self.sd_first, self.sd_last, self.alpha)
        if self.model == "exponential":
            return errors.ExponentialError(self.sigma_first, self.sigma_last, self.alpha, self.beta)
        if self.model == "matrix" and self.matrix is None:
            raise InputError("Load a matrix, or send one from the Ageing error tab.", "model")
        return (
            errors.ErrorMatrix(**self.matrix.model_dump())
            if self.model == "matrix" and self.matrix
            else None
        )


class GoalSettings(Section):
    """A bound is "" for free, a number, or a range such as "100:500"."""

    method: Literal["alk", "known-growth", "unknown-growth"] = "alk"
    target_cv: float = 0.25
    targets: Text = ""
    min_share: float = 0.05
    plus_group: int | None = 11
    aim: Literal["target", "budget"] = "target"
    budget: float = 10000.0
    aged_bound: Text = ""
    measured_bound: Text = ""
    readers_bound: Text = ""
    hauls_bound: Text = ""
    free_weights: bool = True
    free_reread: bool = False


class CostSettings(Section):
    otolith: float = 10.0
    read: float = 8.0
    length: float = 0.5
    haul: float = 100.0


class CheckSettings(Section):
    replicates: int = 100
    growth_bias: float = 0.0
    length_bias: float = 0.0
    ignore_error: bool = False


class ViewSettings(Section):
    page: Literal["precision", "plan", "check", "compare"] = "precision"
    age: int = 6
    distribution: Literal["expected", "sample"] = "expected"
    seed: int = 1
    as_published: bool = False
    presenting: bool = False

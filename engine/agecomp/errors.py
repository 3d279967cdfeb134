"""The errors that agecomp raises, and the checks behind them."""

import math
from collections.abc import Collection
from numbers import Real
from typing import Any


class InputError(ValueError):
    """A file or setting that cannot be used. The message says what to change.

    Parameters
    ----------
    message : str
        What is wrong and what to do. For a file, it names the row and the column.
    setting : str, optional
        What is at fault, so that a screen can put the message beside its control. It is the
        argument's name, or "file" for any data and their columns, or "error" for the ageing error.

    Examples
    --------
    >>> import agecomp
    >>> try:
    ...     agecomp.estimate(agecomp.examples.fish(), bin_width=-1)
    ... except agecomp.InputError as error:
    ...     print(error.setting, error, sep=": ")
    bin_width: The bin width must be a number above 0, not -1.
    """

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.message = message  # Unlike str(error), this keeps a `Message` whole.
        self.setting = setting


class Cancelled(Exception):
    """Raise this from a `watch` callback to stop the work.

    Examples
    --------
    >>> import agecomp
    >>> def stop(done):
    ...     raise agecomp.Cancelled
    >>> try:
    ...     with agecomp.watch(stop):
    ...         agecomp.estimate(agecomp.examples.fish(), bootstrap=100)
    ... except agecomp.Cancelled:
    ...     print("Stopped")
    Stopped
    """


def is_finite(value: Any) -> bool:
    """Unlike math.isfinite, this takes anything, even a whole number too big for a float."""
    if not isinstance(value, Real) or value <= -1e300:
        return False
    return value < 1e300  # NaN fails this too.


def check_number(
    value: Any,
    what: str,
    setting: str = "",
    *,
    low: float = 0.0,
    high: float = math.inf,
    above: bool = False,
    whole: bool = False,
) -> None:
    """Refuse anything but a finite number from `low` (or `above` it) to `high`.

    `what` starts the message, as in "The bin width", and `setting` is the argument at fault.
    """
    number = float(value) if is_finite(value) else math.nan
    high_enough = number > low if above else number >= low
    whole_if_needed = number.is_integer() or not whole
    if high_enough and number <= high and whole_if_needed:
        return
    allowed = "a whole number" if whole else "a number"
    if low > -math.inf:
        bound = "above" if above else "of at least"
        allowed += f" {bound} {low:,.10g}"
    if high < math.inf:
        allowed += f" and at most {high:,.10g}"
    given = repr(value) if math.isnan(number) else f"{number:,.10g}"
    raise InputError(f"{what} must be {allowed}, not {given}.", setting)


def check_choice(value: str, choices: Collection[str], what: str, setting: str = "") -> None:
    """Refuse anything but one of the choices. The other arguments are those of `check_number`."""
    if value not in choices:
        raise InputError(f'{what} "{value}" is not one of: {", ".join(choices)}.', setting)

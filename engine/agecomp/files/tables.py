"""Small tables of parameters: stocks, growth, selectivity and ageing-error matrices."""

import re
from collections.abc import Mapping

import numpy as np

from agecomp.ageing_error import ErrorMatrix
from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.errors import InputError
from agecomp.files.filters import filtered_alike
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.files.source import Source, open_sheet
from agecomp.stock import Growth, Stock

_AGE_LABEL = re.compile(r"[A-Za-z_ .]*?([0-9]{1,3})(?:\.0+)?\+?")  # 3, 3.0, age 3 or X10+


def read_stock(source: Source, options: FileOptions | None = None) -> Stock:
    """Read a stock's age composition and its lengths at age.

    Parameters
    ----------
    source : path, open file or DataFrame
        A table with a row for each age, none skipped, and the columns `age`, `proportion`, and
        the `mean` and `sd` of length. The oldest age may be a plus group, such as "17+".
    options : FileOptions, optional
        Settles what the file leaves open, such as which sheet to read.

    Returns
    -------
    Stock
        Named after the file, ready for `precision`, `plan` and `simulate_fish`.

    Raises
    ------
    InputError
        If the file or one of its cells cannot be used. The message names the row and column.

    Examples
    --------
    >>> import io
    >>> import agecomp
    >>> text = io.StringIO("age,proportion,mean,sd\\n1,0.6,20,2\\n2+,0.4,30,3\\n")
    >>> stock = agecomp.read_stock(text)
    >>> list(stock.ages), list(stock.means)
    ([1, 2], [20.0, 30.0])
    """
    sheet = _in_order_of_age(open_sheet(source, options, fits=_has_sd))
    growth = _growth_in(sheet)
    proportions = sheet.amounts(sheet.require("proportion"), complete=True)
    try:
        return Stock(
            growth.ages.values.tolist(),
            proportions.tolist(),
            growth.means.tolist(),
            growth.sds.tolist(),
            growth.ages.plus,
            sheet.name,
        )
    except InputError as error:
        raise InputError(f"{sheet.name}: " + error.message, "file") from None


def read_growth(source: Source | Stock, filters: Mapping[str, object] | None = None) -> Growth:
    """Read a table with the columns age, mean and sd, or take them from a stock."""
    if isinstance(source, Stock):
        return Growth(source.age_range, np.array(source.means), np.array(source.sds))
    sheet = filtered_alike(open_sheet(source, fits=_has_sd), filters or {})
    return _growth_in(_in_order_of_age(sheet))


def _has_sd(sheet: Sheet) -> bool:
    return sheet.find("sd") is not None


def _in_order_of_age(sheet: Sheet) -> Sheet:
    ages, _ = sheet.ages(sheet.require("age"))
    return sheet.take(np.argsort(ages, kind="stable"))


def _growth_in(sheet: Sheet) -> Growth:
    """From a table that is in order of age."""
    header = sheet.require("age")
    ages, plus = sheet.ages(header)
    sheet.refuse(ages < 0, header, "the age is missing.")
    steps = np.diff(ages, prepend=ages[0] - 1)
    cause = "the table needs one row for each age, with none skipped or repeated."
    sheet.refuse(steps != 1, header, cause)
    sheet.refuse(plus[:-1], header, "only the oldest age can be a plus group.")
    age_range = AgeRange(int(ages[0]), int(ages[-1]), bool(plus[-1]))
    return Growth(age_range, _above_zero(sheet, "mean"), _above_zero(sheet, "sd"))


def _above_zero(sheet: Sheet, role: str) -> Floats:
    header = sheet.require(role)
    values = sheet.amounts(header)
    sheet.refuse(np.isnan(values) | (values <= 0), header, f"the {role} must be a number above 0.")
    return values


def read_selectivity(source: Source) -> tuple[Floats, Floats]:
    """Read a table with the columns length and selectivity, in order of length."""
    sheet = open_sheet(source, fits=lambda sheet: sheet.find("selectivity"))
    lengths = sheet.amounts(sheet.require("length"), complete=True)
    selectivity = sheet.amounts(sheet.require("selectivity"), complete=True)
    if not selectivity.any():
        raise InputError(f"{sheet.name}: the selectivity is 0 at every length.", "file")
    order = np.argsort(lengths)
    return lengths[order], selectivity[order]


def read_error_matrix(source: Source, options: FileOptions | None = None) -> ErrorMatrix:
    """Read the chance of each reading at each true age.

    Parameters
    ----------
    source : path, open file or DataFrame
        A table with a row for each true age, which is in its first column, and a column for each
        read age, which is in its header. Each row sums to 1, and an empty cell is 0.
    options : FileOptions, optional
        Settles what the file leaves open, such as which sheet to read.

    Returns
    -------
    ErrorMatrix
        To pass as `ageing_error` to any analysis.

    Raises
    ------
    InputError
        If a label is not an age, a cell is not a chance, or a row does not sum to 1.

    Examples
    --------
    >>> import io
    >>> import agecomp
    >>> text = io.StringIO("true,1,2\\n1,0.9,0.1\\n2,0.2,0.8\\n")
    >>> error = agecomp.read_error_matrix(text)
    >>> error == agecomp.ErrorMatrix([1, 2], [1, 2], [[0.9, 0.1], [0.2, 0.8]])
    True
    """
    sheet = open_sheet(source, options)
    first, *columns = sheet.headers
    true_ages = _ages_in(sheet, [str(label) for label in sheet.labels(first)], "row")
    read_ages = _ages_in(sheet, columns, "column")
    if re.fullmatch(r"[\d.]+", first):
        cause = f"{sheet.name} needs the true ages in a first column of their own."
        raise InputError(cause, "file")
    chances = np.nan_to_num(np.column_stack([sheet.amounts(header) for header in columns]))
    try:
        return ErrorMatrix(true_ages, read_ages, chances.tolist())
    except InputError as error:
        raise InputError(f"{sheet.name}: " + error.message, "file") from None


def _ages_in(sheet: Sheet, labels: list[str], kind: str) -> list[int]:
    """The ages that label each "row" or each "column"."""
    matches = [_AGE_LABEL.fullmatch(label) for label in labels]
    ages = [int(match[1]) for match in matches if match]
    if not labels or len(ages) < len(labels):
        raise InputError(
            f"{sheet.name}: every {kind} needs its age as a label. The matrix has a row for each "
            "true age and a column for each read age.",
            "file",
        )
    return ages

"""The stocks of Morton and Bravington (2003).

The tuna's proportions are those of their Table 2. The paper does not print its lengths at age:
these were recovered by fitting to its Tables 2 and 4, and are not the commission's official
values. The turbot is their Table 1, with the variances of section 2.2.
"""

import csv
from functools import cache
from importlib.resources import files

from agecomp.errors import check_choice
from agecomp.stock import Stock

STOCKS = {
    "sbt-gab": "Bluefin tuna, Great Australian Bight",
    "sbt-japan": "Bluefin tuna, Japanese longline",
    "sbt-indonesia": "Bluefin tuna, Indonesian longline",
    "turbot": "Greenland turbot",
}
RECOVERED = (
    "The tuna's lengths at age were recovered from the tables of Morton and Bravington (2003). "
    "They are not the commission's official values."
)


@cache
def stock(name: str) -> Stock:
    """A published stock: "sbt-gab", "sbt-japan", "sbt-indonesia" or "turbot"."""
    check_choice(name, STOCKS, "The stock", "source")
    text = (files("agecomp.design") / "stocks" / f"{name}.csv").read_text(encoding="utf-8")
    ages, *columns = zip(*list(csv.reader(text.splitlines()))[1:], strict=True)
    proportions, means, sds = ([float(cell) for cell in column] for column in columns)
    plus = ages[-1].endswith("+")
    return Stock(
        [int(age.rstrip("+")) for age in ages], proportions, means, sds, plus, STOCKS[name]
    )

"""What a user can settle about a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from agecomp.errors import check_choice
from agecomp.file_options import DATES, DECIMAL, LAYOUT, ROUND_AGES
from agecomp.files.names import ROLE_NAMES, role_in_words
from agecomp.units import CENTIMETRES, KILOGRAMS
from agecomp.wording import split_names


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """Settles what a file leaves open. Most files need none of it.

    Parameters
    ----------
    columns : mapping of str to str, optional
        The header for each role, such as "length", "age", "count" or "trip". An empty header
        says that no column has the role. Other roles are found unaided. "fish" may name several
        columns, as "year,tag". So may "ignore", for columns that must be given no role.
    sheet : str, optional
        The sheet to read, in a workbook of several.
    encoding : str, optional
        A text file's encoding, such as "cp1252".
    decimal : {".", ","}, optional
        The decimal mark, for numbers such as 1,234.
    dates : {"day-first", "month-first"}, optional
        The order in dates such as 03/04/2024.
    layout : {"rows", "table"}, optional
        Whether columns such as age1 and age2 hold readings of each fish ("rows"), or numbers of
        fish at each age ("table").
    length_unit : {"mm", "cm", "m", "in"}, optional
        Says that all lengths are in this unit, even if they look like mixed mm and cm.
    weight_unit : {"g", "kg", "t", "lb"}, optional
        The unit of weights whose headers name none.
    species : str, optional
        The code of the species to read from a DATRAS file. The default has the most ages.
    where : mapping of str to object, optional
        For each column, the value or list of values whose rows are kept. The other rows are never
        looked at. Landed weights, catches, predictions and growth tables that have the column are
        filtered too.
    missing : sequence of str or numbers, optional
        More codes for a missing value, such as [99, "broken"]. A number is missing as a length
        only if it lies far beyond the others, and as a count or weight only if also 999 or more.
    round_ages : {"down", "nearest"}, optional
        What to do with ages such as 3.7, which are otherwise refused.

    Examples
    --------
    >>> import io
    >>> import agecomp
    >>> text = io.StringIO("snout to fork;age\\n950;4\\n1.050;5\\n")
    >>> options = agecomp.FileOptions(columns={"length": "snout to fork"}, decimal=",")
    >>> agecomp.read_fish(text, options).table["length"].tolist()
    [950.0, 1050.0]
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    layout: str | None = None
    length_unit: str | None = None
    weight_unit: str | None = None
    species: str | None = None
    where: Mapping[str, object] = field(default_factory=dict)
    missing: Sequence[object] = ()
    round_ages: str | None = None

    def __post_init__(self) -> None:
        if self.missing is None or isinstance(self.missing, str):
            object.__setattr__(self, "missing", split_names(self.missing))
        elif isinstance(self.missing, int | float):
            object.__setattr__(self, "missing", [self.missing])
        object.__setattr__(self, "missing", tuple(self.missing))
        for role in self.columns:
            check_choice(role, ROLE_NAMES, "The column role", "columns")
        allowed: dict[str, Mapping[str, object]] = {
            "decimal": DECIMAL.choices,
            "dates": DATES.choices,
            "layout": LAYOUT.choices,
            "round_ages": ROUND_AGES.choices,
            "length_unit": CENTIMETRES,
            "weight_unit": KILOGRAMS,
        }
        for name, choices in allowed.items():
            value = getattr(self, name)
            if value is not None:
                check_choice(value, tuple(choices), f"The {role_in_words(name)}", name)


def with_roles(options: FileOptions, **headers: str) -> FileOptions:
    """An empty header says that no column has the role."""
    return replace(options, columns={**options.columns, **headers})


def without_roles(options: FileOptions, *roles: str) -> FileOptions:
    """As if the user had said nothing of these roles."""
    kept = {role: header for role, header in options.columns.items() if role not in roles}
    return replace(options, columns=kept)

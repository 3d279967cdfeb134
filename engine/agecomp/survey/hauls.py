"""A survey's hauls and their fish, as the tables gave them."""

from dataclasses import dataclass

from agecomp.arrays import Floats, Ints
from agecomp.columns import Columns
from agecomp.fish import Fish
from agecomp.notes import Note

NO_HAUL = -1  # For a DATRAS otolith that was recorded by area alone.


@dataclass(frozen=True)
class Strata:
    names: list[object]
    areas: Floats  # In the unit of the effort, if that is an area too.
    of_haul: Ints
    gives_totals: bool  # Or else the numbers are only an index.
    edition: Ints  # Of each stratum, where they are listed again for each year.


@dataclass(frozen=True, kw_only=True)
class SurveyTables:
    """Every array runs over the hauls, empty ones included, unless it says otherwise."""

    fish: Fish
    haul_of_fish: Ints  # By row of fish.
    raised: Floats  # By row of fish: what it adds to its haul's length frequency.
    sheet: Columns  # A row a haul.
    haul_column: str
    catch: Floats  # In fish.
    effort: Floats
    strata: Strata
    position: Floats  # Hauls × (longitude, latitude), with NaN where unknown.
    has_catches: bool  # Or else each haul's sample stands in for its catch.
    notes: tuple[Note, ...]

    def haul_name(self, haul: int) -> object:
        return self.sheet.frame[self.haul_column].iloc[haul]

"""What a design costs."""

from dataclasses import dataclass, fields

from agecomp.design.design import Design
from agecomp.errors import check_number


@dataclass(frozen=True)
class Costs:
    """Of collecting one otolith, of one reading, of measuring one fish, and of one haul."""

    otolith: float
    read: float
    length: float
    haul: float = 0.0

    def __post_init__(self) -> None:
        for item in fields(self):
            check_number(
                getattr(self, item.name), f"The cost per {item.name}", item.name, high=1e12
            )

    def per_otolith(self, readers: int, reread: float) -> float:
        return self.otolith + self.read * (1 + (readers - 1) * reread)

    def of(self, design: Design) -> float:
        ageing = design.aged * self.per_otolith(design.readers, design.reread)
        return ageing + design.measured * self.length + (design.hauls or 0) * self.haul

"""What was asked of a survey, checked."""

from dataclasses import dataclass

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.options import STABILISED
from agecomp.ageing.second_method import check_second_method
from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeGroups
from agecomp.errors import InputError, check_number
from agecomp.options import BIN_WIDTH
from agecomp.replicates import check_bootstrap
from agecomp.shared_error import check_correlation
from agecomp.stabilised.prior import check_year_class_sd
from agecomp.survey.options import CLASSES, CORRECTION, OTOLITHS


@dataclass(frozen=True, kw_only=True)
class SurveySettings:
    """The arguments of `expand_survey` with these names."""

    method: str = "key"
    classes: str = "age"
    sex: str | None = None
    by: str | None = None
    bin_width: float | None = None
    ages: str | None = None
    age_groups: AgeGroups = None
    otoliths: str = "auto"
    unweighted_key: bool = False
    position: bool = False
    ageing_error: AgeingError | ReaderModel | None = None
    correction: str = STABILISED
    year_class_sd: float | None = None
    reader_correlation: float | None = None
    error_by: str | None = None
    second_age: str | None = None
    second_error: AgeingError | None = None
    bootstrap: int | None = None
    seed: int = 0
    workers: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.by, str | None):
            raise InputError('Give the columns of groups as text, such as "year,area".', "by")
        CLASSES.check_choice(self.classes)
        OTOLITHS.check_choice(self.otoliths)
        CORRECTION.check_choice(self.correction)
        if self.year_class_sd is not None:
            check_year_class_sd(self.year_class_sd)
        if self.reader_correlation is not None:
            check_correlation(self.reader_correlation)
        check_second_method(self.second_age, self.second_error)
        check_bootstrap(self.bootstrap or 0)
        check_number(self.seed, "The seed", "seed", whole=True)
        if self.bin_width is not None:
            check_number(self.bin_width, "The bin width", BIN_WIDTH.name, above=True)
        if not isinstance(self.ageing_error, AgeingError | ReaderModel | None):
            raise InputError("Give ageing error as RoundedNormal(cv), or another error.", "error")

    @property
    def of_ages(self) -> bool:
        return self.classes == "age"

    @property
    def is_stabilised(self) -> bool:
        return self.correction == STABILISED

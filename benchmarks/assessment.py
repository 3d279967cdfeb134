"""Our files in the assessment programs themselves.

AGECOMP_SS3 names the Stock Synthesis program, and AGECOMP_SS3_MODELS the folder `models` of
nmfs-ost/ss3-test-models. AGECOMP_SAM names the source folder of SAM's R package, stockassessment.
"""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import NamedTuple

from common import ROOT, run_parts

import numpy as np
import pandas as pd

import agecomp

sys.path.insert(0, str(ROOT / "tests"))
from assessments import parse_ss3


class Model(NamedTuple):
    folder: str
    data_file: str
    oldest: int
    fleets: int
    sexes: int

    @property
    def data(self) -> Path:
        return named("AGECOMP_SS3_MODELS") / self.folder / self.data_file


SKATE = Model("BigSkate_2019", "BSKT2019_data.ss", oldest=20, fleets=6, sexes=2)
HAKE = Model("Hake_2018", "2018hake_data.SS", oldest=20, fleets=2, sexes=1)
SURVEY_FLEET = 5  # The skate's.
READ_CV = 0.1


def named(variable: str) -> Path:
    if not os.environ.get(variable):
        sys.exit(f"Set {variable}.\n\n{__doc__}")
    return Path(os.environ[variable]).resolve()


@contextmanager
def scratch() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        yield


def run_agecomp(words: str, *paths: Path) -> None:
    command = [sys.executable, "-m", "agecomp.cli", *words.split(), *map(str, paths)]
    subprocess.run(command, check=True, capture_output=True)


def evaluate(model: Model, words: str = "") -> Path:
    """Run the model at its fitted values, with the result of any agecomp command merged in."""
    folder = Path(tempfile.mkdtemp(dir="."), "model").resolve()
    shutil.copytree(model.data.parent, folder)
    if words:
        data = folder / model.data_file
        run_agecomp(f"{words} --overwrite --merge-into", data, Path("--output"), data)
    starter = (folder / "starter.ss").read_text()
    starter = re.sub(r"(?m)^\d+ (#_init_values_src|#_?detailed|#_report_detail)", r"1 \1", starter)
    (folder / "starter.ss").write_text(starter)
    for stale in folder.glob("*.sso"):
        stale.unlink()
    program = [named("AGECOMP_SS3"), "-nohess", "-stopph", "0"]
    subprocess.run(program, cwd=folder, capture_output=True, check=False)
    if not (folder / "CompReport.sso").exists():
        sys.exit(f"Stock Synthesis could not read the file from: agecomp {words}")
    return folder


def ages_at_length(folder: Path) -> pd.DataFrame:
    """The skate survey's observed and expected values, as Stock Synthesis reports them."""
    lines = (folder / "CompReport.sso").read_text().split("Composition_Database")[1].splitlines()
    header, *rows = [line.split() for line in lines if len(line.split()) > 20]
    text = "\n".join(" ".join(row[: len(header)]) for row in [header, *rows])
    table = pd.read_csv(io.StringIO(text), sep=" ", low_memory=False)
    table = table[(table["Kind"] == "AGE") & (table["Lbin_lo"] == table["Lbin_hi"])]
    table = table[table["Fleet"] == SURVEY_FLEET]
    return table.set_index(["Yr", "Sexes", "Lbin_lo", "Bin"])[["Obs", "Exp"]].sort_index()


def gap_in_the_error(model: Model, folder: Path) -> float:
    """Between our matrix and the one that Stock Synthesis makes of its last definition."""
    data = (folder / model.data_file).read_text(errors="replace")
    bins, definitions, _, _ = parse_ss3(data, model.oldest, model.fleets, model.sexes)
    report = (folder / "Report.sso").read_text().split("AGE_AGE_KEY report")[-1]
    lines = report.split(f"KEY: {len(definitions)}")[1].splitlines()[3:]
    rows = [line.split() for line in lines if line[:1].isdigit()][: len(bins)]
    theirs = np.array(rows, float)[::-1, 1:].T
    ages = np.arange(model.oldest + 1)
    pooling = np.eye(len(bins))[(np.searchsorted(bins, ages, "right") - 1).clip(0)]
    return float(np.abs(agecomp.RoundedNormal(READ_CV).matrix(ages) @ pooling - theirs).max())


def skate_fish() -> pd.DataFrame:
    """The survey's rows of ages at length, unpacked to the fewest whole fish that give them."""
    bins, _, _, rows = parse_ss3(SKATE.data.read_text(), SKATE.oldest, SKATE.fleets, SKATE.sexes)
    fish = []
    for row in rows[rows[:, 2] == SURVEY_FLEET]:
        sex = int(row[3]) - 1
        own = row[9:].reshape(2, -1)[sex]
        multiples = (own / own.sum() * total for total in range(1, 99))
        counts = next(each for each in multiples if np.abs(each - each.round()).max() < 0.003)
        for age, count in zip(bins, counts.round().astype(int), strict=True):
            fish += [(int(row[0]), "FM"[sex], row[6] + 2, int(age))] * count
    return pd.DataFrame(fish, columns=["year", "sex", "length_cm", "age"])


def write_examples(survey_years: dict[int, int]) -> None:
    fish, hauls, strata = agecomp.examples.survey(years=2)
    samples, totals = agecomp.examples.port_samples()
    tables = {"fish": fish, "hauls": hauls, "strata": strata, "samples": samples, "totals": totals}
    for name, table in tables.items():
        table.replace({"year": survey_years}).to_csv(f"{name}.csv", index=False)


def stock_synthesis() -> None:
    """Merged files, evaluated by Stock Synthesis."""
    with scratch():
        skate_fish().to_csv("skate.csv", index=False)
        by_length = f"estimate skate.csv --by year,sex --to ss3-conditional --fleet {SURVEY_FLEET}"
        before = ages_at_length(evaluate(SKATE))
        after = ages_at_length(evaluate(SKATE, f"{by_length} --bin-width 5 --error-definition 1"))
        assert before.index.equals(after.index)
        gaps = np.abs(before.to_numpy() - after.to_numpy()).max(axis=0)
        print(f"Skate, merged back: gaps of {gaps[0]:.1g} observed, {gaps[1]:.1g} expected")

        with_error = f"--read-cv {READ_CV} --as-read"
        folder = evaluate(SKATE, f"{by_length} --bin-width 10 {with_error}")
        print(f"Skate, with our error: a gap of {gap_in_the_error(SKATE, folder):.1g}")
        agecomp.examples.fish().to_csv("tuna.csv", index=False)
        folder = evaluate(HAKE, f"estimate tuna.csv --year 2015 --to ss3 {with_error}")
        print(f"Hake, with our error: a gap of {gap_in_the_error(HAKE, folder):.1g}")

        write_examples({2024: 2016, 2025: 2017})
        survey = "survey fish.csv hauls.csv --strata strata.csv --by year --sex sex --fleet 5"
        for words in (
            f"{survey} --to ss3",
            f"{survey} --to ss3-conditional --bin-width 10",
            f"{survey} --to ss3-lengths --classes length --bin-width 5",
            "landings samples.csv totals.csv --year 2018 --age-groups 4,7 --to ss3 --fleet 1",
        ):
            evaluate(SKATE, words)
            print(f"Read and evaluated: {words}")


def sam() -> None:
    """Lowestoft files, read by SAM's own R code."""
    reading = (named("AGECOMP_SAM") / "R" / "reading.R").as_posix()
    with scratch():
        write_examples({})
        for name in ("samples", "totals"):
            table = pd.read_csv(f"{name}.csv")
            years = [table.assign(period=year) for year in (2024, 2025)]
            pd.concat(years).to_csv(f"{name}.csv", index=False)
        landings = "landings samples.csv totals.csv"
        run_agecomp(f"{landings} --to lowestoft --cov-weight --output cn.dat")
        run_agecomp(f"{landings} --to lowestoft-weights --output cw.dat")
        run_agecomp("survey fish.csv hauls.csv --by year --to lowestoft-survey --output survey.dat")
        script = f"""
            source("{reading}")
            cn <- read.ices("cn.dat"); cw <- read.ices("cw.dat"); survey <- read.ices("survey.dat")
            cat("Years and ages:", dim(cn), "in cn.dat,", dim(survey[[1]]), "in survey.dat\\n")
            cat("Covariances:", length(attr(cn, "cov-weight")), "\\n")
            cat("Tonnes landed:", rowSums(cn * cw), "\\n")
        """
        subprocess.run(["Rscript", "-e", script], check=True)
        tonnes = pd.read_csv("totals.csv").groupby("period")["landed_weight"].sum() / 1000
        print("In the totals:", *tonnes.round(1))


if __name__ == "__main__":
    run_parts(stock_synthesis, sam)

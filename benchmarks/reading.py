"""The time and memory that reading a file takes."""

import tempfile
from functools import partial
from pathlib import Path

from common import in_turns, peak_megabytes, run_parts, seconds

import numpy as np
import pandas as pd

import agecomp

JAPAN = agecomp.examples.stock("sbt-japan")
# Run by each version in a process of its own. It prints the least time of several.
_TIMER = """
import sys, time, timeit, agecomp
read = getattr(agecomp, sys.argv[1])
print(min(timeit.repeat(lambda: read(sys.argv[2]), timer=time.process_time, number=1, repeat=15)))
"""


def _tables_of_fish(rows: int) -> dict[str, pd.DataFrame]:
    fish = agecomp.simulate_fish(JAPAN, agecomp.Design(rows // 20, rows))
    fish = fish[["length", "age"]].astype({"age": "Int64"})
    rng = np.random.default_rng(0)
    survey = fish.round().assign(
        year=rng.integers(2000, 2025, rows),
        haul=rng.integers(1, 4000, rows),
        sex=rng.choice(["F", "M"], rows),
    )
    return {
        "two columns": fish.round(1),
        "unrounded": fish,
        "two columns of whole numbers": fish.round().astype({"length": int}),
        "five columns": survey,
        "nine columns": survey.assign(
            fish_id=np.arange(rows),
            weight=(fish["length"] ** 3 / 1e5).round(2),
            depth=rng.integers(20, 300, rows),
            species="SBT",
        ),
    }


def _tables_of_readings(rows: int) -> dict[str, pd.DataFrame]:
    wide = agecomp.examples.readings(rows, 4).drop(columns="true_age")
    long = wide[: rows // 4].rename_axis("fish").reset_index()
    long = long.melt("fish", var_name="reader", value_name="age")
    return {"four readers": wide, "a row a reading": long.assign(year=2020 + long["fish"] % 3)}


def against_pandas() -> None:
    """A clean CSV of a million rows, against pandas.read_csv."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fish.csv"
        for name, table in _tables_of_fish(1_000_000).items():
            table.to_csv(path, index=False)
            ours = seconds(partial(agecomp.read_fish, path), 7)
            theirs = seconds(partial(pd.read_csv, path), 7)
            print(f"{name}: {ours:.2f} s against {theirs:.2f} s, {ours / theirs:.2f} times")


def against_the_release() -> None:
    """100,000 rows, by this code and by the commit that AGECOMP_RELEASE names, taking turns."""
    cases = {"read_fish": _tables_of_fish(100_000), "read_readings": _tables_of_readings(100_000)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fish.csv"
        for function, tables in cases.items():
            for name, table in tables.items():
                table.to_csv(path, index=False)
                now, before = in_turns(["-c", _TIMER, function, str(path)], turns=6)
                print(
                    f"{name}: {now * 1000:.1f} against {before * 1000:.1f} ms, {now / before:.2f}"
                )


def memory() -> None:
    """Small files that stand for a great many cells or fish."""
    import openpyxl

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fish = agecomp.examples.fish().round()
        book = openpyxl.Workbook()
        for row in [list(fish.columns), *fish[:200].astype(object).fillna("").to_numpy().tolist()]:
            book.active.append(row)
        book.active["AB1000000"] = "x"
        book.save(folder / "stray.xlsx")
        print(f"A stray cell: {peak_megabytes('estimate', folder / 'stray.xlsx'):.0f} MB")

        fish.assign(haul=fish.index % 20, count=3000).to_csv(folder / "fish.csv", index=False)
        readings = agecomp.examples.readings(400, 2).assign(count=15_000)
        readings.to_csv(folder / "reads.csv", index=False)
        for command, file, *flags in (
            ("estimate", "fish.csv", "--read-cv", 0.1, "--bootstrap", 20),
            ("estimate", "fish.csv", "--method", "unknown-growth", "--haul", "haul"),
            ("ess", "fish.csv", "--haul", "haul"),
            ("agreement", "reads.csv"),
            ("readers", "reads.csv"),
        ):
            peak = peak_megabytes(command, folder / file, *flags)
            print(f"Six million counted fish, {command} {' '.join(map(str, flags))}: {peak:.0f} MB")


if __name__ == "__main__":
    run_parts(against_pandas, against_the_release, memory)

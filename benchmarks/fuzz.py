"""Mutate valid files at random. The only outcomes allowed are a result or an InputError.

python benchmarks/fuzz.py [SECONDS]
"""

import io
import random
import sys
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from common import ROOT

import agecomp
from agecomp.export.workbook import to_excel

sys.path.append(str(ROOT / "tests"))
from samples import DAT, DATRAS, SMARTDOTS

PIECES = [
    b",",
    b";",
    b"\t",
    b"\n",
    b"\r",
    b'"',
    b" ",
    b"+",
    b"-",
    b"-9",
    b".",
    b"0",
    b"NA",
    b"inf",
    b"1e999",
    b"99999999999999999999",
    b"\x00",
    b"\xff",
    "é²".encode(),
    b"<",
    b"#",
    b"age",
    b"length",
]
TOTALS = b"period,landed_weight,trips\nQ1,9000,20\n"
SAMPLES = (
    b"period,trip,landed_weight,sample_weight,length,age\nQ1,1,90,3,50,3\nQ1,1,90,3,55,4\n"
    b"Q1,2,70,4,52,3\nQ1,2,70,4,60,\n"
)
TRAWLED = b"haul,sex,length,age\n1,F,20,1\n1,M,31,2\n2,F,22,1\n2,M,30,\n4,F,33,2\n"
HAULS = (
    b"haul,stratum,catch,effort,lon,lat\n1,A,9,1,3,55\n2,A,2,2,4,56\n3,B,0,1,3,57\n4,B,5,1,2,54\n"
)
STRATA = b"stratum,area\nA,300\nB,100\n"
SMALL = agecomp.Stock([1, 2], [1, 1], [21, 30], [2, 3])
# A valid file, and what reads it.
CASES: list[tuple[bytes, Callable[[io.BytesIO], object]]] = [
    (b"Survey\nlength,age,count\n21.5,2,1\n30,,4\n44.5,5+,2\n38,4,1\n", agecomp.estimate),
    (b"length;freq;1;2\n30-34;10;3;1\n35-39;5;;4\n40+;2;0;1\n", agecomp.estimate),
    (
        b"haul,date,length\n1,25/03/2024,20\n1,3 Apr 2024,31\n2,2024-05-01,25\n",
        lambda file: agecomp.estimate(file, "iterated", growth=SMALL, season="date"),
    ),
    (
        b"year,haul,length\n1,1,20\n1,1,31\n1,2,25\n2,1,22\n2,2,30\n",
        lambda file: agecomp.effective_size(file, "haul", by="year", replicates=5),
    ),
    (DATRAS.encode(), agecomp.estimate),
    (DAT.encode(), agecomp.agreement),
    (SMARTDOTS.encode(), agecomp.agreement),
    (b"a,b,c\n3,3,\n4,5,4\n0,0,1\n", agecomp.agreement),
    *(
        ((ROOT / "tests" / "cases" / name).read_bytes(), agecomp.describe)
        for name in ("datras.zip", "d-code9.csv", "structures.csv", "ids-fish.csv", "cpue.csv")
    ),
    (b"true,1,2\n1,0.9,0.1\n2,0.2,0.8\n", agecomp.read_error_matrix),
    (b"age,proportion,mean,sd\n1,0.6,20,2\n2+,0.4,30,3\n", agecomp.read_stock),
    (SAMPLES, lambda file: agecomp.landings_at_age(file, io.BytesIO(TOTALS))),
    (TOTALS, lambda file: agecomp.landings_at_age(io.BytesIO(SAMPLES), file)),
    (TRAWLED, lambda file: agecomp.expand_survey(file, io.BytesIO(HAULS), sex="sex")),
    (TRAWLED, lambda file: agecomp.replay(file, per_bin=1, keep_hauls=0.5, replicates=4)),
    (HAULS, lambda file: agecomp.expand_survey(io.BytesIO(TRAWLED), file, io.BytesIO(STRATA))),
    (STRATA, lambda file: agecomp.expand_survey(io.BytesIO(TRAWLED), io.BytesIO(HAULS), file)),
    (DATRAS.encode(), agecomp.expand_survey),
    (to_excel(agecomp.Result(table=agecomp.examples.fish().head(8))), agecomp.read_fish),
    ((ROOT / "tests" / "fixtures" / "scenario-version-1.json").read_bytes(), agecomp.Scenario.load),
    (
        agecomp.Scenario().to_link().encode(),
        lambda file: agecomp.Scenario.from_link(file.read().decode("latin-1")),
    ),
]


def mutate(data: bytes, rng: random.Random) -> bytes:
    """In a few places, cut some bytes and put something else there."""
    for _ in range(rng.randint(1, 4)):
        place = rng.randint(0, len(data))
        copy_from = rng.randint(0, len(data))
        awkward = rng.choice(PIECES)
        copied = data[copy_from : copy_from + rng.randint(1, 20)]
        digit = str(rng.randrange(10)).encode()
        piece = rng.choice([awkward, b"", copied, digit])
        cut = rng.choice([0, 0, 1, 1, 2, 5, 40])
        data = data[:place] + piece + data[place + cut :]
    return data


def place_of(error: Exception) -> str:
    """The last file and line of agecomp that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if "agecomp" in frame.filename][-1]
    return f"{Path(last.filename).name}:{last.lineno}"


def main(duration: float) -> int:
    """Print the first crash at each place, and give the exit code."""
    warnings.simplefilter("error", RuntimeWarning)
    rng = random.Random(0)
    end = time.monotonic() + duration
    outcomes = Counter[str]()
    crash_places = set()
    while time.monotonic() < end:
        valid, read = rng.choice(CASES)
        data = mutate(valid, rng)
        try:
            read(io.BytesIO(data))
            outcomes["result"] += 1
        except agecomp.InputError:
            outcomes["refused"] += 1
        except Exception as error:
            outcomes["crashed"] += 1
            place = place_of(error)
            if place not in crash_places:
                crash_places.add(place)
                print(f"{place}: {error!r:.100}\n    {data[:400]!r}")
    print(dict(outcomes))
    return 1 if crash_places else 0


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 120
    sys.exit(main(seconds))

"""Results to write, and readers that follow each assessment program's own rules."""

import re

import numpy as np
import pandas as pd
from scipy.stats import norm

import agecomp

ERROR = agecomp.RoundedNormal(0.1)
FISH = pd.concat([agecomp.examples.fish(seed).assign(year=2020 + seed) for seed in (1, 2)])
FISH["age"] = pd.to_numeric(FISH["age"].replace("17+", 17))
SEXED = FISH.assign(sex=np.resize(["F", "M"], len(FISH)))
AS_READ = agecomp.estimate(FISH, by="year", bin_width=5)
LANDINGS = agecomp.landings_at_age(*agecomp.examples.port_samples())
SURVEY_TABLES = agecomp.examples.survey(years=3)


def parse_ss3(text, oldest, fleets, sexes):
    words = iter(
        re.sub("#.*", "", text[re.search(r"(?m)^\s*\d+ #_N_age_bins", text).start() :]).split()
    )

    def take(count):
        return np.array([float(next(words)) for _ in range(count)])

    bins = take(int(take(1)[0]))
    errors = take(int(take(1)[0]) * 2 * (oldest + 1)).reshape(-1, 2, oldest + 1)
    take(7 * fleets)
    method, rows = take(1)[0], []
    while (row := take(9 + sexes * len(bins)))[0] != -9999:
        rows.append(row)
    return bins, errors, method, np.array(rows)


def ss3_matrix(bins, means, sds):
    """Stock Synthesis takes the Normal mass between bin edges, and the end bins take the tails."""
    return np.diff(
        norm.cdf(np.concatenate([[-np.inf], bins[1:], [np.inf]]), means[:, None], sds[:, None])
    )


def parse_casal2(text):
    blocks, table = [], None
    for words in filter(
        None, map(str.split, re.sub(r"(?s)/\*.*?\*/|#[^\n]*", "", text).splitlines())
    ):
        if words[0].startswith("@"):
            blocks.append({"block": words[0], "label": words[1]})
        elif words[0] in ("table", "end_table"):
            table = blocks[-1].setdefault(words[1], []) if words[0] == "table" else None
        elif table is not None:
            table.append([float(word) for word in words])
        else:
            blocks[-1][words[0]] = words[1:]
    return blocks


def parse_ss3_lengths(text, sexes):
    start = re.search(r"(?m)^\s*\d+ #_N_LengthBins", text).start()
    words = re.sub("#.*", "", text[start:]).split()
    count = int(words[0])
    rows = np.array(words[1 + count : words.index("-9999")], float)
    return np.array(words[1 : 1 + count], float), rows.reshape(-1, 6 + sexes * count)


def ss3_bins_covered(row, method, population, data_bins=None):
    """The places of the population bins in a row of ages. A bound of 0 or less is that end."""
    places = []
    for bound, end in zip(row[6:8], (0, len(population) - 1), strict=True):
        if bound <= 0:
            places.append(end)
        elif method == 1:
            places.append(int(bound) - 1)
        else:
            length = data_bins[int(bound) - 1] if method == 2 else bound
            places.append(list(population).index(length))  # Any other length stops the run.
    return range(places[0], places[1] + 1)


def parse_sam(text):
    """As its read.ices does: years × ages, and any cov-weight."""
    lines = text.splitlines()
    is_survey = not lines[2][0].isdigit()
    body = [line.split() for line in lines[2 + is_survey :] if not line.startswith("#")]
    years, ages = body[0], body[1 + is_survey]
    values = np.array(body[3:], float)
    if is_survey:
        values = np.where(values[:, 1:] < 0, np.nan, values[:, 1:] / values[:, :1])
    index, columns = (range(int(first), int(last) + 1) for first, last in (years, ages))
    return pd.DataFrame(values, index, columns), parse_r_matrices(text.partition("@cov-weight")[2])


def parse_r_matrices(text):
    found = re.findall(r"matrix\(c\(([^)]*)\), (\d+), \2\)", text)
    return [np.array(values.split(","), float).reshape(int(size), -1) for values, size in found]

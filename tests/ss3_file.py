"""A made-up Stock Synthesis data file."""

import numpy as np

POPULATION = np.arange(10, 201, 5)
DATA_BINS = np.arange(20, 181, 10)
AGE_BINS = [1, 2, 3, 4, 6, 9, 12]


def words(values):
    return " ".join(map(str, values))


def age_row(year, fleet, month=5, sex=0, partition=0):
    return words([year, month, fleet, sex, partition, 1, -1, -1, 30] + [1] * 14)


def data_file(rows=(), method=3, has_ages=True, sizes_at_age=False):
    """Of a two-sex model with two seasons. Fleet 2 is bycatch, and there are discards."""
    ages = f"""7 #_N_age_bins
{words(AGE_BINS)}
1 # definitions
{words([-1] * 21)}
{words([0.6] * 21)} # SD
{"-1 0.001 0 0 0 0 0.001 " * 2}
{method}
{chr(10).join(rows or [age_row(2020, 1), age_row(2021, 1), age_row(2021, 2)])}
-9999 {words([0] * 22)}"""
    sizes = f"1 -9999 {words([0] * (34 if has_ages else 6))}"
    return f"""#C Made up, with an é and the number -9999 in a comment
2000 2022 2 6 6 2 1
2 20 1 2#sexes, ages, areas, fleets
1 -1 1 1 0 Trawl
2 -1 1 1 0 Shrimp
2 1 1 0 0 0
2000 1 1 100 0.01 -9999 0 0 0 0
1 1 0 0 2 1 0 0 -9999 0 0 0 0
1 1 2 -1 2010 7 1 0.2 0.1 -9999 0 0 0 0
0
2 5 10 200
2 -1 0 -1 0.001 0 0 0 0 0.001 -9999 0 0 0 0 0 0 0 0
17 #_N_LengthBins
{words(DATA_BINS)}
2021 5 1 0 1 9 {words([1] * 34)} # discards
2021 5 1 0 2 9 {words([1] * 34)}
-9999 {words([0] * 39)}
{ages if has_ages else "0 #_N_age_bins"}
{sizes if sizes_at_age else 0}
0 0 0 0 0
999
"""

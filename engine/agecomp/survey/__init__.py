"""Numbers at age or length from a stratified survey, and what less sampling would have given.

`api` reads the tables, and `estimate` takes them through these steps:

1. `tables` (with `matching`, `catches`, `subsamples` and `strata`): each haul's catch and fish.
2. `prepare` (with `pooled`, `classes`, `readings` and `sample`): one year's fish, sorted.
3. `raising`: how many fish each haul stands for.
4. `methods` (`by_haul`, `key` and `smooth_key`): numbers in each class.
5. `jackknife`, and `reporting` with `stabilising`: true ages, with their error.
6. `variance` (with `skew` and `by_stratum`), `checks`, `result_tables` and `result`: the answer.

`draws` resamples the hauls and their fish, for `input_size` and for `replayed` with its `rules`.

The key, the variance between hauls and the correction by likelihood are those of `landings`. A haul
takes the place of a trip there, and a stratum that of a cell.
"""

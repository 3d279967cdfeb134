"""The US west coast lingcod survey, in the strata of the R packages' reference results."""

import pandas as pd

AGES = "0:10+"


def lingcod(reference, year=None):
    """Its fish, hauls and strata. `reference` finds a file of the reference data."""
    fish = pd.read_csv(reference("data/haul_lingcod_fish.csv"))
    hauls = pd.read_csv(reference("data/haul_lingcod_hauls.csv"))
    strata = pd.read_csv(reference("reference/surveys/strata.csv"))
    hauls["stratum"] = None
    for each in strata.itertuples():
        is_inside = hauls["Depth_m"].between(each.depth_min_m, each.depth_max_m, "left")
        is_inside &= hauls["Latitude_dd"].between(each.lat_min, each.lat_max, "left")
        hauls.loc[is_inside, "stratum"] = each.stratum
    hauls = hauls[hauls["stratum"].notna()]
    if year:
        hauls = hauls[hauls["Year"] == year]
    return fish[fish["Trawl_id"].isin(hauls["Trawl_id"])], hauls, strata


def in_reference_bins(fish):
    """They run from 12 to 100 cm, and the end ones take the tails."""
    return fish.assign(Length_cm=fish["Length_cm"].clip(12, 100))


def with_unsampled_as_empty(fish, hauls, column):
    """The footing of the R tables, which lose the catch of a haul that has none in `column`."""
    fish = fish[fish["Trawl_id"].isin(fish.dropna(subset=column)["Trawl_id"])]
    catch = hauls["total_catch_numbers"] * hauls["Trawl_id"].isin(fish["Trawl_id"])
    return fish, hauls.assign(total_catch_numbers=catch)

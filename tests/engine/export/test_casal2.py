"""Blocks for Casal2, read back by the parser that reads its real files."""

import numpy as np
import pytest

import agecomp
from agecomp import InputError, to_casal2
from agecomp.arrays import shares
from assessments import AS_READ, ERROR, FISH, LANDINGS, SEXED, SURVEY_TABLES, parse_casal2
from support import reference


@pytest.mark.parametrize("name", ["Simple", "Complex"])
def test_the_parser_reads_real_casal2_files(name):
    blocks = parse_casal2(
        reference(f"data/native/casal2_{name}_Observation.csl2").read_text(errors="replace")
    )
    matrix = np.array(next(b for b in blocks if b["block"] == "@ageing_error")["data"])
    assert matrix.shape[0] == matrix.shape[1] and matrix.sum(axis=1) == pytest.approx(1, abs=0.02)
    assert any(
        b.get("type") == ["proportions_at_age"] and b["obs"] and b["error_values"] for b in blocks
    )


def test_casal2_gets_the_matrix_on_the_models_ages():
    error, ages = parse_casal2(
        agecomp.to_casal2(AS_READ, min_age=1, max_age=20, ageing_error=ERROR)
    )
    assert np.array(error["data"]) == pytest.approx(ERROR.matrix(range(1, 21)), abs=1e-9)
    assert ages["ageing_error"] == [error["label"]] and ages["years"] == ["2021", "2022"]
    assert np.array(ages["obs"])[:, 1:].ravel() == pytest.approx(
        AS_READ.table["proportion"].to_numpy(), abs=1e-7
    )
    assert np.array(ages["error_values"])[:, 1] == pytest.approx(
        AS_READ.effective_size.to_numpy(), abs=0.01
    )


def test_a_label_cannot_break_out_of_its_line():
    blocks = parse_casal2(
        agecomp.to_casal2(LANDINGS, min_age=1, max_age=12, year=2020, label="a\n@model /* #")
    )
    assert [block["block"] for block in blocks] == ["@ageing_error", "@observation"]


def test_fish_under_the_first_age_are_left_out_and_not_pooled():
    pooled = agecomp.estimate(FISH, by="year", bin_width=5, ages="5:9+")
    text = to_casal2(pooled, min_age=1, max_age=20)
    _, block = parse_casal2(text)
    single = AS_READ.table.query("year == 2021").set_index("age")["proportion"]
    kept = [*single.loc[5:8], single.loc[9:].sum()]
    assert block["obs"][0][1:] == pytest.approx(shares(kept), abs=1e-7) and "under age 5" in text
    assert block["error_values"][0][1] == pytest.approx(
        pooled.effective_size[2021] * sum(kept), abs=0.01
    )
    with pytest.raises(InputError, match="single ages"):
        to_casal2(agecomp.estimate(FISH, by="year", age_groups="5,8"), min_age=1, max_age=20)


def test_landings_are_removals_and_a_survey_is_not():
    _, landed = parse_casal2(to_casal2(LANDINGS, min_age=1, max_age=12, year=2020))
    assert landed["type"] == ["process_removals_by_age"] and landed["sum_to_one"] == ["true"]
    assert {"mortality_process", "method_of_removal"} <= set(
        landed
    ) and "selectivities" not in landed
    _, sampled = parse_casal2(to_casal2(AS_READ, min_age=1, max_age=20))
    assert sampled["type"] == ["proportions_at_age"] and sampled["sum_to_one"] == ["true"]
    _, fished = parse_casal2(to_casal2(AS_READ, min_age=1, max_age=20, fishery="Trawl"))
    assert fished["method_of_removal"] == ["Trawl"]


def test_sexes_share_a_block_only_if_they_were_estimated_together():
    survey = agecomp.expand_survey(*SURVEY_TABLES, by="year", sex="sex", bootstrap=20)
    _, block = parse_casal2(to_casal2(survey, min_age=1, max_age=12))
    assert block["categories"] == ["female", "male"] and len(block["selectivities"]) == 2
    assert np.array(block["obs"])[:, 1:].ravel() == pytest.approx(
        survey.table["proportion"], abs=1e-7
    )
    _, *blocks = parse_casal2(
        to_casal2(agecomp.estimate(SEXED, by="sex,year"), min_age=1, max_age=20)
    )
    assert [(each["label"], *each["categories"], *each["years"]) for each in blocks] == [
        ("ages_female", "female", "2021", "2022"),
        ("ages_male", "male", "2021", "2022"),
    ]


def test_lengths_have_one_more_edge_than_values():
    (block,) = parse_casal2(to_casal2(LANDINGS, lengths=True, year=2020))
    landed = LANDINGS.at_length.query("period == 'all'")
    assert block["type"] == ["process_removals_by_length"] and block["plus_group"] == ["false"]
    assert [float(edge) for edge in block["length_bins"][:-1]] == landed["length"].tolist()
    assert block["obs"][0][1:] == pytest.approx(landed["proportion"], abs=1e-7)


def test_ages_outside_the_model_come_with_advice_and_folded_readings_with_a_warning():
    with pytest.raises(InputError, match="--ages 5:17"):
        to_casal2(AS_READ, min_age=5, max_age=20)
    with pytest.raises(InputError, match="--ages 2:9"):
        to_casal2(AS_READ, min_age=1, max_age=9)
    older = agecomp.estimate(FISH, by="year", ages="5:9+")
    assert "too many" in to_casal2(older, min_age=5, max_age=9, ageing_error=ERROR)
    assert "too many" not in to_casal2(older, min_age=4, max_age=9, ageing_error=ERROR)

import pandas as pd
import pytest

import agecomp
from support import file, peer, peer_data, said


def values(result):
    return result.table.set_index("statistic")["value"]


@pytest.mark.parametrize("case", ["stripedbass4", "alewifelh", "shadcr"])
def test_equals_fsa(case):
    fsa = peer(f"fsa_precision_{case}")
    ours = values(agecomp.agreement(peer_data(fsa["data"]), complete_only=True))
    precision = [fsa["agePrecision"][name] for name in ("PercAgree", "APE", "ACV")]
    assert ours[["percent_agreement", "ape", "acv"]].tolist() == pytest.approx(precision)
    tests = agecomp.agreement(peer_data(fsa["data"])).symmetry.head(3)
    theirs = fsa["ageBias"]["symmetry"]
    for name, column in (("chi.sq", "chi_square"), ("df", "df"), ("p", "p")):
        assert tests[column].tolist() == pytest.approx(theirs[name])


def test_a_blank_row_is_counted_and_not_agreed_on():
    result = agecomp.agreement(file("a,b\n3,3\n4,5\n,\n"))
    assert values(result)["percent_agreement"] == 50 and said(result, "1 empty row")


def test_age_zero_is_a_real_age():
    found = values(agecomp.agreement(file("a,b\n0,0\n2,3\n")))
    assert (found["ape"], found["acv"]) == pytest.approx((10, 14.142), abs=1e-3)


def test_gaps_are_never_ages():
    text = "r1,r2,r3,r4,r5,r6,r7\n4,4,-999,-9,NA,,4\n-999,5,6,,NA,-9,\n,,,2,2,2,\n"
    found = values(agecomp.agreement(file(text)))
    assert (found["percent_agreement"], found["fish"]) == pytest.approx((200 / 3, 3))


def test_counted_rows_add_and_symmetry_is_tested():
    result = agecomp.agreement(file("count,a,b\n4,3,3\n5,3,4\n4,3,4\n1,4,3\n2,5,3\n"))
    assert values(result)["percent_agreement"] == 25
    assert result.symmetry["chi_square"].tolist() == pytest.approx([3, 8.4, 8.4])
    assert result.by_reader["bias"].tolist() == pytest.approx([-0.25, 0.25])


def test_the_methods_say_which_fish_were_compared():
    readings = agecomp.examples.readings(fish=20)
    assert "read twice or more" in agecomp.agreement(readings).methods_text[0].text
    assert "all readers" in agecomp.agreement(readings, complete_only=True).methods_text[0].text


def test_agreement_with_the_modal_age_counts_readings_and_skips_blanks():
    readings = pd.DataFrame({"reader1": [3, 5, 7], "reader2": [3, 6, 7], "reader3": [4, 4, None]})
    figures = agecomp.agreement(readings).table.set_index("statistic")["value"]
    assert figures["modal_agreement"] == pytest.approx(100 * (2 + 1 + 2) / 8)

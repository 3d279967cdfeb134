"""No method ignores an option in silence. `benchmarks/options.py` runs the pairs left out here."""

import random

import pytest

import option_pairs

PAIRS_OF_SLOW_COMMANDS = {
    "estimate": 30,
    "readers": 4,
    "ess": 25,
    "design": 60,
    "check": 4,
    "plan": 2,
    "survey": 20,
    "replay": 10,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("options")
    option_pairs.write_files(made)
    return made


@pytest.mark.parametrize("command", option_pairs.CALLS)
def test_each_option_changes_the_answer_or_is_refused_or_noted(command, folder, monkeypatch):
    monkeypatch.chdir(folder)
    pairs = option_pairs.pairs_of(command)
    pairs = random.Random(0).sample(pairs, PAIRS_OF_SLOW_COMMANDS.get(command, len(pairs)))
    assert option_pairs.silently_ignored(command, pairs) == []

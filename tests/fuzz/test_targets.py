"""The fuzzer's targets accept their seeds, so that a run starts from the code that matters."""

import json
import random
import tomllib

import pytest

from fuzz.harness import Unfit
from fuzz.mutation import as_toml, mutated
from fuzz.stored import SCENARIOS
from fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_accepts_its_seeds(name):
    seeds = TARGETS[name].inputs()
    assert seeds
    for seed in seeds:
        TARGETS[name].run(seed)


@pytest.mark.parametrize("name", ["scenario", "model_file", "command_words", "c_api"])
def test_an_input_that_could_name_another_folder_is_passed_over(name):
    with pytest.raises(Unfit):
        TARGETS[name].run(b'{"name": "folder/model.json"}')


def test_most_mutations_keep_the_syntax():
    tables = tomllib.loads(SCENARIOS[1])
    assert tomllib.loads(as_toml(tables)) == tables
    seed, changed = json.dumps(tables).encode(), 0
    for number in range(50):
        try:
            changed += json.loads(mutated(seed, ["word"], random.Random(number))) != tables
        except (ValueError, RecursionError):
            continue
    assert changed > 35

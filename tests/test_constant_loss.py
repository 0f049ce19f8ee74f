"""A link model that ignores the distance is refused wherever the distance is what varies."""

import pytest

import propcore as pc
from cli_support import command
from study_cases import cell

pytestmark = pytest.mark.usefixtures(command.__name__)
NAME, REFUSAL = "cost231_penetration", "does not depend on distance_m with these choices"
SHADOWED = {"path": "nlos", "outside_loss_db": 0, "indoor_distance_m": 10, "multipath_loss_db": 4}


@pytest.mark.filterwarnings("error")
def test_it_has_a_range_only_in_a_sum():
    bare = pc.model(NAME, frequency_hz=900e6)
    with pytest.raises(pc.InputError, match=REFUSAL):
        bare.range_m(loss_db=100, out_of_range="nan", **SHADOWED)
    free = pc.model("free_space", frequency_hz=900e6)
    summed_m = (free + bare.bind(**SHADOWED)).range_m(loss_db=100)
    assert summed_m == pytest.approx(free.range_m(loss_db=100 - 7 - 4 - 6))


def test_a_study_refuses_it():
    scenario = cell().scenario | {"model": {"name": NAME, **SHADOWED}}
    with pytest.raises(pc.InputError, match=REFUSAL):
        pc.Study(**scenario).run()


def test_the_command_draws_no_curve_of_it(command):
    own = ",".join(f"{name}={value}" for name, value in SHADOWED.items())
    link = "--frequency 900MHz --distance 10m,100m"
    assert REFUSAL in command(f"compare free_space {NAME}:{own} {link}").err
    assert command(f"compare free_space+{NAME}:{own} {link}").status == 0

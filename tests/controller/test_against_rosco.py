import pytest
import towermpc
from towermpc.openfast_models._rosco.reference import rosco_library


def test_the_default_beats_rosco_strong_on_the_reduced_plant():
    try:
        rosco_library()
    except towermpc.InputError as error:
        pytest.skip(str(error))
    ours, theirs = (
        towermpc.simulate(wind=14, turbulence="B", seed=7, tmax=300, controller=name).summary["figures"]
        for name in ("empc", "rosco-strong")
    )
    assert ours["base_del"] < 0.9 * theirs["base_del"]
    assert ours["mean_power"] > 0.99 * theirs["mean_power"]

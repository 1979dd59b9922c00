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


def test_the_default_keeps_its_lead_over_rosco_best_in_openfast(openfast, turbsim):
    """In strong wind, where the damage is from many quick cycles. Near rated, a short run has one large one."""
    options = {"wind": 20, "turbulence": "B", "tmax": 110, "skip": 20}
    comparison = towermpc.compare("nrel5mw", baseline="rosco-best", **options)
    assert not comparison.summary["unequal"]
    assert comparison.empc.summary["solver"]["fallbacks"] == 0
    assert comparison.ratios["base_del"] < 0.95
    assert comparison.ratios["mean_power"] > 0.98

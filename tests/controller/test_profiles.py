"""The profiles of weights, the released keys that they replace, and one controller for any turbulence."""

import re
from pathlib import Path

import numpy as np
import pytest
from offshore_support import BASES, at_sea
from support import closed_loop
from towermpc import InputError, Settings
from towermpc.common._documents import validate
from towermpc.controller._fhocp.model import Model
from towermpc.controller._settings.profiles import Profile
from towermpc.controller._settings.retired import RetiredOffshore, RetiredWeights, as_profile
from towermpc.controller._settings.template import settings_file
from towermpc.environment._wind.winds import UniformWind, steady

RETIRED = [("weights", key) for key in RetiredWeights.model_fields]
RETIRED += [("offshore", key) for key in RetiredOffshore.model_fields]


@pytest.mark.parametrize("kind", ["clamped", "fixed", "floating"])
def test_a_released_files_retired_keys_give_the_released_profiles(kind):
    settings, winds = Settings(weights={"light_wind": 0.4}), np.linspace(0, 2, 41)
    profile = settings.profile_for(kind, True)
    for name, released in as_profile(settings.weights, settings.offshore, kind, True, settings.weights.cyclic).items():
        values = [getattr(profile, name), released]
        if isinstance(released, dict):
            values = [np.interp(winds, list(table), list(table.values())) for table in values]
        assert values[0] == pytest.approx(values[1], rel=2e-3), name


@pytest.mark.parametrize(("section", "key"), RETIRED)
def test_a_retired_key_still_acts_and_is_written_only_once_it_is_changed(section, key):
    half = np.multiply(getattr(getattr(Settings(), section), key), 0.5).tolist()
    changed, kind = Settings(**{section: {key: half}}), "fixed" if key == "emphasis" else "floating"
    assert changed.profile_for(kind, True) != Settings().profile_for(kind, True)
    assert f"\n  {key}: {half}\n" in settings_file(changed)
    assert "Retired" not in settings_file(Settings())


def test_retired_keys_give_the_weights_of_their_released_formulas():
    """At 0.4 of rated wind, and at 1.6."""
    weights = {"light_wind": 0.5, "strong_hold": 3, "pitch_rate": (0.19, 0.06)}  # as a released file has the last
    keys = {"weights": weights, "offshore": {"emphasis": (0.2, 0.6), "restraint": 0.4}}
    light, strong = (at_sea(BASES["pile"], Settings(**keys), wind, 0.5, None)[1].planner.instance for wind in (4.5, 18))
    assert (light.variation_weights[0], light.pitch_rate_weight) == pytest.approx((170 * 0.2 * 0.5, 0.19 / 0.5 * 0.4))
    assert (strong.variation_weights[0], strong.pitch_rate_weight) == pytest.approx((330 * 0.6, 0.06 * 0.4))
    assert strong.hold_weight == pytest.approx(0.0018 * 3)


def test_a_users_table_is_followed_and_outlasts_a_file():
    settings = Settings(profile={"speed_hold": {2.0: 9, 0.0: 1}}, weights={"strong_hold": 5})
    assert Settings.model_validate_json(settings.model_dump_json()) == settings
    controller = closed_loop(settings, steady(16), 0.5)[1]
    wind = controller.planner.lineariser.linear.forecast.mean_wind / controller.model.operation.rated_wind
    assert controller.planner.instance.hold_weight == pytest.approx(0.0018 * (1 + 4 * wind))
    with pytest.raises(InputError, match=r"profile: speed_hld: unknown key\. Did you mean speed_hold"):
        validate({"profile": {"speed_hld": {1: 1}}}, Settings)


@pytest.mark.parametrize("base", BASES)
def test_the_cost_of_cyclic_pitch_acts_offshore(base):
    def cyclic_pitch(**keys):
        return abs(at_sea(BASES[base], Settings(**keys), duration=5, sea=None)[1].actuators.command.cyclic.tilt)

    assert cyclic_pitch(weights={"cyclic": (0.8, 0.25)}) < 0.5 * cyclic_pitch()
    assert Model(BASES[base], Settings(offshore={"cyclic": (1, 2)}), 0.2).design.weights.cyclic == pytest.approx((1, 2))


def test_a_steady_wind_has_the_weights_of_turbulence():
    planner = closed_loop(Settings(), steady(14), 8)[1].planner
    linear = planner.lineariser.linear
    state, forecast, references = linear.state, linear.forecast, linear.references
    calm, rough = (
        planner.lineariser.linearise(state, forecast._replace(turbulence=level), references, None) for level in (0, 1)
    )
    assert calm.variation_weights[0] > 170
    for name in ("variation_weights", "hold_weight", "pitch_rate_weight"):
        assert getattr(calm, name) == getattr(rough, name)


def test_a_new_steady_wind_is_not_held_back_as_a_variation():
    rise = UniformWind(np.array([0, 10, 10.1]), np.array([8, 8, 9.5]))
    power = closed_loop(Settings(), rise, 70)[0]["GenPwr"]
    of_the_cube_law = power / (power[199] * (9.5 / 8) ** 3)
    assert of_the_cube_law[45 * 20 :].min() > 0.97  # it is above 1 while the rotor gives back its overshoot
    assert of_the_cube_law[-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("base", BASES)
def test_the_limits_on_extreme_loads_act_at_sea(base):
    ramp = UniformWind(np.array([0, 5, 7.0]), np.array([11.4, 11.4, 18.4]))
    alone = {"excursion": 0}  # the shaving of peaks does a part of the same work
    on, off = (
        at_sea(BASES[base], Settings(weights=alone, profile=keys), ramp, 12, None)[0] for keys in ({}, {"overload": 0})
    )
    assert on["TwrBsMyt"].max() < 0.95 * off["TwrBsMyt"].max()
    roots = [max(run[f"RootMyc{blade}"].max() for blade in (1, 2, 3)) for run in (on, off)]
    assert roots[0] < 0.95 * roots[1]


def test_the_manual_has_every_field_of_a_profile():
    page = (Path(__file__).parents[2] / "docs/reference/settings.md").read_text("utf-8")
    assert re.findall(r"(?m)^\| `profile\.(\w+)`", page) == list(Profile.model_fields)

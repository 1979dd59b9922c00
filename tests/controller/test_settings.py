import contextlib

import pytest
import towermpc
from hypothesis import given
from hypothesis import strategies as st
from towermpc.common._documents import validate
from towermpc.common._errors import InputError
from towermpc.common._text import to_number
from towermpc.common._units import stated_unit
from towermpc.controller._controller import Controller
from towermpc.controller._settings.plausible import PLAUSIBLE, settings_notices
from towermpc.controller._settings.presets import PRESETS
from towermpc.controller._settings.schema import Settings, keys_of, load_settings
from towermpc.controller._settings.template import settings_file

TEXT = "# réglages\nformat: 1\npreset: paper\nweights:\n  power_rate: 1e-3\n"


def load(tmp_path, content):
    path = tmp_path / "s.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_settings(path)


def test_the_paper_preset_is_table_1():
    settings = Settings(preset="paper")
    w = settings.weights
    assert (w.power, w.available_power, w.power_rate, w.rotor_power_rate, w.overspeed) == (1, 1, 1, 0.01, 100)
    assert w.velocity == {1.0: 100, 0.72: 20}
    assert (settings.horizon.sample_time, settings.horizon.samples, settings.horizon.growth) == (0.2, 100, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("text", [TEXT, TEXT.replace("\n", "\r\n"), TEXT.replace("  p", "\tp")])
def test_a_file_changes_only_its_keys_however_it_is_saved(tmp_path, encoding, text):
    assert load(tmp_path, text.encode(encoding)) == Settings(preset="paper").changed(weights={"power_rate": 0.001})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 1\nweights:\n  powr_rate: 1\n", "s.yaml:3: weights.powr_rate: unknown key. Did you mean power_rate"),
        ("protect:\n- fracton: 0.5\n", "s.yaml:2: .*Did you mean fraction"),
        ("preset: papr\n", "s.yaml:1: preset: .*'paper'"),
        ("format: 2\n", "upgrade towermpc"),
        ("format: '2'\n", "upgrade towermpc"),
        ("turbine: {max_pitch_rate: 8}\n", "s.yaml:1: turbine.max_pitch_rate: .* rad/s.* write 0.1396"),
        ("turbine: {max_torque_rate: 40}\n", "turbine.max_torque_rate: .*N m/s, not kN m/s"),
        ("turbine: {max_pitch: 90}\n", "turbine.max_pitch: .* rad.* write 1.571"),
        ("turbine: {min_pitch: -1}\n", "turbine.min_pitch: .* rad.* write -0.01745"),
        ("setpoints: {power: 70}\n", "setpoints.power: .*for 70 %, write 0.7$"),
        ("limits: {max_speed: 112}\n", "for 112 %, write 1.12$"),
        ("model: {delay: 50}\n", "for 50 ms, write 0.05$"),
        ("plant: {blade_fault: {time: 1, pitch: 90}}\n", "for 90 deg, write 1.571$"),
        ("horizon: {samples: 1000000}\n", "less than or equal to 5000"),
        ("model: {modes: 9}\n", "less than or equal to 8"),
        ("model: {modes: true}\n", "true or false is not valid"),
        ("weights: {power: .nan}\n", "finite"),
        ("weights:\n  power: 1,5\n", "s.yaml:2: .*valid number"),
        ("preset: psi\npreset: paper\n", "s.yaml:2: .*duplicate"),
        ("a: &a [1]\nb: *a\n", "aliases"),
        ("- 1\n", "key: value"),
        ("protect: [{fraction: 0.5, metres: 3}]\n", "exactly one"),
        ("#" * 2**21, "larger than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ({"supervisor": {"trip_pitch_error": 2}}, "may never act; for 2 deg, write 0.03491"),
        ({"supervisor": {"cut_out": 90}}, "may never act; for 90 km/h, write 25"),
        ({"supervisor": {"trip_acceleration": [0.15, 5]}}, "for 0.15 g, write 1.471"),
        ({"limits": {"peak_base_moment": 107}}, "for 107 %, write 1.07"),
        ({"plant": {"pitch_lag": 20}}, "for 20 ms, write 0.02"),
        ({"errors": {"noise": {"pitch": 0.2}}}, "for 0.2 deg, write 0.003491"),
        ({"offshore": {"max_tilt": 0.1}}, "for 0.1 rad, write 5.73"),
    ],
)
def test_a_valid_value_that_was_probably_in_another_unit_gets_a_notice(content, notice):
    assert [told.endswith(notice) for told in settings_notices(Settings(**content))] == [True]


def test_every_key_with_a_unit_has_a_range_and_every_preset_keeps_to_them():
    times = {"trace.plans", "plant.grid_loss", *(f"supervisor.{kind}_time" for kind in ("start", "stop", "emergency"))}
    # The turbine's own checks hold these against its size.
    by_turbine = {"turbine.rated_speed", "turbine.min_speed"}
    unbounded = set()
    for key, default, meaning in keys_of(Settings):
        if stated_unit(meaning) is not None and "." in key and key not in PLAUSIBLE and "per " not in meaning:
            section, name = key.split(".")
            with contextlib.suppress(InputError):
                validate(
                    {section: {name: [1e4] * len(default) if default and isinstance(default, tuple) else 1e4}}, Settings
                )
                unbounded.add(key)
    assert unbounded == times | by_turbine
    assert {".".join(key.split(".")[:2]) for key in PLAUSIBLE} <= {key for key, *_ in keys_of(Settings)}
    assert [settings_notices(Settings(preset=preset)) for preset in PRESETS] == [[]] * len(PRESETS)


def test_a_file_that_tunes_keys_for_other_defaults_gets_a_notice(tmp_path):
    old = "weights: {pitch_rate: [0.36, 0.14]}\nwind: {ripple: 0.028}\n"
    for text in (old, old + "tuned_for: d000000\n", settings_file(load(tmp_path, old))):
        (notice,) = settings_notices(load(tmp_path, text))
        assert "tunes weights.pitch_rate, wind.ripple" in notice
    remedy = notice.split("`")[1]
    for text in (old + remedy, "limits: {max_speed: 1.1}", settings_file(load(tmp_path, old), kept=["wind.ripple"])):
        assert settings_notices(load(tmp_path, text)) == []
    (tmp_path / "old.yaml").write_text(old + "supervisor: {trip_pitch_error: 2}")
    assert len(towermpc.simulate(config=tmp_path / "old.yaml", wind=14, tmax=1).summary["notices"]) == 2


def test_choices_are_read_in_any_letter_case_and_in_quotes(tmp_path):
    text = "format: '1'\npreset: Paper\nhorizon: {solver: OSQP}\n"
    assert load(tmp_path, text) == Settings(preset="paper").changed(horizon={"solver": "osqp"})


@pytest.mark.parametrize(
    ("key", "value", "unit"),
    [
        ("rated_speed", 1173.7, "rad/s and not rpm"),
        ("rated_speed", 12.1, "the generator's"),
        ("min_speed", 670, "rad/s, not rpm"),
        ("rated_power", 5000, "W, not kW"),
        ("max_torque", 47.4, "N m"),
        ("max_pitch", 90, "rad"),
    ],
)
def test_a_turbines_value_in_another_unit_is_refused_with_the_unit(turbine, key, value, unit):
    with pytest.raises(InputError, match=f"{key}.*{unit}"):
        validate(turbine.model_dump() | {key: value}, type(turbine))


def test_a_decks_own_pitch_rate_is_taken_as_it_is(turbine):
    assert validate(turbine.model_dump() | {"max_pitch_rate": 2}, type(turbine)).max_pitch_rate == 2


def test_a_protected_height_must_be_on_the_tower(turbine):
    with pytest.raises(InputError, match=r"120 m is not on the tower, 0 to 87\.6 m"):
        Controller(turbine, Settings(protect=[{"metres": 120}]), 0.05)


@pytest.mark.parametrize("preset", ["default", "paper", "no-damping"])
def test_a_generated_file_reads_back(tmp_path, preset):
    table = str(tmp_path / 'a "b": c.txt')
    settings = Settings(preset=preset).changed(weights={"velocity": {0.5: 1e-7}}, turbine={"performance_table": table})
    assert load(tmp_path, settings_file(settings)) == settings
    assert load(tmp_path, settings_file(settings).replace("\n  # ", "\n  ")) == settings


@given(st.lists(st.sampled_from([*TEXT.split(" "), *"\n\t :-[]{},&*!?'\"", "protect", "!!int", "<<", "2001-13-45"])))
def test_any_text_gives_settings_or_a_clear_error(tmp_path, pieces):
    with contextlib.suppress(InputError):
        assert load(tmp_path, "".join(pieces)).format == 1


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_fortran_numbers_round_trip(value):
    assert to_number(f"{value:.17E}".replace("E", "D")) == value

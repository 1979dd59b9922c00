import numpy as np
import pytest
import towermpc
from offshore_support import BASES, SEA
from support import cli
from towermpc.common._documents import dump, validate
from towermpc.common._errors import InputError
from towermpc.environment._sea import Sea, make_waves
from towermpc.jobs._study.cases import list_cases
from towermpc.jobs._study.file import Campaign

SEAS = {8: [1, 8], 16: [3, 10]}


@pytest.fixture
def config(tmp_path):
    (tmp_path / "spar.yaml").write_text(dump(BASES["spar"].model_dump(mode="json")))
    (tmp_path / "settings.yaml").write_text("turbine: {file: spar.yaml}")
    return tmp_path / "settings.yaml"


@pytest.mark.parametrize(("height", "period"), [(1.1, 8.5), (6, 8)])
def test_the_waves_have_their_height_period_and_direction(height, period):
    waves = make_waves(Sea(height=height, period=period, direction=30), BASES["spar"].base, 0.25, 4000)
    assert 4 * waves.elevation.std() == pytest.approx(height, rel=0.01)
    assert 1000 / np.abs(np.fft.rfft(waves.elevation)).argmax() == pytest.approx(period, rel=0.01)
    assert waves.side == pytest.approx(np.tan(np.radians(30)) * waves.fore_aft)
    assert np.corrcoef(waves.fore_aft[:, 0], np.gradient(waves.elevation))[0, 1] > 0.9  # it leads by a quarter period


@pytest.mark.parametrize("bridge", [False, True])
def test_a_run_reports_its_sea_and_the_platform(tmp_path, config, bridge):
    result = towermpc.simulate(config=config, wind=14, tmax=20, sea=(3, 8, 30), bridge=bridge, out=tmp_path / "out")
    assert result.summary["run"]["sea"] == SEA.model_dump()
    assert result.summary["solver"]["fallbacks"] == 0
    assert result.summary["figures"]["peak_platform_pitch"] == pytest.approx(result.after(2)["PtfmPitch"].max())
    assert result["Wave1Elev"].std() > 0.3
    assert "Highest platform pitch" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("sea", "cause"),
    [("3", "expected the height"), ("3,x", "expected the height"), ("-1,8", "height"), ("3,8", "a substructure")],
)
def test_a_bad_sea_is_refused(tmp_path, sea, cause):
    assert cause in cli("simulate", "--wind", 10, "--tmax", 1, f"--sea={sea}", "--out", tmp_path, ok=False).stderr


def test_a_campaign_gives_each_case_its_sea(tmp_path, config):
    def seas(**keys):
        content = {"plant": "reduced", "generator": "builtin", "winds": [8, 12], "gusts": False, "seas": SEAS}
        campaign = Campaign.model_validate(content | {"controllers": {"ours": {"config": config}}} | keys)
        return {case.folder.name: tuple(dict(case.job.sea).values()) for case in list_cases(campaign, tmp_path, None)}

    turned = seas(wave_directions=[0, 30], wave_seeds=[7, 9])
    assert [*turned.values()] == [(1, 8, 0, 7080), (2, 9, 0, 7120), (1, 8, 30, 9080), (2, 9, 30, 9120)]
    assert not turned.keys() & seas().keys()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"wave_directions": [30]}, "need `seas`"),
        ({"seas": SEAS, "winds": [8, 20]}, "seas span 8 to 16"),
        ({"seas": SEAS, "wave_directions": [0, 30, 60]}, "as many seeds"),
        ({"seas": SEAS, "wave_seeds": [1]}, "one entry for each"),
    ],
)
def test_a_campaigns_seas_must_fit(keys, cause):
    with pytest.raises(InputError, match=cause):
        validate({"controllers": {"ours": {}}, "winds": [8]} | keys, Campaign)

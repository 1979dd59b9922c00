"""Campaigns and tunings as release 409356c ran them. Never write data/jobs_409356c again with a later release.

`campaign campaign.yaml` wrote campaign/ there, and `tune tuning.yaml` wrote tuning/.
"""

import csv
from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml import YAML
from towermpc.common._documents import read_document
from towermpc.controller.settings import load_settings
from towermpc.jobs._tune.file import Tuning
from towermpc.jobs._tune.report import figure_table
from towermpc.jobs.worker import digest, finished, run_apart
from towermpc.scripts.campaign.cases import GUST_START, CampaignCase, WindOrder, list_cases
from towermpc.scripts.campaign.file import Campaign
from towermpc.scripts.campaign.report import comparison_figures, label, ratio_table, summarise, write_reports
from towermpc.scripts.campaign.running import run_campaign

FILES = Path(__file__).parent / "data" / "jobs_409356c"


def leaves(content, path=""):
    if not isinstance(content, dict | list):
        return {} if content is None else {path: content}
    pairs = content.items() if isinstance(content, dict) else enumerate(content)
    return {place: leaf for key, value in pairs for place, leaf in leaves(value, f"{path}/{key}").items()}


def assert_holds(document, stored):
    assert leaves(stored).items() <= leaves(document.model_dump(mode="json")).items()


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(("name", "model"), [("campaign", Campaign), ("tuning", Tuning)])
def test_the_file_and_its_copy_in_the_summary_open_whole(name, model):
    written, copy = YAML(typ="safe").load(FILES / f"{name}.yaml"), finished(FILES / name)[name]
    if name == "tuning":
        written["vary"] = copy["vary"]  # a pair stands for `least` and `greatest`
    assert_holds(read_document(FILES / f"{name}.yaml", model), written)
    assert_holds(model.model_validate(copy), copy)


def test_a_tunings_results_open_whole():
    summary, tuned = finished(FILES / "tuning"), FILES / "tuning" / "tuned.yaml"
    settings = load_settings(tuned)
    assert_holds(settings, YAML(typ="safe").load(tuned))
    assert (settings.horizon.samples, *summary["winner"]["values"].values()) == (40, 0.14)
    # That winner was the default of its day, so its file has it only as a comment, and takes today's default.
    assert "# pitch_rate: [0.36, 0.14]" in tuned.read_text("utf-8")
    assert figure_table(summary)[1][0] == ["DEL at the chosen heights", "1.008", "1.008", "1.003", ""]


def test_a_campaigns_summary_gives_its_tables_again(tmp_path):
    summary = finished(FILES / "campaign")
    write_reports(tmp_path, summary)
    for name in ("cases.csv", "lifetime.csv"):
        assert table(tmp_path / name) == table(FILES / "campaign" / name)
    assert [label("peak_base_moment")[0], "50,556 kN m", "1.001"] in ratio_table(summary)[1]
    assert len(comparison_figures(summary)) == 2


def test_a_program_can_still_run_a_campaign_piece_by_piece(tmp_path):
    file = tmp_path / "c.yaml"
    file.write_text(
        "{plant: reduced, generator: builtin, winds: [15], seeds: [1], turbulence: A, duration: 5, skip: 1,"
        " gusts: false, controllers: {plain: {}}}"
    )
    campaign = read_document(file, Campaign)
    (listed,) = list_cases(campaign, tmp_path, None)
    listed.wind.make()
    run = run_apart(listed.job, listed.folder)
    case = CampaignCase(listed.name, listed.wind, listed.job, listed.folder)
    by_hand, stored = summarise(campaign, [case], {}), finished(FILES / "campaign")["cases"][1]
    assert by_hand["cases"][0]["mean_power"] == run["figures"]["mean_power"]
    assert by_hand["cases"][0]["mean_power"] == pytest.approx(stored["mean_power"], rel=0.05)
    assert run_campaign(file, tmp_path)["lifetime"] == by_hand["lifetime"]

    gust = WindOrder(tmp_path / digest("gust"), listed.wind.turbine, campaign, 25.0, None)
    gust.make()
    time, speed = np.loadtxt(gust.path, comments="!", usecols=(0, 1)).T
    size = 3.3 * 0.16 * (0.75 * 25 + 5.6) / (1 + 0.1 * 126 / 42)
    assert (time[speed.argmax()], speed.max()) == pytest.approx((GUST_START + 5.25, 25 + 0.74 * size), rel=1e-3)

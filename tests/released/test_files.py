"""Files as release 0.1.0 wrote them, which must always open whole. Never write them again with a later release.

`init nrel5mw --config` wrote settings.yaml and turbine.yaml, `simulate --wind 14 --tmax 4` wrote run/, and
`campaign campaign.yaml` wrote campaign/.
"""

import csv
import json
from pathlib import Path

import pytest
from released_support import assert_holds
from ruamel.yaml import YAML
from towermpc.analysis.report import write_run_report
from towermpc.analysis.results import read_result
from towermpc.common.documents import read_document
from towermpc.controller.settings import Settings, load_settings
from towermpc.controller.turbine import Turbine
from towermpc.jobs.worker import finished
from towermpc.scripts._commands.results import report
from towermpc.scripts.campaign.file import Campaign
from towermpc.scripts.campaign.report import ratio_table, write_reports

FILES = Path(__file__).parent / "data" / "files"


def plain(name):
    return YAML(typ="safe").load(FILES / name)


def test_settings():
    settings, stored = load_settings(FILES / "settings.yaml"), plain("settings.yaml")
    assert settings.turbine.file == FILES / stored["turbine"].pop("file")
    assert (settings.weights.power_rate, settings.horizon.samples) == (0.1, 60)
    assert_holds(settings.model_dump(mode="json"), {key: value for key, value in stored.items() if value is not None})


@pytest.mark.parametrize(("name", "model"), [("turbine.yaml", Turbine), ("campaign.yaml", Campaign)])
def test_a_document(name, model):
    assert_holds(read_document(FILES / name, model).model_dump(mode="json"), plain(name))


def test_the_settings_and_the_campaign_inside_summaries():
    settings, campaign = finished(FILES / "run")["settings"], finished(FILES / "campaign")["campaign"]
    assert_holds(Settings.model_validate(settings).model_dump(mode="json"), settings)
    assert_holds(Campaign.model_validate(campaign).model_dump(mode="json"), campaign)


def test_a_runs_folder_gives_its_figures_again(tmp_path, capsys):
    result = read_result(FILES / "run")
    assert result.summary == json.loads((FILES / "run" / "summary.json").read_text(encoding="utf-8"))
    report([FILES / "run", FILES / "run" / "result.outb"], tmp_path / "r.html", as_json=True)
    comparison = json.loads(capsys.readouterr().out)
    assert_holds(comparison["results"][0]["figures"], result.summary["figures"])
    assert comparison["ratios"]["speed_std"] == 1
    assert "modes are not marked" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_runs_summary_still_makes_its_report(tmp_path):
    result = read_result(FILES / "run")
    write_run_report(tmp_path / "r.html", result, result.summary)
    assert f"{result.summary['figures']['base_del']:,.0f}" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_campaigns_summary_still_makes_its_tables(tmp_path):
    summary = finished(FILES / "campaign")
    write_reports(tmp_path, summary)
    assert finished(tmp_path) == summary
    cases = csv.DictReader((tmp_path / "cases.csv").read_text(encoding="utf-8").splitlines())
    assert [float(case["base_del"]) for case in cases] == [case["base_del"] for case in summary["cases"]]
    ratios = [f"{row['ratio']:.3f}" for row in summary["lifetime"] if row["controller"] == "soft"]
    assert [row[2] for row in ratio_table(summary)[1]] == ratios

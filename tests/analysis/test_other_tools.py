"""Against openfast-toolbox and pCrunch. docs/guides/postprocessing.md says how to install them."""

from pathlib import Path

import numpy as np
import pytest
from towermpc.analysis._loads.fatigue import equivalent_load
from towermpc.analysis._results.results import read_result, write_outb

DATA = Path(__file__).parent / "data"
REFERENCE = Path(__file__).parents[1] / "data" / "rosco_tuned_16mps.outb"


@pytest.fixture
def toolbox():
    return pytest.importorskip("openfast_toolbox", reason="openfast-toolbox is not on PyPI; clone it to run this test")


@pytest.fixture
def pcrunch():
    return pytest.importorskip("pCrunch", reason="pCrunch is not installed")


@pytest.fixture(params=["ours", "openfast's"])
def path(request, tmp_path):
    if request.param == "openfast's":
        return DATA / "yaw_40.outb"
    result = read_result(DATA / "yaw_0.outb")
    write_outb(tmp_path / "r.outb", {name: (result.unit(name), result[name]) for name in result.names}, "", packed=True)
    return tmp_path / "r.outb"


def test_the_toolbox_reads_the_same_table(toolbox, path):
    theirs, ours = toolbox.FASTOutputFile(str(path)).toDataFrame(), read_result(path).to_dataframe()
    assert list(ours.columns) == list(theirs.columns)
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-12)


def test_pcrunch_reads_the_same_table(pcrunch, path):
    theirs, ours = pcrunch.read(str(path)), read_result(path)
    assert list(theirs.channels) == ours.names
    assert ours.data == pytest.approx(np.asarray(theirs.data), rel=1e-6)


@pytest.mark.parametrize(("name", "m"), [("TwrBsMyt", 4), ("TwHt3MLyt", 4), ("RootMyc1", 10)])
class TestLoads:
    def test_the_toolbox_agrees_at_another_frequency(self, toolbox, name, m):
        from openfast_toolbox.tools.fatigue import equivalent_load as theirs

        result = read_result(REFERENCE).after(60)
        expected = theirs(result.time, result[name], m=m, Teq=5, method="rainflow_astm")
        assert equivalent_load(result.time, result[name], m, frequency=0.2) == pytest.approx(expected, rel=2e-4)

    @pytest.mark.parametrize("goodman", [False, True])
    def test_pcrunch_agrees(self, pcrunch, name, m, goodman):
        """It bins the ranges, and closes the half cycles that are left over."""
        result = read_result(REFERENCE).after(60)
        ultimate = 2 * result[name].max()
        parameters = pcrunch.FatigueParams(slope=m, ultimate_stress=ultimate, load2stress=1, goodman=goodman)
        ours = equivalent_load(result.time, result[name], m, ultimate=ultimate if goodman else None)
        assert ours == pytest.approx(parameters.compute_del(result[name], 600), rel=0.02)

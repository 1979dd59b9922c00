import importlib.metadata
import subprocess
import sys

import pytest
import towermpc


def test_simulate_returns_a_table_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = towermpc.simulate(wind=14, tmax=5, protect=[0.725], config={"weights": {"protected": 1}})
    assert result.to_dataframe()["GenPwr_[kW]"].mean() == pytest.approx(5000, rel=0.01)
    assert [entry["height"] for entry in result.summary["figures"]["tower"] if entry["protected"]] == [0.725]
    assert list(tmp_path.iterdir()) == []


def test_turbulence_has_its_category_and_its_seed(tmp_path, monkeypatch):
    monkeypatch.setenv("TOWERMPC_CACHE", str(tmp_path))
    said = []
    first, again, gentle, other = (
        towermpc.simulate(wind=10, tmax=5, turbulence=category, seed=seed, notify=said.append)["Wind1VelX"]
        for category, seed in (("A", 1), ("A", 1), ("C", 1), ("A", 2))
    )
    assert (list(first) == list(again), list(first) == list(other), len(said)) == (True, False, 3)
    assert gentle.std() / first.std() == pytest.approx(0.12 / 0.16, rel=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"wnid": 14}, "Did you mean wind"),
        ({"turbulence": "B"}, "needs the mean speed"),
        ({"rated_power": "5 horses"}, "such as 3.4MW"),
        ({"rosco": {"TD_Mode": 1}}, "for a baseline"),
    ],
)
def test_a_mistake_is_named(options, cause):
    with pytest.raises(towermpc.InputError, match=cause):
        towermpc.simulate(**options)


def test_every_name_exists_and_none_is_imported_before_its_use():
    names = ["Linearisation" if name == "Outlook" else name for name in towermpc.__all__]
    assert [getattr(towermpc, name).__name__ for name in towermpc.__all__] == names
    assert towermpc.__version__ == importlib.metadata.version("towermpc")
    subprocess.run([sys.executable, "-c", "import sys, towermpc; assert 'numpy' not in sys.modules"], check=True)

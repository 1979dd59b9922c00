import numpy as np
import pytest
from support import closed_loop, performance_text
from towermpc.common._errors import InputError
from towermpc.controller._settings.schema import Settings, TurbineSettings
from towermpc.environment._wind.winds import staircase
from towermpc.openfast_models._turbine.derive import offline_turbine


def with_table(tmp_path, table, cq=True, **changes):
    (tmp_path / "cp.txt").write_text(performance_text(table.model_copy(update=changes), cq))
    return offline_turbine(TurbineSettings(performance_table=tmp_path / "cp.txt"))


@pytest.mark.parametrize("cq", [True, False])
def test_the_cq_block_is_optional(tmp_path, turbine, cq):
    assert with_table(tmp_path, turbine.performance, cq) == turbine


@pytest.mark.parametrize("corner", [np.nan, 0.0])
def test_corners_do_not_change_control(tmp_path, turbine, corner):
    power = np.array(turbine.performance.power)
    changed = with_table(tmp_path, turbine.performance, power=np.where(power < -0.1, corner, power))
    runs = [closed_loop(Settings(), staircase((10, 15), 3), 20, machine)[0] for machine in (turbine, changed)]
    assert runs[1]["GenPwr"] == pytest.approx(runs[0]["GenPwr"], rel=0.01)


def test_a_nan_in_operation_is_named(tmp_path, turbine):
    power = np.array(turbine.performance.power)
    power[11, 5] = np.nan
    with pytest.raises(InputError, match=r"cp.txt:20: NaN where the rotor operates"):
        with_table(tmp_path, turbine.performance, power=power)


@pytest.mark.parametrize(
    ("rows", "columns", "cause"),
    [
        (slice(10), slice(None), "past the peak"),
        (slice(6, None), slice(None), "needs a ratio of 3.2"),
        (slice(None), slice(8, None), "fine pitch"),
        (slice(None), slice(20), "holds rated power"),
    ],
)
def test_a_table_that_misses_the_operating_range_is_refused(tmp_path, turbine, rows, columns, cause):
    table = turbine.performance
    cut = {name: np.array(getattr(table, name))[rows, columns] for name in ("power", "thrust")}
    with pytest.raises(InputError, match=f"cp.txt: .*miss the operating range: .*{cause}"):
        with_table(
            tmp_path,
            table,
            tip_speed_ratio=table.tip_speed_ratio[rows],
            pitch_degrees=table.pitch_degrees[columns],
            **cut,
        )

import numpy as np
import pytest
from support import closed_loop
from towermpc.analysis._results.results import read_result
from towermpc.controller._estimation.forecast import Turbulence
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.winds import staircase
from towermpc.scripts._bench.replay import RECORDING, Replay


def test_the_observer_and_the_wind_follow_openfasts_channels():
    record = read_result(RECORDING)
    replay, rows = Replay(record, Settings().changed(model={"gauges": (1.0, 0.725)})), []
    for _ in range(replay.length):
        replay.step()
        estimates = replay.controller.estimates
        rows.append((replay.controller.time, estimates.wind, *estimates.gauges[0], estimates.gauges[1, 0]))
    time, *estimated = np.array(rows)[50:].T
    truths = record["RtVAvgxh"], record["TTDspFA"], record["TwHt3TDxt"], np.gradient(record["TTDspFA"], record.time)
    for estimate, truth, bound in zip(estimated, truths, (0.5, 0.1, 0.1, 0.1), strict=True):
        truth = np.interp(time, record.time, truth)
        assert np.sqrt(np.mean((estimate - truth) ** 2)) < bound * truth.std()


@pytest.mark.parametrize("wind", [7, 16])
def test_the_wind_is_found_without_the_anemometer(wind):
    def mislead(_, measurement):
        measurement.sensors, measurement.gauges = measurement.sensors._replace(wind=wind - 2), ()

    _, controller, _ = closed_loop(Settings(), staircase((wind, wind + 1), 10), 60, spoil=mislead)
    assert controller.estimates.wind == pytest.approx((wind + 1) * np.cos(np.radians(5)), abs=0.05)


def test_a_staircase_is_not_turbulence_and_turbulence_is():
    def level(winds):
        turbulence = Turbulence(0.2)
        return [turbulence.update(wind) for wind in winds][-1]

    assert level(np.repeat([6.0, 7, 8], 500)[:1050]) < 0.01
    assert level(read_result(RECORDING)["RtVAvgxh"][::8]) == 1

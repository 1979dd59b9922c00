import math
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from towermpc.bridge._host import DisconHost
from towermpc.common._errors import InputError
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.winds import steady
from towermpc.reduced_model._loop import make_plant, run_loop


@pytest.mark.skipif(os.name == "nt" or not shutil.which("cc"), reason="needs cc")
def test_another_library_runs_the_reduced_plant(tmp_path, turbine):
    library = tmp_path / "theirs.so"
    subprocess.run(["cc", "-shared", "-fPIC", Path(__file__).with_name("collective.c"), "-o", library], check=True)
    with pytest.raises(InputError, match="no procedure DISCON"):
        DisconHost(library, Path("unused"), 0.05, turbine)
    plant, samples = make_plant(turbine, Settings(), steady(8), 10)
    with DisconHost(library, Path("unused"), 0.05, turbine, procedure="Control", individual_pitch=False) as host:
        run_loop(plant, samples, host.step)
    last = {name: values[-1] for name, (_, values) in plant.channels([]).items()}
    assert last["BldPitch1"] == pytest.approx(math.degrees(0.01), rel=1e-3)
    gain = 1e3 * last["GenTq"] / (last["GenSpeed"] * math.pi / 30) ** 2
    assert gain == pytest.approx(2.332287, rel=0.02)  # VS_Rgn2K of NREL's baseline controller

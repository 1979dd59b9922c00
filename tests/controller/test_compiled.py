import os
import subprocess
import sys

import pytest
from towermpc.controller._numerics import compiled as _compiled

KERNEL = """
from callee import gain
from towermpc.controller._numerics.compiled import kernel

@kernel
def scaled(value: float) -> float:
    return gain() * value
"""
# Only the file's own kernel is compiled. The last line tells whether it came from the disk.
RUN = """
import own
from towermpc.controller._numerics import compiled as _compiled
entry = _compiled._waiting[-1]
del _compiled._waiting[:-1]
_compiled.compile_kernels()
print(own.scaled(2.0), len(entry.run.stats.cache_hits))
"""


def test_the_disk_cache_is_shared_by_processes_heals_and_follows_a_callee_in_another_file(tmp_path):
    def start():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DISABLE_JIT": "0"}
        command = [sys.executable, "-B", "-c", RUN]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True)

    (tmp_path / "own.py").write_text(KERNEL, encoding="utf-8")
    (tmp_path / "callee.py").write_text("GAIN = 3\ndef gain(): return GAIN\n", encoding="utf-8")
    assert [process.communicate()[0].split()[0] for process in (start(), start())] == ["6.0", "6.0"]
    assert start().communicate()[0].split() == ["6.0", "1"]
    (code,) = tmp_path.rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:-200] + bytes(200))
    assert start().communicate()[0].split() == ["6.0", "0"]
    (tmp_path / "callee.py").write_text("GAIN = 4\ndef gain(): return GAIN\n", encoding="utf-8")
    assert start().communicate()[0].split() == ["8.0", "0"]


@pytest.mark.parametrize("has_home", [True, False])
def test_a_package_that_cannot_be_written_keeps_its_cache_in_the_users(tmp_path, monkeypatch, caplog, has_home):
    blocked = tmp_path / "a file"
    blocked.touch()
    monkeypatch.setattr(_compiled, "__file__", str(blocked / "_compiled.py"))
    monkeypatch.setattr(_compiled.platformdirs, "user_cache_path", lambda _: tmp_path if has_home else blocked)
    assert _compiled._cache_folder.__wrapped__("") == (tmp_path / "kernels" if has_home else None)
    assert ("NUMBA_CACHE_DIR" in caplog.text) != has_home


def test_only_building_a_controller_or_a_plant_imports_numba():
    code = """
import sys
from towermpc.controller.empc import Controller
from towermpc.controller.settings import Settings
from towermpc.controller.turbine import nrel5mw
from towermpc.reduced_model.loop import make_plant
from towermpc.reduced_model.winds import steady
from towermpc.controller.physics.operating import Operation
Operation(nrel5mw()).point(9)
assert "numba" not in sys.modules
plant, _ = make_plant(nrel5mw(), Settings(), steady(9), 1)
measurement = plant.measure()
controller = Controller(nrel5mw(), Settings(), 0.05)
modules = set(sys.modules)
controller.step(measurement)
assert "numba" in modules and "cvxpy" not in modules and set(sys.modules) == modules
"""
    subprocess.run([sys.executable, "-P", "-c", code], check=True)

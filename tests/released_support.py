import pytest


def assert_holds(now, stored, where="top"):
    """Every stored value is there, unchanged. Keys may have been added."""
    if isinstance(stored, dict):
        now = {str(key): value for key, value in now.items()}
        for key, value in stored.items():
            assert str(key) in now, f"{where}: {key} is lost"
            assert_holds(now[str(key)], value, f"{where}.{key}")
    elif isinstance(stored, list):
        for index, pair in enumerate(zip(now, stored, strict=True)):
            assert_holds(*pair, f"{where}.{index}")
    else:
        assert now == (pytest.approx(stored, rel=1e-9) if isinstance(stored, float) else stored), where

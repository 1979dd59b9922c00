"""The marathon's arithmetic in examples/task52.py."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "task52.py"))


def runs(seeds, wind=10, **factors):
    """Each statistic is 1, or a factor for each seed."""
    return pd.DataFrame({"wind": wind, "seed": seeds} | dict.fromkeys(EXAMPLE["STATISTICS"], 1.0) | factors)


@pytest.mark.parametrize(("tower", "blade", "life"), [(0.5, 0.9, 0.9**-10), (0.9, 0.5, 0.9**-4)])
def test_the_part_that_gains_less_life_sets_the_score(tower, blade, life):
    ours = runs([1], tower=tower, blade=blade, energy=0.99)
    assert EXAMPLE["scored"](ours, runs([1]))["score"] == pytest.approx(0.99 * life)


def test_the_scatter_is_that_of_two_means_and_in_their_fields_each_run_meets_its_own():
    energies = np.array([0.97, 0.98, 0.99, 1.01, 1.02, 1.03])
    theirs, ours = runs(range(1, 7), energy=energies), runs([1, 2], energy=energies[:2])
    other = EXAMPLE["agreement"](ours, theirs, has_their_fields=False)
    assert other["ours / theirs"]["energy"] == pytest.approx(0.975)
    assert other["scatter"]["energy"] == pytest.approx(energies.std() * np.sqrt(1 / 2 + 1 / 6), rel=0.1)
    (same,) = EXAMPLE["agreement"](ours, theirs, has_their_fields=True).values()
    assert same["energy"] == pytest.approx(1)

"""Writes Cp and Ct in ROSCO's text format."""

from pathlib import Path

import numpy as np

from ...controller._turbine import Performance


def write_performance(path: Path, table: Performance) -> None:
    """ROSCO reads the file by position, so the blank lines and the comments count."""
    torque = np.array(table.power) / np.array(table.tip_speed_ratio)[:, None]

    def rows(values: object) -> str:
        return "\n".join(" ".join(f"{value:.6f}" for value in row) for row in np.atleast_2d(np.array(values)))

    text = f"""# Rotor performance, computed by towermpc from the deck's AeroDyn model
# The rotor is rigid and faces a steady wind without shear

# Pitches, deg
{rows(table.pitch_degrees)}
# Tip-speed ratios
{rows(table.tip_speed_ratio)}
# Wind speed, not used
0

# Power coefficient

{rows(table.power)}


# Thrust coefficient

{rows(table.thrust)}


# Torque coefficient

{rows(torque)}
"""
    path.write_text(text, encoding="utf-8")

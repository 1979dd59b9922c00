"""The part of `old_names.py` for the controller, its bridge and the reduced plant."""

_KEPT_THEIR_NAMES = [
    ("bridge.", "bridge._", "host keys launch library serve service sessions wire"),
    ("controller.", "common._", "documents errors text"),
    ("controller.", "controller._", "estimation fhocp physics qp signals statistics trace turbine"),
    ("controller.", "controller._fhocp.", "model planner problem stages statement steady"),
    ("controller.", "controller._physics.", "available operating rotor structure tower"),
    ("controller.", "controller._qp.", "forms solvers"),
    ("controller.estimation.", "controller._estimation.", "forecast preview state tower_observer wind_filter"),
    ("controller.fhocp.", "controller._fhocp.", "model planner problem stages statement steady"),
    ("controller.physics.", "controller._physics.", "available operating rotor structure tower"),
    ("controller.qp.", "controller._qp.", "banded condensed forms solvers"),
    ("reduced_model.", "reduced_model._", "inflow loop plant"),
    ("reduced_model.", "environment._wind.", "turbulence winds"),
]
"""The old prefix, the new one, and the modules."""
_RENAMED = {
    "controller.actuators": "controller._actuation.actuators",
    "controller.arrays": "controller._numerics.arrays",
    "controller.empc": "controller._controller",
    "controller.estimates": "controller._estimation.state",
    "controller.estimator": "controller._estimation.wind_filter",
    "controller.fallback": "controller._supervisor.fallback",
    "controller.fhocp.linearisation": "controller._fhocp.lineariser",
    "controller.forecast": "controller._estimation.forecast",
    "controller.linearise": "controller._fhocp.lineariser",
    "controller.observer": "controller._estimation.tower_observer",
    "controller.presets": "controller._settings.presets",
    "controller.settings": "controller._settings.schema",
}
_MODULES = {old + name: new + name for old, new, names in _KEPT_THEIR_NAMES for name in names.split()} | _RENAMED
_MOVED_OUT = [
    ("bridge._launch", "child_environment python_command", "bridge._process"),
    ("bridge._sessions", "STUCK_SECONDS STUCK_WIND", "bridge._checks"),
    ("bridge._wire", "Request VERSION decode_request encode_reply encode_request", "_compat.wire"),
    ("controller._actuation.actuators", "Targets", "_compat.controller_values"),
    ("controller._estimation.forecast", "Forecast", "_compat.controller_values"),
    ("controller._estimation.forecast", "Preview", "_compat.controller"),
    ("controller._estimation.forecast", "beam_offsets", "controller._lidar.setup"),
    ("controller._estimation.forecast", "ripple_ahead", "_compat.controller"),
    ("controller._estimation.preview", "Preview", "_compat.controller"),
    ("controller._estimation.preview", "beam_offsets", "controller._lidar.setup"),
    ("controller._estimation.state", "Estimates", "_compat.controller"),
    ("controller._estimation.state", "Forecast State", "_compat.controller_values"),
    ("controller._estimation.wind_filter", "RIPPLE RIPPLE_DECAY RIPPLE_LAG", "_compat.controller"),
    ("controller._fhocp.lineariser", "CYCLIC_LAG cyclic_moment", "_compat.controller"),
    ("controller._actuation.actuators", "CYCLIC_LEAD", "_compat.controller"),
    ("controller._physics.rotor", "CYCLIC_LAG cyclic_moment", "_compat.controller"),
    ("controller._fhocp.lineariser", "DEGREE", "controller._fhocp.scaling"),
    ("controller._fhocp.lineariser", "Forecast State", "_compat.controller_values"),
    ("controller._fhocp.model", "FASTEST_RATIO", "_compat.controller_values"),
    ("controller._fhocp.model", "STRUCTURE", "_compat.controller_values"),
    ("controller._fhocp.model", "Units", "controller._fhocp.scaling"),
    ("controller._fhocp.model", "protected_heights", "controller._model"),
    ("controller._fhocp.planner", "Forecast State Targets", "_compat.controller_values"),
    ("controller._fhocp.problem", "CYCLIC_RATE ENERGY POWER ROTOR ROTOR_RATE", "_compat.controller_values"),
    ("controller._fhocp.problem", "DEGREE", "controller._fhocp.scaling"),
    ("controller._fhocp.problem", "Design END_WEIGHT FLOOR_GIVE", "_compat.controller"),
    ("controller._fhocp.problem", "RATE_LIMIT_WEIGHT SPEED_LIMIT_WEIGHT THRUST_LIMIT_WEIGHT", "_compat.controller"),
    ("controller._fhocp.problem", "stage_lengths", "controller._model"),
    ("controller._fhocp.stages", "Block", "controller._qp.forms"),
    ("controller._fhocp.stages", "StageBuilder", "_compat.controller"),
    ("controller._fhocp.statement", "fhocp", "_compat.controller"),
    ("controller._physics.rotor", "cell", "controller._physics.aerodynamics"),
    ("controller._qp.forms", "Banded", "controller._qp.banded"),
    ("controller._qp.forms", "CURVATURE_FLOOR Condensed", "controller._qp.condensed"),
    ("controller._qp.solvers", "MAX_DENSE_STAGES StageSolver", "controller._fhocp.stages"),
    ("controller._settings.schema", "MAX_GAUGES MAX_MODES MAX_SAMPLES", "controller._settings.model"),
    ("controller._signals", "SIGNALS Signal", "bridge._records"),
    ("controller._supervisor.fallback", "Targets", "_compat.controller_values"),
    ("environment._wind.winds", "operating_gust", "_compat.winds"),
]
"""Today's module, the names that its released forms had and it lacks, and where those are."""

CONTROLLER_NAMES = _MODULES | {
    f"{old}:{name}": home
    for module, names, home in _MOVED_OUT
    for old in _MODULES
    if _MODULES[old] == module
    for name in names.split()
}

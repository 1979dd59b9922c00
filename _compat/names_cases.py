"""Released names that have left the modules of runs and winds."""

OLD_NAMES = {
    "jobs.plants:ROTOR_REACH": "jobs._casing",
    "scripts.plants:ROTOR_REACH": "jobs._casing",
    "scripts.options:settings_from": "jobs._choices",
    "scripts.commands.options:settings_from": "jobs._choices",
}

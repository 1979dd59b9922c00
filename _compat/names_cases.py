"""Released names that have left the modules of runs and winds."""

OLD_NAMES = {
    "jobs.plants:ROTOR_REACH": "jobs._checks",
    "scripts.plants:ROTOR_REACH": "jobs._checks",
    "openfast_models.case:MAX_LIDAR_INTERVAL": "openfast_models._cases.lidar",
    "reduced_model.winds:operating_gust": "_compat.winds",
    "scripts.options:settings_from": "jobs._choices",
    "scripts.commands.options:settings_from": "jobs._choices",
}

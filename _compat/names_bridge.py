"""Released names of the bridge, the baselines and the plants that have left their modules."""

OLD_NAMES = {
    "bridge.launch:child_environment": "bridge._process",
    "bridge.launch:python_command": "bridge._process",
    "bridge.sessions:STUCK_SECONDS": "bridge._checks",
    "bridge.sessions:STUCK_WIND": "bridge._checks",
    "bridge.wire:Request": "_compat.wire",
    "bridge.wire:VERSION": "_compat.wire",
    "bridge.wire:decode_request": "_compat.wire",
    "bridge.wire:encode_reply": "_compat.wire",
    "bridge.wire:encode_request": "_compat.wire",
    "openfast_models.runner:run_empc": "_compat.runner",
    "openfast_models.runner:run_rosco": "_compat.runner",
}

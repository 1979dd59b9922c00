"""Released names that have left the modules which derive a turbine from a deck."""

OLD_NAMES = {
    "openfast_models.derive:RIGID_FLAP_FREQUENCY": "openfast_models._turbine.blades",
    "openfast_models.derive:FLAP_SHARE": "openfast_models._turbine.structure",
    "openfast_models.derive:shape_coefficients": "openfast_models._turbine.blades",
}

"""The settings: their keys, their presets, and the files and tables that are generated from them."""

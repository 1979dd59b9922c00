"""Result files, damage-equivalent loads, figures and reports."""

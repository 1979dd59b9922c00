"""Goes once its last importer has left for report.py."""

from .report import Page

Scoreboard = Page

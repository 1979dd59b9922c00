"""Stability margins: from probed runs to frequency responses, margins, damping and their report."""

"""What the supervisor did, in words."""

from collections.abc import Mapping
from typing import Any


def event_line(event: Mapping[str, Any]) -> str:
    """For an entry of a summary's `events`."""
    return f"At {event['time']:.2f} s, {event['state']}: {event['cause']}"

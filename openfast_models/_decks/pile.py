"""SubDyn's gauges on a monopile: the sections that it has, and the channels of those that a run reports."""

from collections.abc import Sequence
from typing import NamedTuple

from ...common._text import to_number
from .deck import Deck
from .editing import row_cells, table_rows, table_values
from .inputs import InputFile

_MAX_OUTPUTS = 9
_OFF_AXIS = 1e-3
"""A joint that is further than this from the tower's axis is no monopile's, m."""
_SHORTEST_MEMBER = 0.01
"""m. Shorter ones only step the wall's thickness."""
_TO_THE_RESULT = 2


class _Section(NamedTuple):
    member: int
    node: int


def pile_sections(deck: Deck) -> dict[float, _Section]:
    """By height over the still water, m. It is empty unless the substructure is one upright pile in the sea bed."""
    sub = deck.sub
    if sub is None or sub.number("NReact") != 1:
        return {}
    joints = {joint: (abs(x) + abs(y), z) for joint, x, y, z in table_values(sub, "NJoints", 4)}
    if any(off_axis > _OFF_AXIS for off_axis, _ in joints.values()):
        return {}
    elements = int(sub.positive("NDiv"))
    sections = {}
    for member, *ends in table_values(sub, "NMembers", 3):
        if not set(ends) <= joints.keys():
            raise sub.error("NMembers", f"member {member:g} names a joint that is not listed")
        first, last = (joints[end][1] for end in ends)
        if abs(last - first) > _SHORTEST_MEMBER:
            for node in range(elements + 1):
                sections[round(first + (last - first) * node / elements, 2)] = _Section(int(member), node + 1)
    return sections


def _list_output(sub: InputFile, section: _Section) -> str | None:
    """The section's name in SubDyn's channels, if its list of outputs has it or has room for it."""
    rows = table_rows(sub, "NMOutputs")
    for number, (row, (member, count)) in enumerate(zip(rows, table_values(sub, "NMOutputs", 2), strict=True), 1):
        if member != section.member or number > _MAX_OUTPUTS:
            continue
        nodes = [to_number(cell) for cell in row_cells(sub, row)[2 : 2 + int(count)]]
        if section.node not in nodes and len(nodes) < min(_MAX_OUTPUTS, sub.number("NDiv") + 1) and None not in nodes:
            nodes.append(section.node)
            sub.splice(row, row + 1, ["  ".join(f"{cell:g}" for cell in (member, len(nodes), *nodes))])
        if section.node in nodes:
            return f"M{number}N{nodes.index(section.node) + 1}"
    # SubDyn takes no more rows than it has members.
    if len(rows) >= min(_MAX_OUTPUTS, sub.number("NMembers")):
        return None
    end = table_rows(sub, "NMOutputs", with_headings=True)[-1] + 1
    sub.splice(end, end, [f"{section.member}  1  {section.node}"])
    sub.set("NMOutputs", len(rows) + 1)
    return f"M{len(rows) + 1}N1"


def add_pile_gauges(deck: Deck, heights: Sequence[float]) -> dict[str, float]:
    """Gauges at the sections nearest these heights (m), while the list has room. Returns their channels' heights."""
    sub, sections = deck.sub, pile_sections(deck)
    if sub is None or not sections:
        return {}
    gauges = {}
    for height in dict.fromkeys(min(sections, key=lambda known: abs(known - wanted)) for wanted in heights):
        if node := _list_output(sub, sections[height]):
            gauges[f"{node}MKye"] = height
        else:
            deck.notices.append(f"{sub.where('NMOutputs')}: the list is full, so the pile has no gauge at {height:g} m")
    sub.set("OutSwtch", max(int(sub.number("OutSwtch")), _TO_THE_RESULT))
    sub.add_channels([*gauges, *(name.replace("MKy", "MKx") for name in gauges)])
    return gauges

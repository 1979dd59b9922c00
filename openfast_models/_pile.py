"""SubDyn's gauges on a monopile: the sections that it has, and the channels of those that a run reports."""

from collections.abc import Sequence
from typing import NamedTuple

from ..common.text import to_number
from ._editing import row_cells, table_rows
from .deck import Deck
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


def _table(file: InputFile, key: str, columns: int) -> list[list[float]]:
    rows = [[to_number(cell) for cell in row_cells(file, index)[:columns]] for index in table_rows(file, key)]
    if any(len(row) < columns or None in row for row in rows):
        raise file.error(key, f"each row of its table must start with {columns} numbers")
    return [[value or 0.0 for value in row] for row in rows]


def pile_sections(deck: Deck) -> dict[float, _Section]:
    """By height over the still water, m. It is empty unless the substructure is one upright pile in the sea bed."""
    sub = deck.sub
    if sub is None or sub.number("NReact") != 1:
        return {}
    joints = {joint: (abs(x) + abs(y), z) for joint, x, y, z in _table(sub, "NJoints", 4)}
    if any(off_axis > _OFF_AXIS for off_axis, _ in joints.values()):
        return {}
    elements = int(sub.positive("NDiv"))
    sections = {}
    for member, *ends in _table(sub, "NMembers", 3):
        if not set(ends) <= joints.keys():
            raise sub.error("NMembers", f"member {member:g} names a joint that is not listed")
        first, last = (joints[end][1] for end in ends)
        if abs(last - first) > _SHORTEST_MEMBER:
            for node in range(elements + 1):
                sections[round(first + (last - first) * node / elements, 2)] = _Section(int(member), node + 1)
    return sections


def add_pile_gauges(deck: Deck, heights: Sequence[float]) -> dict[str, float]:
    """Gauges at the sections nearest these heights (m), while the list has room. Returns their channels' heights."""
    sub, sections = deck.sub, pile_sections(deck)
    if sub is None or not sections:
        return {}
    gauges = {}
    for height in dict.fromkeys(min(sections, key=lambda known: abs(known - wanted)) for wanted in heights):
        number = int(sub.number("NMOutputs")) + 1
        if number > _MAX_OUTPUTS:
            deck.notices.append(f"{sub.where('NMOutputs')}: the list is full, so the pile has no gauge at {height:g} m")
            continue
        end = table_rows(sub, "NMOutputs", with_headings=True)[-1] + 1
        sub.splice(end, end, [f"{sections[height].member}  1  {sections[height].node}"])
        sub.set("NMOutputs", number)
        gauges[f"M{number}N1MKye"] = height
    sub.set("OutSwtch", max(int(sub.number("OutSwtch")), _TO_THE_RESULT))
    sub.add_channels(list(gauges))
    return gauges

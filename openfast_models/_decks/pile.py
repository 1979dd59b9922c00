"""SubDyn's gauges on a monopile: the sections that it has, and the channels of those that a run reports."""

from collections.abc import Sequence

from ...common._text import to_number
from .deck import Deck
from .editing import add_module_channels, row_cells, table_end, table_rows, table_values
from .inputs import InputFile

_MAX_OUTPUTS = 9
_OFF_AXIS = 1e-3
"""A joint that is further than this from the tower's axis is no monopile's, m."""
_SHORTEST_MEMBER = 0.01
"""m. Shorter ones only step the wall's thickness."""


def pile_sections(deck: Deck) -> dict[float, tuple[int, int]]:
    """Each member and node, by its height over the still water (m), if the substructure is one upright pile."""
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
                sections[round(first + (last - first) * node / elements, 2)] = int(member), node + 1
    return sections


def _list_output(sub: InputFile, member: int, node: int) -> str | None:
    """The section's name in SubDyn's channels, if its list of outputs has it or has room for it."""
    rows = table_rows(sub, "NMOutputs")
    for number, (row, (listed, count)) in enumerate(zip(rows, table_values(sub, "NMOutputs", 2), strict=True), 1):
        if listed != member or number > _MAX_OUTPUTS:
            continue
        nodes = [to_number(cell) for cell in row_cells(sub, row)[2 : 2 + int(count)]]
        if node not in nodes and len(nodes) < min(_MAX_OUTPUTS, sub.number("NDiv") + 1) and None not in nodes:
            nodes.append(node)
            sub.replace(row, "  ".join(f"{cell:g}" for cell in (member, len(nodes), *nodes)))
        if node in nodes:
            return f"M{number}N{nodes.index(node) + 1}"
    # SubDyn takes no more rows than it has members.
    if len(rows) >= min(_MAX_OUTPUTS, sub.number("NMembers")):
        return None
    end = table_end(sub, "NMOutputs")
    sub.splice(end, end, [f"{member}  1  {node}"])
    sub.set("NMOutputs", len(rows) + 1)
    return f"M{len(rows) + 1}N1"


def add_pile_gauges(deck: Deck, heights: Sequence[float]) -> dict[str, float]:
    """Gauges at the sections nearest these heights (m), while the list has room. Returns their channels' heights."""
    sub, sections = deck.sub, pile_sections(deck)
    if sub is None or not sections:
        return {}
    gauges = {}
    for height in dict.fromkeys(min(sections, key=lambda known: abs(known - wanted)) for wanted in heights):
        if node := _list_output(sub, *sections[height]):
            gauges[f"{node}MKye"] = height
        else:
            deck.notices.append(f"{sub.where('NMOutputs')}: the list is full, so the pile has no gauge at {height:g} m")
    add_module_channels(sub, [*gauges, *(name.replace("MKy", "MKx") for name in gauges)])
    return gauges

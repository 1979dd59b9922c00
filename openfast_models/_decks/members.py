"""The nodes of HydroDyn's members. The cost of OpenFAST's Jacobian grows with the cube of their number."""

import math

import numpy as np

from ...common._errors import InputError
from ...controller._numerics.arrays import Array
from .deck import Deck
from .editing import row_cells, table_rows, table_values
from .inputs import InputFile

_MANY_NODES = 500


def _size_column(hydro: InputFile) -> int:
    """Of MDivSize. Release 4.1 put two columns before it, and renamed the table of sections."""
    return 5 if "NPropSets" in hydro else 7


def _lengths_and_sizes(hydro: InputFile) -> tuple[Array, Array]:
    """Of each member and of its elements, m. There are none if a table is faulty, which OpenFAST will name."""
    try:
        joints = {joint: place for joint, *place in table_values(hydro, "NJoints", 4)}
        members = table_values(hydro, "NMembers", _size_column(hydro) + 1)
        rows = [(math.dist(joints[row[1]], joints[row[2]]), row[-1]) for row in members]
    except (InputError, KeyError):
        rows = []
    lengths, sizes = np.reshape(rows if all(size > 0 for _, size in rows) else [], (-1, 2)).T
    return lengths, sizes


def _inner_nodes(lengths: Array, sizes: Array) -> int:
    return int((np.ceil(lengths / sizes) - 1).sum())


def coarsen(hydro: InputFile, most_nodes: int) -> None:
    """Raises MDivSize to the least common length that leaves no more nodes than this, besides the joints."""
    lengths, sizes = _lengths_and_sizes(hydro)
    if _inner_nodes(lengths, sizes) <= most_nodes:
        return
    least = 0.1
    while _inner_nodes(lengths, np.maximum(sizes, least)) > most_nodes:
        least *= 1.1
    column = _size_column(hydro)
    for index, size in zip(table_rows(hydro, "NMembers"), sizes, strict=True):
        cells = row_cells(hydro, index)
        hydro.replace(index, "  ".join([*cells[:column], f"{max(size, least):.4f}", *cells[column + 1 :]]))


def notice_fine_mesh(deck: Deck) -> None:
    """OpenFAST 5 prints nothing while it builds a Jacobian, so the user hears why a run seems to hang."""
    hydro = deck.hydro
    if hydro and "ModCoupling" in deck.main and (nodes := _inner_nodes(*_lengths_and_sizes(hydro))) > _MANY_NODES:
        deck.notices.append(
            f"{hydro.where('NMembers')}: MDivSize gives these members {nodes} inner nodes, so OpenFAST 5 stands still "
            "for minutes at the run's start, and again each DT_UJac. A greater MDivSize is much quicker"
        )

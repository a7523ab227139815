"""Supports from a deck's own constraints. A held deflection is a support; with a held rotation about the edge it is a
clamp; that rotation alone is a mirror line. What is held in the slab's plane does nothing in bending."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from ...errors import InputError
from ...geometry import Array, dot, left_of, unit
from ...model.slab import Support
from ..elements import Elements
from .lines import Place

SQUARE = 5e-4  # the square of the sine, for 1.3 degrees, within which two directions are the same


class Hold(NamedTuple):
    """Freedoms 1 to 3 are movements and 4 to 6 rotations, in each node's own axes. `value` is the movement given."""

    nodes: Array
    freedoms: tuple[int, ...]
    value: float
    place: Place


def _held_directions(nodes: Array, axes: Array, count: int) -> tuple[Array, Array]:
    """The nodes that have any, and for each the matrix that projects onto all that its held axes span."""
    some, index = np.unique(nodes, return_inverse=True)
    sums = np.zeros((len(some), count, count))
    np.add.at(sums, index, axes[:, :count, None] * axes[:, None, :count])
    sizes, ways = np.linalg.eigh(sums)
    return some, np.einsum("nik,nk,njk->nij", ways, sizes > SQUARE, ways)


@dataclass(frozen=True, eq=False)
class Constraints:
    """`cases` holds the constraints of each step or set, and `axes` gives the nodes' own axes [node, axis, xyz]."""

    card: str
    elements: Elements
    cases: dict[str, list[Hold]]
    axes: Callable[[Array], Array]
    faults: list[InputError]

    def _place(self, nodes: Array) -> str:
        return "({:g}, {:g})".format(*self.elements.xy[nodes].reshape(-1, 2).mean(axis=0))

    def _rows(self, holds: list[Hold]) -> tuple[Array, Array, Array, Array]:
        """For each freedom that is held: its node, its hold, its axis in the slab's axes, and whether it turns."""
        elements = self.elements
        nodes = np.concatenate([np.tile(hold.nodes, len(hold.freedoms)) for hold in holds]).astype(int)
        freedom = np.concatenate([np.repeat(hold.freedoms, len(hold.nodes)) for hold in holds]).astype(int) - 1
        number = np.repeat(np.arange(len(holds)), [len(hold.nodes) * len(hold.freedoms) for hold in holds])
        some, index = np.unique(nodes, return_inverse=True)
        axes, turns = self.axes(some)[index, freedom % 3] @ elements.plane.axes.T, freedom > 2
        bends = np.where(turns, 1 - axes[:, 2] ** 2, axes[:, 2] ** 2) > SQUARE
        moved = number[bends & np.array([hold.value != 0 for hold in holds])[number]]
        if len(moved):
            raise holds[moved[0]].place.refuse("a movement is prescribed, which may be a support or a load")
        return elements.welded[nodes], number, axes, turns

    def _deflection(self, holds: list[Hold], nodes: Array, number: Array, axes: Array) -> Array:
        some, onto = _held_directions(nodes, axes, 3)
        slanting = some[(onto[:, 2, 2] > SQUARE) & (onto[:, 2, 2] < 1 - SQUARE)]
        if len(slanting):
            node = slanting[0]
            raise holds[number[nodes == node][0]].place.refuse(f"the node at {self._place(node)} is held at a slant")
        return some[onto[:, 2, 2] > 0.5]

    def _between_lines(self, sides: Array, nodes: Array, number: Array) -> Array:
        """Which sides only span from one held line to another, in a mesh that is one element across."""
        member = sparse.csr_array(
            (np.ones(len(nodes)), (nodes, number)), shape=(len(self.elements.xy), number.max() + 1)
        )
        shared = (member[sides[:, 0]] * member[sides[:, 1]]).sum(axis=1) > 0
        return ~shared & np.isin(sides, sides[shared]).all(axis=1) & ~self.elements.run_on(sides)

    def _turning(self, sides: Array, onto: Array) -> tuple[Array, Array]:
        """Which sides are held against turning about themselves, and which only about a skew axis."""
        way = unit(np.diff(self.elements.xy[sides], axis=1))
        image = np.einsum("snij,snj->sni", onto[sides], np.broadcast_to(way, (len(sides), 2, 2)))
        share, askew = dot(image, way).min(axis=1), dot(image, left_of(way)).sum(axis=1)
        # On a curve the axes at a side's ends lean equally to either side of it.
        held = (share > 1 - SQUARE) | ((share > 0.85) & (np.abs(askew) < 0.05))
        return held, ~held & (share > 0.15)

    def _read(self, holds: list[Hold]) -> tuple[dict[str, Array], list[str]]:
        """The sides of each kind of line and the nodes of the columns; and warnings."""
        elements, warnings = self.elements, []
        holds = [hold for hold in holds if len(hold.nodes) and hold.freedoms]
        if not holds:
            return {}, []
        nodes, number, axes, turns = self._rows(holds)
        held = self._deflection(holds, nodes[~turns], number[~turns], axes[~turns])
        onto = np.zeros((len(elements.xy), 2, 2))
        fixed, directions = _held_directions(nodes[turns], axes[turns], 2)
        onto[fixed], fixed = directions, fixed[directions.any(axis=(1, 2))]
        everywhere = np.unique(elements.welded[elements.used])
        inner = ~np.isin(everywhere, elements.rim_nodes)
        if inner.sum() > 1 and any(np.isin(everywhere, some).all() for some in (held, fixed)):
            raise InputError("every node is held out of the plane, so this is no model of bending")
        off = np.setdiff1d(held, everywhere)
        if len(off):
            text = f"the held node at {self._place(off[0])} is on no element of the slab"
            warnings.append(f"{self.card}: {text}, and supports nothing")
        held, fixed = np.intersect1d(held, everywhere), np.intersect1d(fixed, everywhere)

        lines, key = elements.sides_between(held), np.array([len(elements.xy), 1])
        lines = lines[~self._between_lines(lines, nodes, number)]
        clamped, skew = self._turning(lines, onto)
        if skew.any():
            side = lines[skew][0]
            warnings.append(f"the edge at {self._place(side)} is held about a skew axis, and is taken as free to turn")
        mirrors = elements.sides_between(fixed)
        mirrors = mirrors[~np.isin(mirrors @ key, lines @ key) & ~self._between_lines(mirrors, nodes, number)]
        mirrors = mirrors[self._turning(mirrors, onto)[0] & ~np.isin(mirrors, held).all(axis=1)]
        inside = mirrors[~elements.on_edge(mirrors)]
        if len(inside):
            raise InputError(
                f"a rotation alone is held at {self._place(inside[0])}, inside the slab, where no mirror can be"
            )
        idle = np.setdiff1d(fixed, np.append(lines, mirrors))
        if len(idle):
            warnings.append(f"the rotation held at {self._place(idle[0])} is about no edge, and does nothing")
        found = {"clamped": lines[clamped], "supported": lines[~clamped], "symmetry": mirrors}
        return {k: v for k, v in (found | {"column": np.setdiff1d(held, lines)}).items() if len(v)}, warnings

    def supports(self) -> tuple[list[Support], list[str]]:
        if self.faults:
            raise self.faults[0]
        (first, (found, warnings)), *others = ((name, self._read(holds)) for name, holds in self.cases.items())
        for name, (other, _) in others:
            if other.keys() != found.keys() or not all(np.array_equal(other[kind], found[kind]) for kind in found):
                raise InputError(f"{first} and {name} hold the slab differently; keep one")
        shapes = {
            kind: (shapely.multipoints if kind == "column" else shapely.multilinestrings)(self.elements.xy[nodes])
            for kind, nodes in found.items()
        }
        return [Support(shape, kind, name=f"{kind} by {self.card}") for kind, shape in shapes.items()], warnings

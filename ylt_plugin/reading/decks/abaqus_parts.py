"""The nodes, elements and sets of one part of an Abaqus deck, or of a deck that has no parts."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from ...errors import InputError
from ...geometry import Array
from ..files import require_few
from .abaqus_cards import Card
from .lines import Place, axes_through, from_cylindrical, real, whole

_TYPES = [  # pattern, corners; the pattern's group is the number of nodes, or one less for a beam
    (r"(?:MASS|SPRING1|ROTARYI|DCOUP3D)()", 1),
    (r"T[23]D([23])\w*|B[23]([12])\w*|B[23]3\w*|R[B23]+D2", 2),
    (r"(?:CP[SE]|S|DS|M3D|DC2D|STRI|US)([36])\w*", 3),
    (r"(?:CP[SE]|S|DS|M3D|DC2D)([489])\w*", 4),
]


def shape_of(kind: str) -> tuple[int, int]:
    """The numbers of corners and of nodes of a type of element."""
    for pattern, corners in _TYPES:
        match = re.fullmatch(pattern, kind)
        if match:
            nodes, order = (*match.groups(), None)[:2]
            return corners, int(nodes) if nodes else int(order) + 1 if order else corners
    raise InputError(f"elements of type {kind} cannot be read; model the slab alone, with shell or plane elements")


def reals(row: list[str], count: int) -> list[float]:
    return [real(word) for word in row[:count]] + [0.0] * (count - len(row))


@dataclass
class Members:
    """Part of a set: numbers, of an `instance` if it has one, and the place that lists them."""

    instance: str
    numbers: Array | range
    place: Place


@dataclass
class Part:
    """`sets` is by NSET or ELSET and then by name in capitals, and `titles` has the names as they were written."""

    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, tuple[str, list[int], Place]] = field(default_factory=dict)
    sets: dict[str, dict[str, list[Members]]] = field(default_factory=lambda: {"NSET": {}, "ELSET": {}})
    titles: dict[str, str] = field(default_factory=dict)
    internal: set[str] = field(default_factory=set)
    transforms: list[Card] = field(default_factory=list)
    origin: Array = field(default_factory=lambda: np.zeros(3))
    axes: Array = field(default_factory=lambda: np.eye(3))

    def add_to_set(self, card: Card, kind: str, members: list[Members]) -> None:
        name = card.settings.get(kind)
        if name:
            self.titles.setdefault(name.upper(), name)
            self.internal |= {name.upper()} if "INTERNAL" in card.settings else set()
            self.sets[kind].setdefault(name.upper(), []).extend(members)
            require_few(len(self.sets[kind][name.upper()]))

    def _list(self, card: Card, kind: str, numbers: list[int]) -> None:
        self.add_to_set(card, kind, [Members("", np.array(numbers, dtype=np.int64), card.place)])

    def _define(self, number: int, xyz: list[float]) -> None:
        if self.nodes.setdefault(number, xyz) != xyz and not np.allclose(self.nodes[number], xyz, 1e-9, 1e-12):
            raise InputError(f"node {number} is defined twice, in two places")

    def _at(self, number: int) -> Array:
        if number not in self.nodes:
            raise InputError(f"node {number} is not defined")
        return np.array(self.nodes[number])

    def system(self, card: Card) -> None:
        card.require_only()
        rows: list[list[float]] = []
        card.each_row(lambda row, _: rows.append(reals(row, 3 if rows or len(row) <= 3 else 6)))
        self.origin, self.axes = np.array(rows[0][:3] if rows else [0.0] * 3), np.eye(3)
        if rows and len(rows[0]) == 6:
            along = (rows[0][3:] - self.origin) * [1, 1, len(rows) > 1]
            self.axes = axes_through(along, rows[1] - self.origin if len(rows) > 1 else np.cross([0, 0, 1], along))

    def node(self, card: Card) -> None:
        card.require_only("NSET", "SYSTEM", "INPUT")
        system = card.settings.get("SYSTEM", "R").upper()
        if system not in ("R", "C"):
            raise card.refuse(f"SYSTEM={system} is not read; give rectangular or cylindrical coordinates")
        require_few(len(card.lines) // 4)
        rows: list[tuple[int, list[float]]] = []
        card.each_row(lambda row, _: rows.append((whole(row[0]), reals(row[1:], 3))))
        xyz = np.reshape([row[1] for row in rows], (-1, 3))
        xyz = (from_cylindrical(xyz) if system == "C" else xyz) @ self.axes + self.origin
        for (number, _), point in zip(rows, xyz.tolist()):
            self._define(number, point)
        self._list(card, "NSET", [row[0] for row in rows])

    def _between(self, first: int, last: int, steps: int, step: int, numbers: list[int]) -> None:
        if steps < 1 or first + steps * step != last:
            raise InputError(f"steps of {step} do not lead from node {first} to node {last}")
        require_few((len(self.nodes) + steps) // 4)
        for i, point in enumerate(np.linspace(self._at(first), self._at(last), steps + 1).tolist()):
            self._define(first + i * step, point)
        numbers += range(first, last + step, step)

    def ngen(self, card: Card) -> None:
        card.require_only("NSET")

        def read(row: list[str], _: Place) -> None:
            first, last, step = whole(row[0]), whole([*row, ""][1]), whole([*row, "", ""][2], 1) or 1
            self._between(first, last, (last - first) // step, step, numbers)

        numbers: list[int] = []
        card.each_row(read)
        self._list(card, "NSET", numbers)

    def nfill(self, card: Card) -> None:
        card.require_only("NSET")

        def read(row: list[str], _: Place) -> None:
            row = [*row, "", "", ""]
            ends = [np.unique(self.numbers("NSET", name)).tolist() for name in row[:2]]
            for first, last in zip(*ends):
                self._between(first, last, whole(row[2]), whole(row[3], 1), numbers)

        numbers: list[int] = []
        card.each_row(read)
        self._list(card, "NSET", numbers)

    def _add(self, number: int, kind: str, nodes: list[int], place: Place) -> None:
        if self.elements.setdefault(number, (kind, nodes, place))[:2] != (kind, nodes):
            raise InputError(f"element {number} is defined twice")

    def element(self, card: Card) -> None:
        card.require_only("TYPE", "ELSET", "INPUT")
        kind = card.needs("TYPE").upper()
        count = shape_of(kind)[1]
        require_few(len(self.elements) + len(card.lines))

        def read(row: list[str], place: Place) -> None:
            begun.extend(map(whole, row))
            if len(begun) > count:
                if any(begun[count + 1 + kind.startswith("B") :]):  # a beam may have a node that orients it
                    raise InputError(f"element {begun[0]} has more than the {count} nodes of type {kind}")
                self._add(begun[0], kind, begun[1 : count + 1], place)
                numbers.append(begun[0])
                begun.clear()

        begun: list[int] = []
        numbers: list[int] = []
        card.each_row(read)
        if begun:
            raise card.refuse(f"element {begun[0]} lacks nodes; the deck may be cut short", card.lines[-1][0])
        self._list(card, "ELSET", numbers)

    def elgen(self, card: Card) -> None:
        """Each of up to three directions has a count, a step in the nodes' numbers and one in the elements'."""
        card.require_only("ELSET")

        def read(row: list[str], place: Place) -> None:
            master = whole(row[0])
            if master not in self.elements:
                raise InputError(f"element {master} is not defined")
            given = [whole(word, 1) for word in [*row[1:], *[""] * 9][:9]]
            counts, node_steps, steps = [max(count, 1) for count in given[::3]], given[1::3], given[2::3]
            require_few(len(self.elements) + counts[0] * counts[1] * counts[2])
            kind, nodes, _ = self.elements[master]
            for index in product(*map(range, counts)):
                shift, number = (sum(i * step for i, step in zip(index, each)) for each in (node_steps, steps))
                self._add(whole(str(master + number)), kind, [whole(str(n + shift)) for n in nodes], place)
                numbers.append(master + number)

        numbers: list[int] = []
        card.each_row(read)
        self._list(card, "ELSET", numbers)

    def present(self, kind: str, numbers: Array | range) -> Array:
        """A generated range holds only what is defined."""
        if not isinstance(numbers, range):
            return numbers
        known = np.fromiter(self.nodes if kind == "NSET" else self.elements, np.int64)
        return known[(known >= numbers.start) & (known < numbers.stop) & ((known - numbers.start) % numbers.step == 0)]

    def numbers(self, kind: str, name: str) -> Array:
        if name.upper() not in self.sets[kind]:
            raise InputError(f"the set '{name}' is not defined")
        members = self.sets[kind][name.upper()]
        return np.concatenate([np.empty(0, dtype=np.int64), *(self.present(kind, one.numbers) for one in members)])

    def moved(self, card: Card) -> Callable[[Array], Array]:
        """What an *INSTANCE does to points: it shifts them, and then turns them about the line through two points."""
        rows: list[list[float]] = []
        card.each_row(lambda row, _: rows.append(reals(row, 7) if len(row) > 3 else reals(row, 3)))
        if [len(row) for row in rows] not in ([], [3], [3, 7]):
            raise card.refuse("it takes a line with a shift, and then one with two points and an angle")
        shift, turn = np.array(rows[0] if rows else [0.0] * 3), np.array(rows[1] if rows[1:] else [0, 0, 0, 0, 0, 1, 0])
        axis = turn[3:6] - turn[:3]
        length = np.linalg.norm(axis)
        if not length:
            raise card.refuse("the two points of its axis are the same")
        matrix = np.round(Rotation.from_rotvec(axis / length * (turn[6] % 360), degrees=True).as_matrix(), 15)
        return lambda xyz: (xyz + shift - turn[:3]) @ matrix.T + turn[:3]

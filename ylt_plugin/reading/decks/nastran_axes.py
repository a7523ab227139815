"""Nastran's coordinate systems: rectangular, cylindrical and spherical, each defined in another or by three nodes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...geometry import Array
from .lines import Place, axes_through, from_cylindrical, real, whole
from .nastran_cards import Card

DEEPEST_SYSTEM = 100


@dataclass(frozen=True)
class System:
    """A spherical point is a radius, an angle from z and an angle about z."""

    kind: str
    origin: Array
    axes: Array

    def points(self, given: Array) -> Array:
        if self.kind == "S":
            tilt = np.radians(given[..., 1])
            given = np.stack([given[..., 0] * np.sin(tilt), given[..., 2], given[..., 0] * np.cos(tilt)], axis=-1)
        return (given if self.kind == "R" else from_cylindrical(given)) @ self.axes + self.origin

    def axes_at(self, xyz: Array) -> Array:
        if self.kind == "R":
            return self.axes
        local = (xyz - self.origin) @ self.axes.T
        turn, tilt = np.arctan2(local[:, 1], local[:, 0]), np.arctan2(np.hypot(*local[:, :2].T), local[:, 2])
        out, around = (np.column_stack([np.cos(t), np.sin(t), 0 * t]) for t in (turn, turn + np.pi / 2))
        up, (c, s) = np.broadcast_to([0, 0, 1.0], out.shape), np.array([np.cos(tilt), np.sin(tilt)])[..., None]
        return (
            np.stack([out, around, up] if self.kind == "C" else [s * out + c * up, c * out - s * up, around], 1)
            @ self.axes
        )


class Systems:
    def __init__(self, node: Callable[[int], tuple[int, Array]]) -> None:
        """`node` gives a node's system and its coordinates there."""
        self.node, self.cards, self.asked = node, dict[int, Card](), list[int]()
        self.known = {0: System("R", np.zeros(3), np.eye(3))}

    def add(self, card: Card) -> None:
        fields = card.padded(11)
        for given in [fields[:11]] if card.name[4] == "2" else [fields[i : i + 4] for i in (0, 4) if fields[i]]:
            number = whole(given[0])
            if self.cards.setdefault(number, card._replace(fields=given))[:2] != (card.name, given):
                raise InputError(f"coordinate system {number} is defined twice")

    def _points(self, card: Card) -> Array:
        if card.name[4] == "2":
            given = np.reshape([real(word) for word in card.fields[2:]], (3, 3))
            return self.get(whole(card.fields[1], 0), card.place).points(given)
        nodes = [self.node(whole(word)) for word in card.fields[1:]]
        return np.array([self.get(system, card.place).points(given) for system, given in nodes])

    def get(self, number: int, place: Place) -> System:
        """The three points are the origin, one on z, and one in the plane of x and z."""
        if number not in self.known:
            if number not in self.cards or number in self.asked or len(self.asked) > DEEPEST_SYSTEM:
                raise place.refuse(f"coordinate system {number} is not defined, or is defined in terms of itself")
            card = self.cards[number]
            self.asked.append(number)
            try:
                origin, on_z, beside = self._points(card)
                axes = np.roll(axes_through(on_z - origin, beside - origin), -1, axis=0)
            except InputError as error:
                raise error if str(error).startswith("line ") else card.place.refuse(f"{card.name}: {error}") from None
            self.known[self.asked.pop()] = System(card.name[5], origin, axes)
        return self.known[number]

"""What a design code must supply. Sizes of sections are in mm and strengths in MPa; forces are in kN and m."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from ..errors import InputError
from .finding import Finding
from .punch import Concrete, Length, Links, Punch, Punched


@dataclass(frozen=True)
class Bending:
    """The depth of the neutral axis and the capacity of one layer of bars, and whether they yield."""

    x: float
    moment: float
    yields: bool


def choice(default: float, least: float, most: float) -> float:
    """A national choice, with the range outside which it cannot be meant."""
    return field(default=default, metadata={"range": (least, most)})


def require_in_range(choices: Any) -> None:
    """For a dataclass whose fields are each a `choice`."""
    for item in fields(choices):
        value, (least, most) = getattr(choices, item.name), item.metadata["range"]
        if not least <= value <= most:
            raise InputError(f"[code] {item.name} = {value:g} cannot be meant; it lies between {least} and {most}")


@dataclass(frozen=True)
class Code(ABC):
    """The fields of a subclass are its national choices."""

    name: ClassVar[str]
    bending_formula: ClassVar[str]
    conditions: ClassVar[str]  # what its checks take for granted
    # In effective depths from a column's face: the control perimeter, the bars that count, and the openings that do.
    reaches: ClassVar[tuple[float, float, float]]
    wall_end: ClassVar[float]  # the length of each side of a wall that counts at its end, in effective depths
    least_redistributed: ClassVar[float]  # share of an elastic moment that may be provided with no check of rotation
    moment_ratios: ClassVar[tuple[float, float]]  # of support to span moments, for plastic analysis

    concrete_weight: float = choice(25.0, 8, 60)  # kN/m3
    steel_weight: float = choice(78.5, 20, 100)

    def __post_init__(self) -> None:
        require_in_range(self)

    @abstractmethod
    def modulus(self, fck: float) -> float:
        """Of the concrete, in GPa."""

    @abstractmethod
    def bending(self, area: float, d: float, fck: float, fyk: float) -> Bending:
        """`area` is in mm2 per m."""

    @abstractmethod
    def plate_moment(self, t: float, fy: float) -> float: ...

    @abstractmethod
    def widest_spacing(self, h: float) -> float: ...

    @abstractmethod
    def ductility(self, x: float, d: float, fck: float) -> Finding: ...

    @abstractmethod
    def minimum_steel(self, area: float, d: float, fck: float, fyk: float) -> Finding: ...

    @abstractmethod
    def transfer_width(self, across: float, y: float, corner: bool) -> float:
        """Of the slab that hands a moment to an edge column, whose inner face is `y` from the edge. `across` is the
        column's width along that edge, or at a corner the distance from the other edge to its inner face."""

    @abstractmethod
    def edge_moment(self, width: float, d: float, fck: float) -> float:
        """The most that it hands over."""

    @abstractmethod
    def shear(self, force: float, d: float, ratio: float, fck: float) -> Finding:
        """`force` is per width, and `ratio` is that of the bars in tension."""

    @abstractmethod
    def distribution_steel(self, area: float, main: float) -> Finding:
        """For the bars across a one-way slab's span."""

    @abstractmethod
    def punching(
        self, punch: Punch, concrete: Concrete, links: Links | str | None, length_at: Length | None
    ) -> Punched:
        """With no links, with those given, or with those that it chooses; links and advice need the perimeters'
        lengths. The values must include `beta`, and the stress at the face, `vEd,0`."""

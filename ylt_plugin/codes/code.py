"""What a design code must supply. Sizes of sections are in mm and strengths in MPa; forces are in kN and m."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from ..errors import InputError

INSIDE, EDGE, CORNER = "inside", "edge", "corner"


@dataclass(frozen=True)
class Finding:
    """One rule applied. `values` holds the figures that went into the formula."""

    clause: str
    formula: str
    values: dict[str, float]
    demand: float
    resistance: float
    unit: str = ""

    @property
    def utilisation(self) -> float:
        return self.demand / self.resistance


@dataclass(frozen=True)
class Bending:
    """The depth of the neutral axis and the capacity of one layer of bars, and whether they yield."""

    x: float
    moment: float
    yields: bool


@dataclass(frozen=True)
class Punch:
    """A force through the slab. `outer` is the length of the control perimeter and `contact` that of the loaded area
    where it meets the slab, in m. `along` is the area's width beside a free edge. All are of the `part` that
    mirror lines leave."""

    force: float
    outer: float
    contact: float
    along: float
    place: str
    column: bool
    part: float = 1.0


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
    most_span_ratio: ClassVar[float]  # of neighbouring spans, for the simple allowance for moment transfer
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
    def shear(self, force: float, d: float, ratio: float, fck: float) -> Finding:
        """`force` is per width, and `ratio` is that of the bars in tension."""

    @abstractmethod
    def punching(self, punch: Punch, d: float, ratio: float, fck: float) -> Finding:
        """Its values must include `beta`, the allowance for a moment."""

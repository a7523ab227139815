"""One rule of a design code, applied."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """`values` holds the figures that went into the formula."""

    clause: str
    formula: str
    values: dict[str, float]
    demand: float
    resistance: float
    unit: str = ""
    hogs: bool = False  # for shear and punching: whether the bars that count are the top ones

    @property
    def utilisation(self) -> float:
        return self.demand / self.resistance

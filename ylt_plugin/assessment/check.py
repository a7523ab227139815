"""One check, and one thing that was not checked, as the result gives them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from ..codes.code import Finding
from ..geometry import Array, Geometry, parts
from ..model.slab import Load
from ..placing.plan import Plan

KINDS = ("punching", "shear", "ductility", "minimum steel")


@dataclass
class Checks:
    plan: Plan
    made: list[dict[str, Any]] = field(default_factory=list)
    left: list[dict[str, Any]] = field(default_factory=list)

    @property
    def mm(self) -> float:
        """A millimetre in the plan's units. A model with sections is in metres."""
        return 1e-3 / self.plan.frame.length

    def _outward(self, xy: Array) -> list:
        return (np.round(self.plan.frame.outward(xy), 4) + 0.0).tolist()

    def _position(self, where: Geometry) -> list[float]:
        return self._outward(shapely.get_coordinates(where.representative_point())[0])

    def is_spread(self, load: Load) -> bool:
        return bool(load.geometry.area > self.plan.region.area / 4)

    def add(
        self, kind: str, name: str, where: Geometry, finding: Finding, lines: Geometry | None = None, **more: Any
    ) -> None:
        """`lines` is the section through which the force passes."""
        figures = {"demand": finding.demand, "resistance": finding.resistance, "utilisation": finding.utilisation}
        self.made.append(
            {"kind": kind, "name": name, "clause": finding.clause, "position": self._position(where)}
            | {key: float(value) for key, value in figures.items()}
            | {"passes": bool(finding.utilisation <= 1), "unit": finding.unit, "formula": finding.formula, **more}
            | {"values": {key: float(value) for key, value in finding.values.items()}}
            | {"coordinates": [self._outward(np.array(line.coords)) for line in parts(lines, 1)] if lines else []}
        )

    def leave(self, what: str, where: Geometry | None = None) -> None:
        row = {"what": what, "position": None if where is None else self._position(where)}
        self.left += [row] * (row not in self.left)


def in_order(checks: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Kind by kind, the worst first."""
    return sorted(checks, key=lambda check: (KINDS.index(check["kind"]), -round(check["utilisation"], 9)))

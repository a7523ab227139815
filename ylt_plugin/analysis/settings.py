"""The options of an analysis, checked once."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..errors import InputError, suggestion
from ..model.questions import KINDS

if TYPE_CHECKING:
    from ..model.slab import Slab

METHODS = ("auto", "predict", "mesh", "layout", "bounds")
OPTIMISERS = ("sequential", "hooke-jeeves", "fletcher-reeves", "none")
CHARACTERISTIC, DESIGN = "characteristic", "design"
SECTION_UNITS = {"force": "kN", "length": "m"}


@dataclass(frozen=True)
class Combination:
    """A factor for each load case. The load factor multiplies the cases in `multiply`: by default, the live loads."""

    name: str
    factors: Mapping[str, float]
    multiply: Sequence[str] | None = None


@dataclass(frozen=True)
class Settings:
    """`combination` names those of the combinations that are to be run. A sweep's table knows its options by their
    repr, so the later ones stay out of it."""

    method: str = "auto"
    gap: float = 0.01
    time_limit: float = 120.0
    optimiser: str | None = None
    simplify: float | None = None
    reliability: float | str | None = None
    combinations: Sequence[Combination] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    loads: str | None = field(default=None, repr=False)
    accept: Sequence[str] = field(default=(), repr=False)
    arrange: bool | None = field(default=None, repr=False)
    combination: Sequence[str] = field(default=(), repr=False)
    cores: int | None = field(default=None, repr=False)

    def _read_names(self) -> None:
        for key in ("accept", "combination"):
            given = getattr(self, key)
            if not isinstance(given, Collection) or not all(isinstance(name, str) for name in given):
                raise InputError(f"{key} takes a name, or a list of names")
            object.__setattr__(self, key, (given,) if isinstance(given, str) else tuple(dict.fromkeys(given)))
        kinds = (re.sub(r"[ _]", "-", kind.strip().lower()) for kind in self.accept)
        object.__setattr__(self, "accept", tuple(dict.fromkeys(kinds)))
        for kind in self.accept:
            if kind not in KINDS:
                raise InputError(f"there is no kind '{kind}' to accept. {suggestion(kind, KINDS, 0.7)}")
        if self.loads not in (None, CHARACTERISTIC, DESIGN):
            raise InputError(
                f"unknown kind of loads '{self.loads}'. {suggestion(str(self.loads), [CHARACTERISTIC, DESIGN])}"
            )
        if self.arrange in ("yes", "no"):
            object.__setattr__(self, "arrange", self.arrange == "yes")
        if not isinstance(self.arrange, bool | None):
            raise InputError(f"arrange is yes or no, and not '{self.arrange}'")
        if not all(isinstance(one, Combination) for one in self.combinations):
            raise InputError("combinations must be Combination objects")

    def __post_init__(self) -> None:
        self._read_names()
        for what, value, known in (
            ("method", self.method, METHODS),
            ("optimiser", self.optimiser or "none", OPTIMISERS),
        ):
            if value not in known:
                raise InputError(f"unknown {what} '{value}'. {suggestion(str(value), known)}")
        if self.cores is not None and not (isinstance(self.cores, int) and self.cores >= 1):
            raise InputError(f"cores must be a positive whole number, and not {self.cores!r}")
        if not 0 < self.gap < 1:
            raise InputError(f"the gap must lie between 0 and 100%, and is {self.gap:.4g}; write it like 1% or 0.01")
        if math.isnan(self.time_limit) or self.time_limit <= 0:
            raise InputError("the time limit must be a positive number of seconds")
        if self.simplify is not None and not 0 <= self.simplify < 1:
            raise InputError("simplify must lie between 0 and 100%; write it like 2% or 0.02")
        if self.reliability not in (None, "find") and not (
            isinstance(self.reliability, float) and 0 < self.reliability < 1
        ):
            raise InputError("the reliability must lie between 0 and 1, like 0.9999, or be 'find'")
        if len({c.name for c in self.combinations if c.name}) < len(self.combinations):
            raise InputError("each combination needs a name of its own")
        for unit in self.units:
            if unit not in ("force", "length"):
                raise InputError(f"unknown unit '{unit}'. {suggestion(unit, ['force', 'length'])}")


def units_of(slab: "Slab", given: Mapping[str, str]) -> dict[str, str]:
    """The labels of the units, which sections settle."""
    if not any(zone.section for zone in slab.zones):
        return dict(given)
    for quantity, label in given.items():
        if label.strip().lower() != SECTION_UNITS[quantity].lower():
            raise InputError(f"the unit of {quantity} is given as {label}, but a model with sections is in kN and m")
    return dict(SECTION_UNITS)

"""Bars that are laid over those of the slab."""

import math
from dataclasses import KW_ONLY, dataclass

from ..codes.sections import LAYERS, Bars
from ..errors import InputError, require_numbers
from ..geometry import Geometry
from .arguments import dimension_of, require_text
from .shapes import Drawn

OF_BARS, OF_CAPACITIES = ("bottom", "top", *LAYERS), ("m", "m_top", *LAYERS.values())


@dataclass(frozen=True)
class AddedBars(Drawn):
    """Bars such as "16@200", or capacities, that add to whatever lies under them, in its directions."""

    geometry: Geometry
    _: KW_ONLY
    bottom: str | None = None
    top: str | None = None
    bottom_x: str | None = None
    bottom_y: str | None = None
    top_x: str | None = None
    top_y: str | None = None
    m: float | None = None
    m_top: float | None = None
    mx: float | None = None
    my: float | None = None
    mx_top: float | None = None
    my_top: float | None = None
    name: str = "bars"

    def __post_init__(self) -> None:
        require_numbers(optional=True, **{key: getattr(self, key) for key in OF_CAPACITIES})
        for key in ("name", *OF_BARS):
            require_text(key, getattr(self, key))
        if dimension_of(self.geometry, f"'{self.name}'") != 2:
            raise InputError(f"'{self.name}' must be a surface")
        for key in OF_CAPACITIES:
            if not 0 <= (getattr(self, key) or 0) < math.inf:
                raise InputError(f"{key}={getattr(self, key):g} is negative or not finite; added bars only add")
        if not any(self.added(layer) for layer in LAYERS):
            raise InputError("it adds nothing; name it like 'bars top=20@150' or 'bars mx=40'")

    def keys(self) -> dict[str, float | str]:
        return {key: getattr(self, key) for key in (*OF_BARS, *OF_CAPACITIES) if getattr(self, key) is not None}

    def added(self, layer: str) -> Bars | float | None:
        """In one of the four layers. Its own key wins over its face's."""
        key, given = LAYERS[layer], self.keys()
        bars, capacity = given.get(layer, given.get(layer[:-2])), given.get(key, given.get(key[0] + key[2:]))
        if bars is not None and capacity is not None:
            raise InputError(f"{layer} has both bars and a capacity; keep one")
        if bars is not None:
            return Bars.read(str(bars))
        return None if capacity is None else float(capacity)

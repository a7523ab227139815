"""A slab as its engineer knows it: concrete with bars, or a steel plate. Sizes are in mm, and strengths in MPa."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from types import EllipsisType
from typing import Any, Self

from ..errors import InputError, require_numbers, wrong_type
from ..strength.criteria import Criterion, Johansen, Mises
from .choices import code_from
from .code import Bending, Code
from .finding import Finding

LAYERS = {"bottom_x": "mx", "bottom_y": "my", "top_x": "mx_top", "top_y": "my_top"}  # each with its capacity's key
STEEL_MODULUS = 210  # GPa
LEAST_GAP = 20  # between bars, or their diameter if that is more
BAR_SIZES = (10, 12, 16, 20, 25, 32)
CLOSEST = 75  # the least spacing that a design uses, which still lets a poker in
USUAL_BAR = 20  # stands in for the diameter where a face has no bars


def _require_range(key: str, value: float, least: float, most: float, unit: str) -> None:
    require_numbers(False, **{key: value})
    if not least <= value <= most:
        raise InputError(f"{key}={value:g} cannot be meant: it is in {unit}, between {least:g} and {most:g}")


@dataclass(frozen=True)
class Bars:
    diameter: float
    spacing: float

    def __post_init__(self) -> None:
        _require_range("the bars' diameter", self.diameter, 3, 50, "mm")
        _require_range("the bars' spacing", self.spacing, 10, 1000, "mm")
        gap = max(self.diameter, LEAST_GAP)
        if self.spacing - self.diameter < gap:
            raise InputError(f"the bars {self} do not fit side by side: they need {gap:g} mm between them")

    @classmethod
    def read(cls, text: str) -> Self | None:
        if text.lower() in ("none", "0"):
            return None
        number = r"(\d+(?:[.,]\d+)?)"
        match = re.fullmatch(rf"[htbyøφϕ⌀]?{number}\s*@\s*{number}", text.strip(), re.I)
        if not match:
            raise InputError(f"'{text}' is not bars; write diameter@spacing in mm, like 12@200, or none")
        return cls(*(float(part.replace(",", ".")) for part in match.groups()))

    @property
    def area(self) -> float:
        """In mm2 per m."""
        return math.pi * self.diameter**2 / 4 * 1000 / self.spacing

    def __str__(self) -> str:
        return f"{self.diameter:.10g}@{self.spacing:.10g}"


Steel = Bars | float | None  # a layer's bars; or else its capacity, if it has one
Given = str | Steel


def _steel(layer: str, given: Given) -> Steel:
    if isinstance(given, str):
        return Bars.read(given)
    if given is None or isinstance(given, Bars):
        return given
    if not isinstance(given, Real):
        raise wrong_type(layer, given, "bars such as '12@200', or a capacity")
    return float(given)


def _layer(own: Given, both: Given | EllipsisType, before: tuple[Steel, ...]) -> Given:
    """A layer's own argument wins over its face's, unless `replace` only hands on what the layer had `before`."""
    if both is ...:
        return own
    return both if own is None or own in before else own


@dataclass(frozen=True, init=False)
class Section:
    """Reinforced concrete. Each layer is bars, such as "12@200", or a capacity in kNm/m; `bottom` and `top` give both
    directions. `outer` names the bars nearest the faces, and `code` holds national choices.

    `dataclasses.replace` passes every field to the constructor. From `_layers` that knows which layers are only handed
    on, and so give way to a new `bottom` or `top`."""

    h: float
    cover: float
    fck: float
    bottom_x: Steel
    bottom_y: Steel
    top_x: Steel
    top_y: Steel
    outer: str
    fyk: float
    angle: float
    code: Code
    _layers: tuple[Steel, ...] = field(compare=False, repr=False)

    def __init__(
        self,
        h: float,
        cover: float,
        fck: float,
        bottom: Given | EllipsisType = ...,
        top: Given | EllipsisType = ...,
        *,
        bottom_x: Given = None,
        bottom_y: Given = None,
        top_x: Given = None,
        top_y: Given = None,
        outer: str = "x",
        fyk: float = 500.0,
        angle: float = 0.0,
        code: Mapping[str, Any] | Code | None = None,
        _layers: tuple[Steel, ...] = (),
    ) -> None:
        layers = zip(LAYERS, (bottom_x, bottom_y, top_x, top_y), (bottom, bottom, top, top))
        given = {key: _layer(own, both, _layers[i : i + 1]) for i, (key, own, both) in enumerate(layers)}
        values: dict[str, Any] = {key: _steel(key, value) for key, value in given.items()}
        lacking = [key for key in ("bottom_x", "bottom_y") if given[key] is None]
        if lacking and not any(given.values()):
            raise InputError(f"the section has no {lacking[0]}; give bottom=12@200 or the like")
        require_numbers(angle=angle)
        values["_layers"] = tuple(values.values())
        values |= {"h": h, "cover": cover, "fck": fck, "outer": outer, "fyk": fyk, "angle": angle}
        for key, value in {**values, "code": code_from(code)}.items():
            object.__setattr__(self, key, float(value) if isinstance(value, int) else value)
        self._require_meant()

    def _require_meant(self) -> None:
        _require_range("h", self.h, 40, 5000, "mm")
        _require_range("cover", self.cover, 8, 200, "mm")
        _require_range("fck", self.fck, 12, 90, "MPa")
        _require_range("fyk", self.fyk, 200, 700, "MPa")
        if self.outer not in ("x", "y"):
            raise InputError(f"outer={self.outer} is not understood; write x or y")
        needed = self.cover + max(self.cover if self.bars("top_x") or self.bars("top_y") else 0, 10)
        needed += sum(bars.diameter for layer in LAYERS if (bars := self.bars(layer)))
        if needed > self.h or self.cover > self.h / 2:
            raise InputError(f"the bars and their cover do not fit in h={self.h:g} mm")
        for layer in LAYERS:
            if self.bars(layer) and not self.bending(layer).yields:
                raise InputError(
                    f"the bars {layer}={self.bars(layer)} do not yield: the concrete crushes first, at x/d = "
                    f"{self.bending(layer).x / self.depth(layer):.2f}. Use less steel, or a thicker or stronger slab"
                )

    def bars(self, layer: str) -> Bars | None:
        steel = getattr(self, layer)
        return steel if isinstance(steel, Bars) else None

    def depth(self, layer: str) -> float:
        """To the layer's centre. One that has no bars is taken to lie where the other face's would."""
        face, way = layer.split("_")
        bars = self.bars(layer)
        if not bars:
            other = f"{'top' if face == 'bottom' else 'bottom'}_{way}"
            usual = self.h - self.cover - USUAL_BAR * (0.5 if way == self.outer else 1.5)
            return self.depth(other) if self.bars(other) else max(usual, self.h / 4)
        over = self.bars(f"{face}_{self.outer}") if way != self.outer else None
        return self.h - self.cover - bars.diameter / 2 - (over.diameter if over else 0)

    def area(self, layer: str) -> float:
        bars = self.bars(layer)
        return bars.area if bars else 0.0

    def ratio(self, layer: str) -> float:
        return self.area(layer) / (1000 * self.depth(layer))

    def bending(self, layer: str) -> Bending:
        return self.code.bending(self.area(layer), self.depth(layer), self.fck, self.fyk)

    def capacity(self, layer: str) -> float:
        return self.bending(layer).moment if self.bars(layer) else getattr(self, layer) or 0.0

    def shear(self, force: float, along_x: float, hogs: bool) -> Finding:
        """`along_x` is the squared cosine between the force's way and the x bars. The bars in tension count by the
        fourth power of that cosine, as their stiffness does."""
        layers = {f"{'top' if hogs else 'bottom'}_{way}": share for way, share in (("x", along_x), ("y", 1 - along_x))}
        d = sum(self.depth(layer) * share for layer, share in layers.items())
        ratio = sum(self.ratio(layer) * share**2 for layer, share in layers.items())
        return replace(self.code.shear(force, d, ratio, self.fck), hogs=hogs)

    @cached_property
    def criterion(self) -> Criterion:
        return Johansen(**{key: self.capacity(layer) for layer, key in LAYERS.items()}, angle=self.angle)

    @property
    def thickness(self) -> float:
        return self.h

    @property
    def weight(self) -> float:
        return self.code.concrete_weight * self.h / 1000

    @property
    def rigidity(self) -> float:
        """Of the uncracked section, but for a constant."""
        return self.code.modulus(self.fck) * self.h**3

    def keys(self) -> dict[str, float | str]:
        """The keys of a `slab` group that give this section."""
        keys: dict[str, float | str] = {"h": self.h, "cover": self.cover, "fck": self.fck}
        for face, both in (("bottom", "m"), ("top", "m_top")):
            x, y = (getattr(self, f"{face}_{way}") for way in "xy")
            named = (
                [(face, both, x)]
                if x == y
                else [(f"{face}_{w}", LAYERS[f"{face}_{w}"], v) for w, v in zip("xy", (x, y))]
            )
            for bars, capacity, steel in named:
                keys |= {capacity: steel} if isinstance(steel, float) else {bars: str(steel).lower()}
        keys |= {"outer": self.outer, "fyk": self.fyk, "angle": self.angle}
        usual = {"top": "none", "outer": "x", "fyk": 500, "angle": 0}
        return {key: value for key, value in keys.items() if usual.get(key) != value}

    def working(self) -> list[dict[str, Any]]:
        return [
            {"layer": layer, "bars": str(bars), "area": bars.area, "d": self.depth(layer)}
            | {"x": self.bending(layer).x, "moment": self.capacity(layer)}
            for layer in LAYERS
            if (bars := self.bars(layer))
        ]

    def _bars_for(self, layer: str, moment: float, diameter: float) -> Bars:
        """At the widest spacing that will do; and larger, where these would be crowded."""
        for size in (diameter, *(size for size in BAR_SIZES if size > diameter)):
            changed: dict[str, Any] = {layer: Bars(size, 1000)}
            d = replace(self, **changed).depth(layer)
            for spacing in range(int(self.code.widest_spacing(self.h) // 5 * 5), CLOSEST - 1, -5):
                area = Bars(size, spacing).area
                bending = self.code.bending(area, d, self.fck, self.fyk)
                if self.code.ductility(bending.x, d, self.fck).utilisation > 1:
                    break
                if bending.moment >= moment and self.code.minimum_steel(area, d, self.fck, self.fyk).utilisation <= 1:
                    return Bars(size, spacing)
        raise InputError(f"no ductile bars give {layer} the {moment:.4g} kNm/m that it needs; deepen the slab")

    def carrying(self, needed: Mapping[str, float]) -> Self:
        """With bars in each layer that give its capacity and the least steel, and are ductile. Spacings go in steps of
        5 mm. A layer that needs bars and has none starts from the smallest of the others."""
        found = self
        for layer in sorted(LAYERS, key=lambda layer: layer[-1] != self.outer):
            own, moment = self.bars(layer), needed[LAYERS[layer]]
            changed: dict[str, Any] = {}
            if isinstance(getattr(self, layer), float):
                changed[layer] = moment
            elif own or moment:
                smallest = min((bars.diameter for other in LAYERS if (bars := self.bars(other))), default=12)
                changed[layer] = found._bars_for(layer, moment, own.diameter if own else smallest)
            found = replace(found, **changed)
        return found


@dataclass(frozen=True, init=False)
class Plate:
    """A steel plate, which yields by von Mises at m = fy t^2 / 4."""

    t: float
    fy: float
    code: Code

    def __init__(self, t: float, fy: float, *, code: Mapping[str, Any] | Code | None = None) -> None:
        _require_range("t", t, 0.5, 500, "mm")
        _require_range("fy", fy, 50, 2000, "MPa")
        for key, value in {"t": float(t), "fy": float(fy), "code": code_from(code)}.items():
            object.__setattr__(self, key, value)

    @cached_property
    def criterion(self) -> Criterion:
        return Mises(self.code.plate_moment(self.t, self.fy))

    @property
    def thickness(self) -> float:
        return self.t

    @property
    def weight(self) -> float:
        return self.code.steel_weight * self.t / 1000

    @property
    def rigidity(self) -> float:
        return STEEL_MODULUS * self.t**3

    def keys(self) -> dict[str, float | str]:
        return {"t": self.t, "fy": self.fy}

    def working(self) -> list[dict[str, Any]]:
        return []

    def carrying(self, needed: Mapping[str, float]) -> Self:
        """The least thickness, in whole millimetres, that gives the capacity."""
        return replace(self, t=math.ceil(math.sqrt(needed["m"] / self.code.plate_moment(1, self.fy)) - 1e-9))

"""What a drawing's units are likely to be. Its header often says nothing, or the wrong thing, so nothing is scaled."""

from dataclasses import dataclass

_UNITS = {1: ("inches", 0.0254), 2: ("feet", 0.3048), 4: ("millimetres", 0.001), 5: ("centimetres", 0.01)}
_UNITS |= {6: ("metres", 1.0), 10: ("yards", 0.9144), 14: ("decimetres", 0.1)}
NAMES = {metres: name for name, metres in _UNITS.values()}
USUAL = (1.0, 0.001, 0.01, 0.0254, 0.3048)  # in the order in which they are tried
# In metres: a slab's length, a column's width and a wall's thickness that could be built.
SLAB, COLUMN, WALL = (2.0, 300.0), (0.075, 2.0), (0.07, 1.2)


@dataclass(frozen=True)
class Sizes:
    """As drawn: the largest slab's length, and the usual column's width and wall's thickness, if any is in outline."""

    slab: float
    column: float | None = None
    wall: float | None = None

    def misfits(self, unit: float) -> int:
        """What could not be built, if one unit is so many metres. A column counts least, as a post can be slender."""
        rows = ((self.slab, SLAB, 2), (self.column, COLUMN, 1), (self.wall, WALL, 2))
        return sum(weight for size, (least, most), weight in rows if size and not least <= size * unit <= most)


@dataclass(frozen=True)
class Units:
    code: int  # $INSUNITS

    @property
    def name(self) -> str:
        return _UNITS[self.code][0] if self.code in _UNITS else "not stated"

    @property
    def metres(self) -> float | None:
        return _UNITS[self.code][1] if self.code in _UNITS else None

    def likely(self, sizes: Sizes, scale: float = 1.0) -> float:
        """One unit in metres. The user's scale is believed before the header, and that before a guess."""
        said = [unit for unit in (None if scale == 1 else scale, self.metres) if unit]
        if min(map(sizes.misfits, [*said, *USUAL])) and sizes.slab * scale < SLAB[0]:
            return scale  # a small plate
        return min([*said, *USUAL], key=sizes.misfits)

    def _because(self, sizes: Sizes, unit: float) -> str:
        if unit == self.metres:
            return f"the file's units are {self.name}"
        header = f", though its header says {self.name}" if self.metres else ""
        return f"by its sizes it seems to be drawn in {NAMES[unit]}{header}"

    def offered(self, sizes: Sizes | None) -> str | None:
        """A line for the TOML file."""
        unit = self.likely(sizes) if sizes else 1.0
        return f"scale = {unit:g}  # {self._because(sizes, unit)}" if sizes and unit != 1 else None

    def doubts(self, sizes: Sizes, scale: float) -> list[str]:
        unit, measured = self.likely(sizes, scale), f"the slab is {sizes.slab * scale:.6g} across"
        if sizes.column:
            measured += f", with columns {sizes.column * scale:.3g} wide"
        if unit != scale:
            cause = self._because(sizes, unit)
            return [f"{measured}, and {cause}. If loads and capacities are in metres, use --scale {unit:g}"]
        if sizes.column and sizes.column * scale < COLUMN[0] and sizes.slab * scale >= SLAB[0]:
            return [f"{measured}, which is very slender if that is in metres; check the scale"]
        return []

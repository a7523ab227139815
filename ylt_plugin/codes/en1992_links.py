"""Punching links to EN 1992-1-1, 6.4.5 and 9.4.3: the rules that a set must meet, and the lightest set that does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from . import en1992_rules as rules
from .finding import Finding
from .punch import Concrete, Length, Links

DIAMETERS = (8, 10, 12, 16)
THINNEST_SLAB = 200  # mm, 9.3.2(1)
OUTER_DEPTHS = 1.5  # from the last ring to the perimeter that needs no links, 6.4.5(4)
MOST_RINGS = 12
SPARE_LEGS = 1.2  # a bar size is kept if it needs no more than this many times the legs that the spacing does


@dataclass(frozen=True)
class Need:
    """What links must do: give the `area` Asw / sr, and reach so far that the perimeter is `outer` long. Lengths are in
    mm, and like `length_at` are those of the `part` that mirror lines leave."""

    area: float
    outer: float
    concrete: Concrete
    length_at: Length
    part: float

    def ring(self, distance: float) -> float:
        return 1000 * self.length_at(distance)

    def legs_by_spacing(self, distances: list[float]) -> float:
        """Round the whole column."""
        return max(self.ring(a) / self.part / rules.widest_leg_spacing(a, self.concrete.d) for a in distances)


def detailing(links: Links, need: Need) -> Iterator[Finding]:
    """Every rule but that of strength."""
    concrete, distances = need.concrete, links.distances(need.concrete.d)
    reached = max(need.ring(distances[-1] + OUTER_DEPTHS * concrete.d), 1e-9)
    spacing = max(map(need.ring, distances)) / need.part / links.legs
    least = rules.least_leg(links.pitch, spacing, concrete.fck, concrete.fyk)
    yield Finding(
        "6.4.5(4)", "u_out ≤ the perimeter 1.5 d past the last ring", {}, need.outer / 1000, reached / 1000, "m"
    )
    yield Finding("9.4.3(1)", "2 ≤ rings", {}, 2, links.rings, "rings")
    yield Finding("9.4.3(1)", "sr ≤ 0.75 d", {}, links.pitch, rules.widest_pitch(concrete.d), "mm")
    formula = "legs at most 1.5 d apart within u1, and 2 d outside it"
    yield Finding("9.4.3(1)", formula, {}, need.legs_by_spacing(distances), links.legs, "legs")
    yield Finding("9.4.3(2)", "0.08 √fck sr st / (1.5 fyk) ≤ one leg", {}, least, links.leg_area, "mm²")
    yield Finding("9.3.2(1)", f"{THINNEST_SLAB} mm ≤ h, for links", {}, THINNEST_SLAB, concrete.h, "mm")


def lightest(need: Need) -> Links:
    """At the widest pitch, in steps of 5 mm. Where no set will do, it is the nearest."""
    concrete = need.concrete
    pitch = max(rules.widest_pitch(concrete.d) // 5 * 5, 5)
    for rings in range(2, MOST_RINGS + 1):
        distances = Links(0, 0, pitch, rings).distances(concrete.d)
        if need.ring(distances[-1] + OUTER_DEPTHS * concrete.d) >= need.outer:
            break
    spaced, longest = math.ceil(need.legs_by_spacing(distances)), max(map(need.ring, distances)) / need.part
    for diameter in DIAMETERS:
        leg = Links(diameter, 0, pitch, rings).leg_area
        for_strength = need.area * pitch / need.part / leg
        for_least_leg = rules.least_leg(pitch, longest, concrete.fck, concrete.fyk) / leg
        legs = max(spaced, math.ceil(for_strength), math.ceil(for_least_leg), 1)
        if legs <= SPARE_LEGS * spaced:
            break
    return Links(diameter, legs, pitch, rings)

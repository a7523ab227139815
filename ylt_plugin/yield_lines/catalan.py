"""Yield-line patterns of a polygon as binary codes (Wüst and Wagner, section 3).

A branching point is the triple of the edges whose planes meet in it. Edges are numbered from 1.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import comb

Triple = tuple[int, int, int]


def catalan(points: int | Fraction) -> int:
    """Equation 5: the number of patterns with so many branching points. Zero unless that is a whole number."""
    return comb(2 * int(points), int(points)) // (int(points) + 1) if points == int(points) else 0


def distinct_patterns(edges: int) -> int:
    """Equation 6: the number of patterns that differ by more than a turn or a reflection."""
    p = Fraction(edges - 2)
    terms = [
        (1 / (2 * (p + 2)), p),
        (Fraction(1, 3), (p - 1) / 3),
        (Fraction(3, 4), p / 2),
        (Fraction(1, 2), (p - 1) / 2),
    ]
    return int(sum(weight * catalan(points) for weight, points in terms))


def codes(edges: int) -> Iterator[str]:
    """Section 3.3: the paths through a square grid that keep to one side of its diagonal, less their fixed ends."""

    def extend(path: str, right: int, down: int) -> Iterator[str]:
        if down == edges - 2:
            yield path[1:-1]
        if right < edges - 2:
            yield from extend(path + "0", right + 1, down)
        if down < right:
            yield from extend(path + "1", right, down + 1)

    return extend("", 0, 0)


def decode(code: str) -> list[Triple]:
    """Table 2: each pair of digits says whether a point branches left (0 first) and right (0 second)."""
    pairs = iter([code[i : i + 2] for i in range(0, len(code), 2)] + ["11"])

    def branch(a: int) -> list[Triple]:
        pair = next(pairs)
        left = branch(a) if pair[0] == "0" else []
        b = left[0][2] if left else a + 1
        right = branch(b) if pair[1] == "0" else []
        return [(a, b, right[0][2] if right else b + 1), *left, *right]

    return branch(1)


def encode(triples: Iterable[Triple]) -> str:
    ordered = sorted(triples, key=lambda triple: (triple[0], -triple[2]))
    return "".join(f"{int(b == a + 1)}{int(c == b + 1)}" for a, b, c in ordered)[:-2]

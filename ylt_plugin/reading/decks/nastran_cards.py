"""The cards of a Nastran deck, in small, large or free fields."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .lines import Files, Place

_INCLUDE = re.compile(r"\s*INCLUDE\b\s*(.*)", re.I)
_SECTION = re.compile(r"\s*(BEGIN\b.*|CEND\b|ENDDATA)")
_SMALL, _LARGE = ([slice(start, start + width) for start in range(8, 72, width)] for width in (8, 16))


class Card(NamedTuple):
    """`fields` holds the data of the card and its continuations: eight to a line, blank or not."""

    name: str
    fields: list[str]
    place: Place

    def padded(self, count: int) -> list[str]:
        return self.fields + [""] * (count - len(self.fields))


def _lines(files: Files, path: Path, asked: Place | None = None) -> Iterator[tuple[Place, str]]:
    """In capitals, without comments, and with tabs as spaces."""
    with files.lines(path, asked) as lines:
        for place, line in lines:
            include = _INCLUDE.match(line)
            if include:
                name = include[1]
                while name.startswith("'") and name.count("'") < 2 and len(name) < 1000:
                    name = name.strip() + next(lines, (place, "'"))[1].strip()
                name = name.split("'")[1] if name.startswith("'") else name.partition("$")[0]
                yield from _lines(files, files.find(name, place), place)
            elif (line := line.partition("$")[0].rstrip()) and not line.startswith(("#", "//")):
                yield place, line.upper().expandtabs(8)


def _split(line: str) -> tuple[str, list[str], str]:
    """A line's first field, its data, and its mark for a continuation."""
    if "," not in line[:72]:
        first = line[:8].strip()
        return first, [line[part].strip() for part in (_LARGE if "*" in first else _SMALL)], line[72:80].strip()
    first, *fields = (word.strip() for word in line.split(","))
    count, mark = 4 if "*" in first else 8, ""
    if (
        len(fields) == count + 1
        and not re.fullmatch(r"[-\d.][-+\d.ED]*", fields[-1])
        or len(fields) <= count
        and re.fullmatch(r"[+*]([A-Z]\w*)?", fields[-1])
    ):
        mark = fields.pop()
    elif len(fields) > count and re.match(r"[+*]", fields[count]):
        mark = fields.pop(count)
    return first, fields + [""] * (-len(fields) % count), mark


def sections(files: Files) -> tuple[list[tuple[Place, str]], list[tuple[Place, str]], bool]:
    """The lines before the bulk data and those in it, and whether a deck that began it also ended it."""
    control, bulk, begun = list[tuple[Place, str]](), list[tuple[Place, str]](), False
    for place, line in _lines(files, files.main):
        section = _SECTION.match(line)
        if not section:
            bulk.append((place, line))
        elif section[1] == "ENDDATA":
            return control, bulk, True
        elif section[1] != "CEND" and section[1].split() != ["BEGIN", "BULK"]:
            raise place.refuse(f"{section[1][:40]} is not read; export the slab as one model, with no superelements")
        elif not begun:
            control, bulk, begun = control + bulk, [], section[1] != "CEND"
    return control, bulk, not begun


def cards_of(lines: list[tuple[Place, str]]) -> list[Card]:
    """A continuation follows its card, or stands anywhere after it under the same mark."""
    cards, marked, last = list[Card](), dict[str, Card](), None
    for place, line in lines:
        first, fields, mark = _split(line)
        if "=" in line and "=" in first + "".join(word[:1] for word in fields) and not first.startswith("DEQATN"):
            raise place.refuse("replication with '=' is not read; export the deck with every card written out")
        if not first or first[0] in "+*":
            last = marked.pop(first[1:], None) or last
            if last is None:
                raise place.refuse("this continues no card")
            if first[:1] != "*":
                last.fields.extend([""] * (-len(last.fields) % 8))
            last.fields.extend(fields)
        else:
            last = Card(first.rstrip("* "), fields, place)
            cards.append(last)
        if mark[1:]:
            marked[mark[1:]] = last
    return cards

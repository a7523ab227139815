"""The roles that a group can have, the words for them, and the names that could mean two of them."""

import re

from ..errors import InputError, suggestion
from .shapes import SHAPES
from .supports import KINDS

# The kinds of which one edge or point can have only one.
SUPPORTS = tuple(name for name, kind in KINDS.items() if not (kind.bends or kind.is_joint or kind.is_rigid))
HOLDING = tuple(name for name, kind in KINDS.items() if kind.push or kind.pull)
# Words that also name parts of a floor. They are roles only in first place, and no hint is taken from them.
EVERYDAY = ("ground", "rigid", "bolt", "hinge", "bars")
# Loads named by their shape, with the dimension that each belongs on.
SHAPED_LOADS = {"point load": 0, "line load": 1, "area load": 2, "surface load": 2, "patch load": 2}
# Words that may stand before `beam`.
BEAMS = ("edge", "perimeter", "spandrel", "downstand", "upstand", "band", "spine", "transfer", "trimmer", "cross")
BEAMS_BY_RANK = ("main", "primary", "secondary")
PHRASES = {
    **{role: role for role in ("slab", *KINDS, "opening", "load", "dead", "ignore", "vehicle", "bars")},
    **dict.fromkeys(("simply supported", "simple", "pinned", "wall"), "supported"),
    **dict.fromkeys(("hole", "void", "cut out"), "opening"),
    **dict.fromkeys(("live load", "imposed load", "uniform load", "distributed load", *SHAPED_LOADS), "load"),
    **dict.fromkeys(("dead load", "permanent load", "self weight"), "dead"),
    **{f"{kind} beam": "beam" for kind in (*BEAMS, *BEAMS_BY_RANK)},
    **{"fixed": "clamped", "yield lines": "ignore"},
}
DIMENSIONS = {
    **dict.fromkeys(("slab", "opening", "bars"), (2,)),
    **{name: tuple(SHAPES.index(shape.name) for shape in kind.shapes) for name, kind in KINDS.items()},
    **dict.fromkeys(("load", "dead", "ignore"), (0, 1, 2)),
    "vehicle": (1, 2),
}

_PHRASE = re.compile(
    "(" + "|".join(p.replace(" ", r"[\s_-]*") for p in sorted(PHRASES, key=len, reverse=True)) + r")s?(?![^\W\d_])",
    re.I,
)
_STEEL = "strip|zone|band|steel|bar|rebar|reinforcement|reinf|trim|trimmer|trimming"
_RELATION = r"\b(at|around|round|about|near|beside|by|over|under|above|below|between|with|without|no|not|of|to)\b"
# For a role on a dimension: words after it that suggest another role, and that role.
_OTHER_MEANINGS = [
    (("column",), (2,), rf"^(\w{{1,6}} )?({_STEEL}|head|capital|cap|drop|panel|region)s?\b", "slab"),
    (("column",), (2,), r"\b(pinned|pin|hinged)\b", "point"),
    (("opening",), (2,), rf"\b({_STEEL}|former|infill|filled)s?\b|^(slab|cover|surround)\b", "slab"),
    (("supported", "clamped", "free", "column"), (0, 1, 2), r"^(load(ing)?s?(?! bearing)|weight|udl)\b", "load"),
    (("supported", "column"), (0, 1, 2), r"^((line|point|dead|live) load|self weight|above|over|partition)\b", "load"),
    (("supported", "clamped", "free", "column"), (0, 1, 2), r"\d (kn|kpa|kips?|klf|plf|psf)\b", "load"),
    (("supported", "free"), (1,), r"\b(clamped|fixed|encastre|built in)\b", "clamped"),
    (("clamped", "free"), (1,), r"\b(pinned|simply|hinged)\b|^simple\b", "supported"),
    (("free",), (1,), r"^(standing|supported)\b", "supported"),
    (("supported", "clamped"), (1,), r"^(free|opening|removed)\b", "free"),
    (("beam",), (1,), r"^(load(ing)?s?|weight|udl)\b", "load"),
    (("free",), (1,), r"^symmetry\b", "symmetry"),
    (("load",), (0, 1, 2), r"^(?!.*\b(live|imposed)\b)(dead|permanent)\b", "dead"),
    (("dead",), (0, 1, 2), r"\b(live|imposed)\b", "load"),
]


def words_of(text: str) -> str:
    """The lower-case words and numbers of a label, one space apart."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text.lower()))


def leading_phrase(text: str) -> tuple[str | None, str]:
    """The phrase for a role that the name begins with, and the rest of the name."""
    match = _PHRASE.match(text)
    if not match:
        return None, text
    spelt = re.sub(r"[\s_-]", "", match[1].lower())
    return next(phrase for phrase in PHRASES if phrase.replace(" ", "") == spelt), text[match.end() :]


def later_role(text: str, dimension: int) -> str | None:
    """The role that a name without a leading one points to, such as `opening` for `stair opening 2`."""
    words = words_of(text)
    found = [leading_phrase(words[start.start() :])[0] for start in re.finditer(r"\b\w", words)]
    fitting = [
        PHRASES[p]
        for p in found
        if p and PHRASES[p] not in ("ignore", *EVERYDAY) and dimension in DIMENSIONS[PHRASES[p]]
    ]
    fitting = [role for role in fitting if role not in ("beam", "vehicle")] or [r for r in fitting if r == "beam"]
    return fitting[-1] if fitting else "load" if re.search(r"\b(live|imposed|udl)\b", words) else None


def is_named_opening(text: str) -> bool:
    """English puts the thing last: `stair opening 2` is an opening, and `steel around opening` is not."""
    words = words_of(text)
    last = re.fullmatch(r"(.*) (opening|hole|void|cut ?out)s?( \d+| [a-z]| north| south| east| west)*", words)
    return bool(last and not re.search(rf"{_RELATION}|\b({_STEEL}|load|dead)s?\b", last[1]))


def _two_meanings(first: str, second: str) -> InputError:
    return InputError(f"the name can mean two things. Write {first}; or {second}")


def require_one_meaning(phrase: str, label: str, pairs: str, dimension: int | None) -> None:
    """Refuses a name whose label contradicts its role. `pairs` holds its keys as they were typed."""
    role, words = PHRASES[phrase], words_of(label)

    def spelt(*pieces: str) -> str:
        return "'" + " ".join(filter(None, pieces)) + "'"

    if phrase in SHAPED_LOADS and dimension not in (None, SHAPED_LOADS[phrase]):
        meaning = ("at each point", "per length", "per area")
        raise _two_meanings(
            f"{spelt('load', pairs)} for a force {meaning[dimension or 0]}, which is what this group takes",
            f"put it on a {('point', 'curve', 'surface')[SHAPED_LOADS[phrase]]}",
        )
    if role == "slab" and not pairs and is_named_opening(f"{phrase} {label}"):
        raise _two_meanings("'opening' to cut it out", "'slab' if it is solid")
    for roles, dimensions, pattern, other in _OTHER_MEANINGS:
        if role not in roles or dimension not in (None, *dimensions) or not re.search(pattern, words):
            continue
        if other == "point":
            raise _two_meanings("'column' on this footprint, which clamps the slab", "'column' on a point, which pins")
        if other == "load" and role != "dead":
            value = pairs or f"q={(re.findall(r'[0-9][0-9.,]*', label) or ['VALUE'])[0]}"
            load = f"{spelt('load', phrase, value)} or {spelt('dead', phrase, value)} for a live or a dead load"
            raise _two_meanings(load, f"'{phrase}' alone for a support")
        kept = f"{phrase} {words}" if other == "slab" else ""
        raise _two_meanings(
            spelt(other, kept, pairs), f"'{role}' without the {'words' if ' ' in words else 'word'} '{words}'"
        )


def role_hint(text: str, dimension: int | None = None) -> str:
    """The nearest role among those that fit the dimension."""
    if dimension is not None and (role := later_role(text, dimension)):
        return f"The role must come first: did you mean '{role}'{' or dead' if role == 'load' else ''}?"
    fitting = [p for p, role in PHRASES.items() if dimension in (None, *DIMENSIONS[role]) and " " not in p]
    nearest = suggestion(words_of(text).partition(" ")[0], fitting, cutoff=0.7)
    return nearest if "?" in nearest else suggestion("", dict.fromkeys(PHRASES[phrase] for phrase in fitting))


def go_together(first: str, second: str) -> bool:
    """Whether two names for one group add to each other, rather than contradict."""
    roles = [PHRASES.get(leading_phrase(text)[0] or "", "ignore") for text in (first, second)]
    return roles[0] != roles[1] and "ignore" not in roles and not set(roles) <= set(SUPPORTS)

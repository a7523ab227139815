"""Physical groups' names: a role, `key=value` pairs and a free label. Read here, and spelled here."""

import re
import unicodedata
from dataclasses import dataclass, field

from ..errors import InputError, suggestion
from .numbers import read_number
from .slab import Load, Support, Zone

ROLES = {
    **{
        role: role for role in ("slab", "supported", "clamped", "free", "symmetry", "column", "opening", "load", "dead")
    },
    **dict.fromkeys(("simply supported", "simple", "pinned", "wall"), "supported"),
    **{"fixed": "clamped", "hole": "opening", "ignore": "ignore", "yield lines": "ignore"},
}
DIMENSIONS = {
    **dict.fromkeys(("slab", "opening"), (2,)),
    **dict.fromkeys(("supported", "clamped", "free", "symmetry"), (1,)),
    **dict.fromkeys(("load", "dead", "ignore"), (0, 1, 2)),
    "column": (0, 2),
}
CAPACITIES = ("m", "mx", "my", "m_top", "mx_top", "my_top")
KEYS = {
    "slab": (*CAPACITIES, "angle", "criterion", "nu", "stiffness", "cov", "distribution"),
    "supported": ("liftoff",),
    "clamped": ("m_top", "liftoff"),
    "column": ("m_top", "liftoff"),
    "load": ("q", "low", "case"),
    "dead": ("q", "case"),
}
WORDS = ("criterion", "distribution", "case", "liftoff")
LONGEST = 127  # gmsh cuts longer names

_ROLE = re.compile(
    "(" + "|".join(r.replace(" ", r"[\s_-]*") for r in sorted(ROLES, key=len, reverse=True)) + r")(?![^\W\d_])", re.I
)
_PAIR = re.compile(r"(\bm[xy]?[ -]top|[^\W\d]\w*)\s*=\s*([^\s;=]*?)(?=[,;]?(?:\s|$)|[,;][^\W\d]\w*\s*=|;)", re.I)
_JOINED = re.compile(
    r"(?<!\bm)(?<!_m)(?<!mx)(?<!my)_+(?=(?:" + "|".join({k for v in KEYS.values() for k in v}) + ")_*=)", re.I
)


@dataclass(frozen=True)
class Name:
    """`role` is None if the first word is no role."""

    role: str | None
    numbers: dict[str, float] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()


def _clean(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip()
    # FE formats turn spaces into underscores.
    return text if " " in text else re.sub(r"_*=_*", "=", _JOINED.sub(" ", text))


def role_hint(text: str) -> str:
    first = re.match(r"[^\W\d_]*", _clean(text).lower())
    return suggestion(first.group() if first else text, [r for r in ROLES if r != "yield lines"])


def parse(text: str) -> Name:
    text = _clean(text)
    match = _ROLE.match(text)
    if not match:
        return Name(None)
    spelt = re.sub(r"[\s_-]", "", match.group().lower())
    role = next(role for word, role in ROLES.items() if word.replace(" ", "") == spelt)
    if role == "ignore":
        return Name(role)
    rest = re.sub(r"[()\[\]]", " ", text[match.end() :]).lstrip("_")
    numbers: dict[str, float] = {}
    words: dict[str, str] = {}
    doubts = []
    for pair in _PAIR.finditer(rest):
        key, value = re.sub("[ -]", "_", pair[1].lower()), pair[2]
        if key not in KEYS.get(role, ()):
            raise InputError(f"unknown key '{key}' for '{role}'. {suggestion(key, KEYS.get(role, ()))}")
        if key in numbers or key in words:
            raise InputError(f"the key '{key}' is given twice; keep one")
        if not value:
            raise InputError(f"the key '{key}' has no value")
        if key in WORDS:
            words[key] = value if key == "criterion" else value.lower()
            continue
        if re.match(r" \d{3}\b", rest[pair.end() :]):
            raise InputError(f"'{key}={value}' is followed by more digits; write the number without spaces")
        numbers[key] = read_number(value)
        if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", value):
            doubts.append(f"{key}={value} is read as {numbers[key]:g}: a comma is a decimal comma")
    label = _PAIR.sub("", rest)
    if "=" in label:
        raise InputError("a key or its value is missing beside '='; write key=value")
    numeric = [key for key in KEYS.get(role, ()) if key not in WORDS]
    if numeric and (slip := re.search(rf"\b({'|'.join(numeric)})[\s:]+[-+.]?\d\S*", label, re.I)):
        raise InputError(f"'{slip.group()}' lacks its '='; write {slip[1]}=value")
    return Name(role, numbers, words, tuple(doubts))


def spell(thing: Zone | Support | Load, digits: int = 12, longest: int = LONGEST, **replaced: str) -> str:
    """A group name that `parse` reads back as this thing."""
    keys: dict[str, float | str | None]
    if isinstance(thing, Zone):
        role = "slab"
        keys = {**thing.strength.keys(), "nu": thing.nu, "cov": thing.cov, "distribution": thing.distribution}
        keys["stiffness"] = None if thing.stiffness == 1 else thing.stiffness
    elif isinstance(thing, Support):
        role, keys = thing.kind, {"m_top": thing.m_top, "liftoff": "yes" if thing.liftoff else None}
    else:
        role = "dead" if thing.dead else "load"
        low = None if thing.dead else thing.low or None
        keys = {"q": thing.q, "low": low, "case": thing.case and re.sub(r"[^\w.+-]", "-", thing.case)}
    keys |= replaced
    pairs = [f"{k}={v if isinstance(v, str) else format(v, f'.{digits}g')}" for k, v in keys.items() if v is not None]
    label = _clean(thing.name)
    label = _PAIR.sub("", label[match.end() :] if (match := _ROLE.match(label)) else label)
    label = "_".join(re.findall(r"[^\W_]+", label))
    room = longest - len(" ".join([role, *pairs]).encode()) - 1
    if room < 0 and digits > 6:
        return spell(thing, digits - 1, longest, **replaced)
    return " ".join(filter(None, [role, label.encode()[: max(room, 0)].decode(errors="ignore"), *pairs]))

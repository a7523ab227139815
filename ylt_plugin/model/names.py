"""Physical groups' names: a role, `key=value` pairs and a free label. Read here, and spelled here."""

import re
import unicodedata
from dataclasses import dataclass, field

from ..errors import InputError, suggestion
from .numbers import comma_doubt, read_number
from .roles import PHRASES, is_named_opening, leading_phrase, require_one_meaning, words_of
from .shapes import SHAPES
from .slab import Load, Support, Zone
from .vehicles import Vehicle

CAPACITIES = ("m", "mx", "my", "m_top", "mx_top", "my_top")
BARS = ("bottom", "bottom_x", "bottom_y", "top", "top_x", "top_y")
CONCRETE_KEYS, PLATE_KEYS = ("h", "cover", "fck", "fyk", "outer", *BARS), ("t", "fy")
KEYS = {
    "slab": (*CAPACITIES, "angle", "criterion", "nu", "stiffness", "cov", "distribution", *CONCRETE_KEYS, *PLATE_KEYS),
    "supported": ("liftoff",),
    "clamped": ("m_top", "liftoff"),
    "column": ("m_top", "liftoff"),
    "beam": ("m", "m_top"),
    "vehicle": ("type", "angle", "q", "case", "psi0"),
    "load": ("q", "low", "case", "q_end", "along", "psi0", "arrange", "factored"),
    "dead": ("q", "case", "q_end", "along", "factored"),
    "opening": ("covered",),
}
SWITCHES = ("liftoff", "arrange", "factored", "covered")
WORDS = ("criterion", "distribution", "case", "outer", "along", "type", *SWITCHES, *BARS)
SELF = "self"  # as the value of q
LONGEST = 127  # gmsh cuts longer names

_PAIR = re.compile(r"(\bm[xy]?[ -]top|[^\W\d]\w*)\s*=\s*([^\s;=]*?)(?=[,;]?(?:\s|$)|[,;][^\W\d]\w*\s*=|;)", re.I)
_JOINED = re.compile(
    r"(?<!\bm)(?<!_m)(?<!mx)(?<!my)_+(?=(?:" + "|".join({k for v in KEYS.values() for k in v}) + ")_*=)", re.I
)
_NUMBER = r"[-+]?[.,]?\d"
_OPERATOR = r"(?:[*/+×·÷^]|\b(?:x|times|plus)(?![^\W\d]))"
# Units of force that say what a load acts on, by the power of the length under them.
_FORCE_UNIT = re.compile(
    r"\s*(?:(kn|mn|kips?|lbf?|n(?=/))(?:\s*(?:/|per)\s*(?:mm|cm|m|ft|in)\^?(2)?())?|(kpa|psf|mpa))(?!\w|\s*/| per)",
    re.I,
)
_COVERED = re.compile(r"\bcovered\s*=\s*(\w+)", re.I)
_LIFTOFF = re.compile(r"\b(no |not |without )?lift ?off( yes| true| no| false)?\b")


@dataclass(frozen=True)
class Name:
    """`role` is None if the first word is no role."""

    role: str | None
    numbers: dict[str, float] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()

    @property
    def keys(self) -> set[str]:
        return {*self.numbers, *self.words}

    def switch(self, key: str) -> bool | None:
        """A key that is yes or no, if it is given."""
        word = self.words.get(key)
        if word is None:
            return None
        if word not in ("yes", "true", "1", "no", "false", "0"):
            raise InputError(f"{key}={word} is not understood; write yes or no")
        return word in ("yes", "true", "1")


def yes_or_no(switch: bool | None) -> str | None:
    return {True: "yes", False: "no", None: None}[switch]


def _clean(text: str) -> str:
    text = re.sub(r"(?<=\d)\s*@\s*(?=\d)", "@", unicodedata.normalize("NFKC", text).strip())
    # FE formats turn spaces into underscores.
    return text if " " in text else re.sub(r"_*=_*", "=", _JOINED.sub(" ", text))


def _require_whole_number(key: str, value: str, after: str) -> None:
    """Refuses a value that goes on after a space, as a sum, a range, a fraction or more digits."""
    goes_on = rf" \d{{3}}\b|,\s+\d+(?!\w)| \d+/\d|\s*({_OPERATOR}|to\b)\s*{_NUMBER}|\s*(%|k\b|e[-+]?\d+\b)"
    if more := re.match(rf"{goes_on}|\s*[-–]\s*[\d.,]+(?!\S)", after, re.I):
        shown = more[0] + re.split(r"\s", after[more.end() :])[0]
        raise InputError(f"'{key}={value}' is followed by '{shown.strip()}'; write one number, with no sums or spaces")


def _require_fitting_unit(value: str, after: str, dimension: int | None) -> None:
    if dimension is not None and (unit := _FORCE_UNIT.match(after)):
        meant = 2 if unit[2] or unit[4] else 0 if unit[3] is None else 1
        if meant != dimension:
            takes = ("a force at each point", "a force per length", "a force per area")[dimension]
            raise InputError(
                f"q={value} has the unit {unit[0].strip()}, but q on a {SHAPES[dimension]} is {takes}; "
                f"give that instead, or put the load on a {SHAPES[meant]}"
            )


def _require_plain_label(role: str, label: str, before_keys: str) -> None:
    """Refuses what looks like a key or a factor, which a label would swallow."""
    if "=" in label:
        raise InputError("a key or its value is missing beside '='; write key=value")
    numeric = [key for key in KEYS.get(role, ()) if key not in (*WORDS, *CONCRETE_KEYS, *PLATE_KEYS)]
    if numeric and (slip := re.search(rf"\b({'|'.join(numeric)})[\s:]+[-+.]?\d\S*", label, re.I)):
        raise InputError(f"'{slip.group()}' lacks its '='; write {slip[1]}=value")
    factor = re.search(rf"{_NUMBER}[\d.,]*\s*{_OPERATOR}\s*$|(?<!\S)(?:-|[\d.,]+)$", before_keys, re.I)
    sizeless = re.sub(rf"[\d.,]+\s*[a-z]{{0,2}}\s*{_OPERATOR}\s*[\d.,]+", "", label, flags=re.I)  # as in `2 x 3`
    factor = factor or re.search(r"(?<!\S)[x*×]\s*\d+[.,]\d+", sizeless, re.I)
    if factor and role in ("slab", "load", "dead"):
        raise InputError(f"'{factor[0].strip()}' looks like a factor, which a name cannot hold; multiply it out")


def _read_label(role: str, label: str, numbers: dict[str, float], words: dict[str, str]) -> list[str]:
    """Takes a bare `liftoff` into the words, and returns doubts about the rest."""
    label = words_of(label)
    if "liftoff" in KEYS.get(role, ()) and "liftoff" not in words and (bare := _LIFTOFF.search(label)):
        words["liftoff"] = "no" if bare[1] else (bare[2] or "yes").strip()
    for key, word in (("criterion", "mises"), ("distribution", "lognormal")):
        if role == "slab" and key not in words and re.search(rf"\b(von)?{word}\b", label):
            raise InputError(f"the word '{word}' does nothing alone; write {key}={word}, or leave it out")
    if (
        role == "slab"
        and re.search(r"\bno top\b", label)
        and not any(key.endswith("_top") or key == "h" for key in numbers)
    ):
        return ["the label says 'no top', but the hogging capacity is the sagging one; write m_top=0"]
    if numbers.get("q", 0) > 0 and re.search(r"\b(uplift|upwards?|suction)\b", label):
        return ["a positive q acts downward; an upward load is negative"]
    return []


def _is_plain_surface(phrase: str, text: str, dimension: int | None) -> bool:
    """A surface called `beam strip` or `vehicle ramp` is a part of the slab."""
    return PHRASES[phrase] in ("beam", "vehicle") and dimension == 2 and "=" not in text


def role_of(text: str, dimension: int | None = None) -> str | None:
    phrase = leading_phrase(text := _clean(text))[0]
    if phrase and not _is_plain_surface(phrase, text, dimension):
        return PHRASES[phrase]
    label = _COVERED.sub("", text)
    return "opening" if dimension in (None, 2) and "=" not in label and is_named_opening(label) else None


def parse(text: str, dimension: int | None = None, own: bool = False) -> Name:
    """`dimension` is the group's, if it is known. The label of ylt's `own` name, from `spell`, means nothing."""
    text = _clean(text)
    phrase, rest = leading_phrase(text)
    if phrase is None or _is_plain_surface(phrase, text, dimension):
        covered = _COVERED.search(text)  # as in `roof light opening covered=yes`
        return Name(role_of(text, dimension), words={"covered": covered[1].lower()} if covered else {})
    role, rest = PHRASES[phrase], re.sub(r"[()\[\]]", " ", rest).lstrip("_")
    if role == "ignore":
        return Name(role)
    pairs, label = list(_PAIR.finditer(rest)), _PAIR.sub("", rest)
    if not own:
        require_one_meaning(phrase, label, " ".join(pair[0] for pair in pairs), dimension)
    numbers: dict[str, float] = {}
    words: dict[str, str] = {}
    doubts = []
    for pair in pairs:
        key, value, after = re.sub("[ -]", "_", pair[1].lower()), pair[2], rest[pair.end() :]
        if key not in KEYS.get(role, ()):
            raise InputError(f"unknown key '{key}' for '{role}'. {_key_hint(key, role, phrase, value)}")
        if key in numbers or key in words:
            raise InputError(f"the key '{key}' is given twice; keep one")
        if not value:
            raise InputError(f"the key '{key}' has no value")
        if key in BARS or (key, value.lower()) == ("q", SELF):
            _require_whole_number(key, value, after)
        if key in WORDS or (key, value.lower()) == ("q", SELF):
            words[key] = value if key == "criterion" else value.lower()
            continue
        _require_whole_number(key, value, after)
        _require_fitting_unit(value, after if key == "q" else "", dimension)
        if key in (*CONCRETE_KEYS, *PLATE_KEYS) and (
            unit := re.match(r"\s*(c?m|in|inch\w*|[kp]si|[kg]pa)\b(?!_|\s*=| top)", after, re.I)
        ):
            raise InputError(f"{key}={value} has the unit {unit[1]}, but a section's keys are in mm and MPa")
        numbers[key] = read_number(value)
        doubts += [f"{key}={value} {doubt}"] if (doubt := comma_doubt(value)) else []
    if not own:
        _require_plain_label(role, label, rest[: pairs[0].start()] if pairs else "")
        doubts += _read_label(role, label, numbers, words)
    return Name(role, numbers, words, tuple(doubts))


def _key_hint(key: str, role: str, phrase: str, value: str) -> str:
    if key == "q":
        return f"A load is a group of its own: 'load {phrase} q={value}', or 'dead {phrase} q={value}'."
    if key in ("arrange", "psi0"):
        return "It belongs on a live load."
    return suggestion(key, KEYS.get(role, ()))


def spell(
    thing: Zone | Support | Load | Vehicle,
    digits: int = 12,
    longest: int = LONGEST,
    as_drawn: bool = False,
    **replaced: str,
) -> str:
    """A group name that `parse` reads back as this thing: with its capacities, or `as_drawn` with its section."""
    keys: dict[str, float | str | None]
    if isinstance(thing, Zone):
        role = "slab"
        strength = thing.section if as_drawn and thing.section else thing.strength
        keys = {**strength.keys(), "nu": thing.nu, "cov": thing.cov, "distribution": thing.distribution}
        keys["stiffness"] = None if thing.stiffness == 1 else thing.stiffness
    elif isinstance(thing, Vehicle):
        role, keys = (
            "vehicle",
            {"type": thing.type, "angle": thing.angle or None, "q": None if thing.q == 1 else thing.q},
        )
        keys["case"] = thing.case and re.sub(r"[^\w.+-]", "-", thing.case)
        keys["psi0"] = thing.psi0
    elif isinstance(thing, Support):
        role, keys = thing.kind, {"m": thing.m, "m_top": thing.m_top, "liftoff": "yes" if thing.liftoff else None}
    else:
        role = "dead" if thing.dead else "load"
        low = None if thing.dead else thing.low or None
        keys = {
            "q": SELF if thing.self_weight else thing.q,
            "q_end": thing.q_end,
            "along": thing.along,
            "low": low,
            "case": thing.case and re.sub(r"[^\w.+-]", "-", thing.case),
            "psi0": thing.psi0,
            "arrange": yes_or_no(thing.arrange),
            "factored": "yes" if thing.factored else None,
        }
    keys |= replaced
    pairs = [f"{k}={v if isinstance(v, str) else format(v, f'.{digits}g')}" for k, v in keys.items() if v is not None]
    label = "_".join(re.findall(r"[^\W_]+", _PAIR.sub("", leading_phrase(_clean(thing.name))[1])))
    room = longest - len(" ".join([role, *pairs]).encode()) - 1
    if room < 0 and digits > 6:
        return spell(thing, digits - 1, longest, as_drawn, **replaced)
    label = label.encode()[: max(room, 0)].decode(errors="ignore")
    plain, labelled = (" ".join(filter(None, [role, text, *pairs])) for text in ("", label))
    try:
        same = parse(labelled, thing.dimension).words == parse(plain, own=True).words
    except InputError:
        same = False
    return labelled if same else plain  # a label that would be read as more than a label is left out

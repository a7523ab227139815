"""Physical groups' names: a role, `key=value` pairs and a free label. Read here, and spelled here."""

import re
import unicodedata
from dataclasses import dataclass, field

from ..errors import InputError, suggestion
from .labels import Label, require_identifying
from .numbers import comma_doubt, read_number
from .roles import PHRASES, is_named_opening, leading_phrase, require_one_meaning, words_of
from .sizes import OF_LINKS, SIZES, spelt_size
from .slab import Load, Support, Zone
from .supports import KINDS, OF_TURNING
from .typed_units import Quantity, after_section_key, after_value, in_label
from .vehicles import Vehicle

CAPACITIES = ("m", "mx", "my", "m_top", "mx_top", "my_top")
BARS = ("bottom", "bottom_x", "bottom_y", "top", "top_x", "top_y")
CONCRETE_KEYS, PLATE_KEYS = ("h", "cover", "fck", "fyk", "outer", *BARS), ("t", "fy")
KEYS = {
    "slab": (*CAPACITIES, "angle", "criterion", "nu", "stiffness", "cov", "distribution", *CONCRETE_KEYS, *PLATE_KEYS),
    **{name: kind.keys for name, kind in KINDS.items()},
    "vehicle": ("type", "angle", "q", "case", "psi0"),
    "load": ("q", "low", "case", "q_end", "along", "psi0", "arrange", "factored", "moment", "angle", *SIZES),
    "dead": ("q", "case", "q_end", "along", "factored", "moment", "angle", *SIZES),
    "bars": (*CAPACITIES, *BARS),
    "opening": ("covered",),
}
SWITCHES = ("liftoff", "arrange", "factored", "covered")
WORDS = ("criterion", "distribution", "case", "outer", "along", "type", "size", "links", *SWITCHES, *BARS)
SELF = "self"  # as the value of q
LONGEST = 127  # gmsh cuts longer names

_PAIR = re.compile(r"(\bm[xy]?[ -]top|[^\W\d]\w*)\s*=\s*([^\s;=]*?)(?=[,;]?(?:\s|$)|[,;][^\W\d]\w*\s*=|;)", re.I)
_JOINED = re.compile(
    r"(?<!\bm)(?<!_m)(?<!mx)(?<!my)_+(?=(?:" + "|".join({k for v in KEYS.values() for k in v}) + ")_*=)", re.I
)
_NUMBER = r"[-+]?[.,]?\d"
_OPERATOR = r"(?:[*/+×·÷^]|\b(?:x|times|plus)(?![^\W\d]))"
_UNDER_A_PLATE = re.compile(
    r"(\b(soil|clay|sand|gravel|rock|bed|base|contact|bearing|rigid|concrete|grout|packing|column|flange|under|the"
    r"|plate|footing|north|south|east|west|n|\d+)\b ?)*"
)
_OF_A_FLOOR = re.compile(r"\b(floor|slab|deck|roof|pavement|insulation|diaphragm|raft)\b")
_COVERED = re.compile(r"\bcovered\s*=\s*(\w+)", re.I)
_LIFTOFF = re.compile(
    r"(?<![^\W_])(?:(no|not|without)[\s_-]+)?lift[\s_-]?off(?:[\s_:]+(yes|true|no|false))?(?![^\W_])", re.I
)


@dataclass(frozen=True)
class Name:
    """`role` is None if the first word is no role. `quantities` are the values that were typed with a unit."""

    role: str | None
    numbers: dict[str, float] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
    quantities: tuple[Quantity, ...] = ()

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
    more = re.match(rf"{goes_on}|\s*[-–]\s*[\d.,]+(?!\S)", after, re.I)
    if more:
        shown = more[0] + re.split(r"\s", after[more.end() :])[0]
        raise InputError(f"'{key}={value}' is followed by '{shown.strip()}'; write one number, with no sums or spaces")


def _without_liftoff(label: Label, words: dict[str, str]) -> Label:
    """Takes a bare `liftoff` out of the label and into the words."""
    bare = _LIFTOFF.search(" ".join(label.pieces))
    if not bare or "liftoff" not in KEYS.get(label.role, ()) or "liftoff" in words:
        return label
    words["liftoff"] = "no" if bare[1] else (bare[2] or "yes").lower()
    before, *after = (_LIFTOFF.sub(" ", piece) for piece in label.pieces)
    return Label(label.role, f"{label.bare} liftoff={words['liftoff']}", before, tuple(after))


def _is_plain_surface(phrase: str, text: str, dimension: int | None) -> bool:
    """A surface called `beam strip`, `vehicle ramp` or `ground floor` is a part of the slab."""
    if PHRASES[phrase] == "bars":
        return "=" not in text
    if dimension != 2 or "=" in text:
        return False
    role, label = PHRASES[phrase], words_of(leading_phrase(text)[1])
    if role == "ground":
        return not _UNDER_A_PLATE.fullmatch(label)
    if role == "rigid":
        return bool(_OF_A_FLOOR.search(label))
    return role in ("beam", "vehicle", "bolt", "hinge")


def role_of(text: str, dimension: int | None = None) -> str | None:
    text = _clean(text)
    phrase = leading_phrase(text)[0]
    if phrase and not _is_plain_surface(phrase, text, dimension):
        return PHRASES[phrase]
    label = _COVERED.sub("", text)
    return "opening" if dimension in (None, 2) and "=" not in label and is_named_opening(label) else None


def _without_leading_role(text: str, dimension: int | None, own: bool) -> Name:
    """It may end in its role, as in `roof light opening covered=yes`."""
    role, covered = role_of(text, dimension), _COVERED.search(text)
    words = {"covered": covered[1].lower()} if covered else {}
    if role and not own:
        require_identifying(Label(role, role, _COVERED.sub("", text)), words, KEYS[role])
    return Name(role, words=words)


def _key_of(pair: re.Match[str], phrase: str, taken: set[str]) -> str:
    key, role = re.sub("[ -]", "_", pair[1].lower()), PHRASES[phrase]
    if key not in KEYS.get(role, ()):
        raise InputError(f"unknown key '{key}' for '{role}'. {_key_hint(key, role, phrase, pair[2])}")
    if key in taken:
        raise InputError(f"the key '{key}' is given twice; keep one")
    if not pair[2]:
        raise InputError(f"the key '{key}' has no value")
    return key


def parse(text: str, dimension: int | None = None, own: bool = False) -> Name:
    """`dimension` is the group's, if it is known. The label of ylt's `own` name, from `spell`, means nothing."""
    text = _clean(text)
    phrase, rest = leading_phrase(text)
    if phrase is None or _is_plain_surface(phrase, text, dimension):
        return _without_leading_role(text, dimension, own)
    role, rest = PHRASES[phrase], re.sub(r"[()\[\]]", " ", rest).lstrip("_")
    if role == "ignore":
        return Name(role)
    pairs = list(_PAIR.finditer(rest))
    typed = " ".join(pair[0] for pair in pairs)
    if not own:
        require_one_meaning(phrase, _PAIR.sub("", rest), typed, dimension)
    numbers: dict[str, float] = {}
    words: dict[str, str] = {}
    doubts, quantities, tails = [], [], []
    starts = [*(pair.start() for pair in pairs), len(rest)]
    for pair, end in zip(pairs, starts[1:]):
        key, value, after = _key_of(pair, phrase, {*numbers, *words}), pair[2], rest[pair.end() : end]
        if key not in WORDS or key in (*BARS, "size", "links"):
            _require_whole_number(key, value, after)
        if key in WORDS or (key, value.lower()) == ("q", SELF):
            words[key] = value if key == "criterion" else value.lower()
            tails.append(after_section_key(pair[0], after) if key in (*BARS, "size", "links") else after)
            continue
        numbers[key] = read_number(value)
        quantity, after = after_value(key, numbers[key], after, role, dimension)
        tails.append(after)
        if quantity:
            quantities.append(quantity)
        doubt = comma_doubt(value)
        if doubt:
            doubts.append(f"{key}={value} {doubt}")
    if not own:
        label = _without_liftoff(Label(role, f"{phrase} {typed}".strip(), rest[: starts[0]], tuple(tails)), words)
        quantities += in_label(label, numbers, dimension)
        keys: dict[str, float | str] = {**numbers, **words}
        if any(quantity.unit.power < 0 for quantity in quantities):
            keys["unit"] = "per size"  # `total` cannot then mean the whole force
        require_identifying(label, keys, KEYS.get(role, ()))
    return Name(role, numbers, words, tuple(doubts), tuple(quantities))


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
        keys |= {key: getattr(thing, key) for key in ("push", "pull", *OF_TURNING, *SIZES, *OF_LINKS)}
        keys["size"] = spelt_size(thing.size)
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
            "size": spelt_size(thing.size),
            "diameter": thing.diameter,
            "thickness": thing.thickness,
        }
        if thing.moment is not None:
            keys |= {"q": None, "moment": thing.q * thing.moment, "angle": thing.angle}
    keys |= replaced
    pairs = [f"{k}={v if isinstance(v, str) else format(v, f'.{digits}g')}" for k, v in keys.items() if v is not None]
    label = "_".join(re.findall(r"[^\W_]+", _PAIR.sub("", leading_phrase(_clean(thing.name))[1])))
    room = longest - len(" ".join([role, *pairs]).encode()) - 1
    if room < 0 and digits > 6:
        return spell(thing, digits - 1, longest, as_drawn, **replaced)
    label = label.encode()[: max(room, 0)].decode(errors="ignore")
    plain, labelled = (" ".join(filter(None, [role, text, *pairs])) for text in ("", label))
    try:
        read = parse(labelled, thing.dimension)
        same = (
            read.role == role
            and read.words == parse(plain, own=True).words
            and all(q.unit.is_kn_and_m for q in read.quantities)
        )
    except InputError:
        same = False
    return labelled if same else plain  # a label that would be read as more than a label is left out

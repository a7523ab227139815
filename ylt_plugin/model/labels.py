"""A label only identifies. One that computes, holds a key's name, or denies or qualifies the role is refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from .qualifiers import LOADS, ORDINARY, QUALIFIERS, VALUED, Keys
from .roles import words_of
from .units import units_in

_NUMBER = r"[.,]?\d(?:[\d.,]*\d)?"
_LENGTH = r"(?:mm|cm|m|ft|in)"
# Numbers that identify: a size, a length, one after such a word as `level`, and one joined to letters as in B1.2.
_IDENTIFYING = re.compile(
    rf"{_NUMBER}\s*{_LENGTH}?(?:\s*[x×]\s*{_NUMBER}\s*{_LENGTH}?)+(?![^\W_])"
    rf"|{_NUMBER}\s*{_LENGTH}\b|{_NUMBER}\s*%\s*(?:falls?|slope|gradient)|(?:falls?|slope|gradient)\s*{_NUMBER}\s*%"
    r"|\b(?:level|lvl|el|elev|ffl|ssl|floor|storey|story|grids?|gridline|axis|line|room|bay|zone|area|panel|span|unit"
    r"|flat|apt|apartment|block|part|type|no|nr|ref|rev|mark|table|clause|section|detail|stage|phase|lane|en|ec\d?)\.?\s*"
    rf"[-+]?[a-z]?{_NUMBER}(?:[-/+]\w+)*|\b[a-wyz][a-z]?\d+(?:[-./+]\w+)+|\d+(?:\.\d+){{2,}}",
    re.I,
)
_PRODUCT = rf"[*×÷^]\s*{_NUMBER}|{_NUMBER}\s*[*×÷]|(?<!\w)x\s*\d*[.,]\d+|(?<![\w.]){_NUMBER}\s*(?:x|no\.?|off)(?!\w)"
_COUNT = "(?:two|three|four|five|six)"
_SUM_AFTER_A_VALUE = re.compile(
    rf"^[\s,;]*(?:[-+±]?{_NUMBER}(?!\S)|[+&±]|(?:and|or|half|double|triple|reduced|increased)\b(?!\s+[a-z]))"
    rf"|^[\s,;]*(?:and|or|with|add)\b.*\d|(?<!\w)(?:[+/x]\s*{_NUMBER}|\+(?!\S)|(?:plus|minus|less)\b)"
    rf"|\b(?:reduced|increased)\s+(?:by|to)\b|^[\s,;]*(?:[~<>…]|\.\.)|(?<!\w)x\s+{_COUNT}\b"
    rf"|\bper\s+(?:storey|story|floor|level|layer|lane)|\b(?:\d+|{_COUNT})\s+(?:storeys|stories|floors|layers)\b"
    r"|\b(?:with|add)\s+(?:impact|reduction|allowance)|\b(?:safety|impact|dynamic|lf|sf|alpha|phi)\s*\d",
    re.I,
)
_DECIMAL = r"(?<![\w.,])\d*[.,]\d+(?![\d.,])"
# Keys that are no English words, and so can only be meant as keys, whatever the role.
_SYMBOLS = r"m[xy]? ?top|mx|my(?= \d)|fck|fyk|fy(?= \d)|q ?end|psi ?0|ψ ?0|(?:bottom|top) [xy](?= [a-z]? ?\d)"
_KEY_VALUES = {"case": r"\w+", "along": "[xyz]$", "outer": "[xy]$", "criterion": r"\w+", "type": r"[lh][ml] \d.*"}
_NEIGHBOUR = r"\b(at|near|beside|next to|under|below|beneath|between|around|along|behind|opposite|for|of|carrying)\b.*"


@dataclass(frozen=True)
class Label:
    """What is left of a name without its role, its keys and their units: the text `before` the first key, and that
    `after` each. `bare` is the name without it."""

    role: str
    bare: str
    before: str
    after: tuple[str, ...] = ()

    @property
    def pieces(self) -> tuple[str, ...]:
        return self.before, *self.after

    def refusal(self, words: str, complaint: str, mend: str) -> InputError:
        return InputError(
            f"'{words.strip(' ,;_')}' {complaint}, but a label only identifies. Write {mend}; "
            f"or '{self.bare}' to take it as it stands"
        )


def _without_quantities(text: str) -> str:
    """A number with a unit of force is judged with the units."""
    for unit, start in reversed(units_in(text)):
        before = re.sub(rf"{_NUMBER}\s*$", "", text[:start])
        text = f"{before} name {text[start + len(unit.text) :]}"
    return text


def _require_no_sum(label: Label, keys: Keys) -> None:
    plain = [_IDENTIFYING.sub(" name ", piece) for piece in (_without_quantities(label.before), *label.after)]
    for text in plain:
        share = re.search(rf"{_NUMBER}\s*(?:%|\bper ?cent\b|\bpct\b)", text, re.I)
        if share:
            mend = (
                "the value multiplied out" if label.role in VALUED else "m_top=VALUE for the partial fixity of a clamp"
            )
            raise label.refusal(share[0], "looks like a factor", mend)
    if label.role == "clamped" and not label.after:
        fraction = re.search(r"(?<![\w.,])(0?[.,]\d+|1/[234]|[23]/[34])(?![\w.,/])", plain[0])
        if fraction:
            raise label.refusal(fraction[0], "looks like a share of fixity", "m_top=VALUE for the moment that it takes")
    if label.role not in VALUED and not label.after:
        return  # there is no value to compute with
    patterns = [_PRODUCT]
    if label.role in (*LOADS, "vehicle"):
        patterns += [_DECIMAL, r"(?<!\w)x\s*\d+(?!\S)"]
    found = [re.search(pattern, text, re.I) for pattern in patterns for text in plain]
    found.append(re.search(rf"{_NUMBER}\s*[/+]\s*$|(?<!\S)(?:-|[\d.,]+)$", plain[0] if label.after else ""))
    if keys.get("q") == "self":
        found += [re.search(r"^\s*(?:weight\s+)?(?:and|with|incl\w*)\s+\w+", text, re.I) for text in plain[1:]]
    for text in plain[1:]:
        found += [_SUM_AFTER_A_VALUE.search(text), re.search(_DECIMAL, text)]
    match = next(filter(None, found), None)
    if match:
        raise label.refusal(match[0], "looks like a factor or a sum", "one number, multiplied out")


def _require_no_key(label: Label, keys: Keys, known: Sequence[str]) -> None:
    """`known` holds the role's keys."""
    for piece in label.pieces:
        bars = re.search(r"\d+@\d+", piece)
        if bars and label.role in ("slab", "bars") and not any(bars[0] in str(value) for value in keys.values()):
            raise label.refusal(bars[0], "looks like bars", f"bottom={bars[0]} or top={bars[0]}")
        words = words_of(piece)
        symbol = re.search(rf"\b({_SYMBOLS})\b", words)
        if symbol:
            key = re.sub(r"^(m[xy]?|q) ?(?=top|end)", r"\1_", symbol[1]).replace(" 0", "0").replace(" ", "_")
            raise label.refusal(symbol[1], "is a key that lacks its '='", f"{key}=VALUE")
        for key in known:
            # `slab T1` and `load Q2` identify, and `slab h200` does not.
            slip = re.search(rf"(?<![^\W_]){key}(?:[\s:]+[-+.]?\d\S*|:\s*\S+)", piece, re.I)
            if key not in keys:
                slip = slip or re.search(rf"(?<![^\W_]){key}\d{{2,}}(?![^\W_])", piece)
                if key in _KEY_VALUES:
                    slip = slip or re.search(rf"(?<!stair )(?<!book )\b{key} {_KEY_VALUES[key]}", words)
            if slip and not (key == "type" and key in keys) and not re.search(rf"(stair|book)[\s_]{key}", piece, re.I):
                raise label.refusal(slip[0], "is a key that lacks its '='", f"{key}=VALUE")


def _require_no_qualifier(label: Label, keys: Keys) -> None:
    for piece in label.pieces:
        words = words_of(piece.replace("°", " deg "))
        for roles, phrases in ORDINARY.items():
            if label.role in roles:
                words = re.sub(rf"\b({phrases})\b", "name", words)
        for qualifier in QUALIFIERS:
            if label.role not in qualifier.roles:
                continue
            pattern = rf"\b({qualifier.words})\b"
            if qualifier.agree(keys):
                words = re.sub(pattern, "name", words)
            elif found := re.search(pattern, re.sub(_NEIGHBOUR, "near", words) if qualifier.thing else words):
                mend = qualifier.mend.format(name=label.bare)
                raise label.refusal(found[0], f"would change what this '{label.role}' does", mend)


def require_identifying(label: Label, keys: Keys, known: Sequence[str]) -> None:
    """`keys` are those that the name gives, and `known` all that its role takes."""
    if any("=" in piece for piece in label.pieces):
        raise InputError("a key or its value is missing beside '='; write key=value")
    _require_no_key(label, keys, known)
    _require_no_sum(label, keys)
    _require_no_qualifier(label, keys)

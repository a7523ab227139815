"""Whether the unit that is typed in a name fits its key, and the shape that the group lies on."""

import re
from dataclasses import dataclass

from ..errors import InputError
from .labels import Label
from .numbers import read_number
from .shapes import SHAPES
from .units import ALSO_WORDS, LENGTHS, Unit, leading_unit, units_in

FORCE_KEYS, MOMENT_KEYS = ("q", "q_end", "low"), ("m", "mx", "my", "m_top", "mx_top", "my_top")
MILLIMETRE_KEYS, STRESS_KEYS = ("h", "cover", "t", "diameter", "thickness", "pitch"), ("fck", "fyk", "fy")
TAKES = ("a force at each point", "a force per length", "a force per area")
MEGAPASCAL = 1000.0  # in kN and m
# `in` is a word too, as in `q=5 in the hall`.
_LENGTH = re.compile(rf"\s*({'|'.join(LENGTHS)})\b(?![_=]|\s*=| top)(?<!in(?=\s+[a-z]))", re.I)
_PER_LENGTH = re.compile(rf"\s*(?:per\s|/)\s*((?:sq(?:uare)?\.?\s?)?(?:{'|'.join(LENGTHS)})\^?\d?)(?!\w)", re.I)


@dataclass(frozen=True)
class Quantity:
    """A force or a moment that was typed with its unit."""

    key: str
    value: float
    unit: Unit

    def __str__(self) -> str:
        return f"{self.key}={self.value:g} {self.unit.text}"


def _require_fit(quantity: Quantity, role: str, dimension: int | None) -> None:
    key, unit = quantity.key, quantity.unit
    said = f"{key}={quantity.value:g} has the unit {unit.text}"
    if role == "vehicle":
        raise InputError(f"{said}, but a vehicle's q multiplies its wheels' forces; write it without a unit")
    if key in MOMENT_KEYS:
        if role == "beam" and unit.power != 1:
            raise InputError(
                f"{said}, but a beam's {key} is the moment of the whole beam, as in kNm; give that instead"
            )
        if unit.power < 0:
            raise InputError(f"{said}, but {key} is a moment per width, as in kNm/m; give that instead")
    elif unit.per_width or -unit.power not in range(3):
        takes = "a force" if dimension is None else TAKES[dimension]
        raise InputError(f"{said}, but {key} is {takes}; multiply it out")
    elif dimension is not None and -unit.power != dimension:
        raise InputError(
            f"{said}, but {key} on a {SHAPES[dimension]} is {TAKES[dimension]}; "
            f"give that instead, or put the load on a {SHAPES[-unit.power]}"
        )


def _after_force(key: str, value: float, after: str, role: str, dimension: int | None) -> tuple[Quantity | None, str]:
    per = _PER_LENGTH.match(after)
    if per:  # it names no force, and so has only to fit the shape
        under = units_in(f"kN/{per[1]}")
        if under and key in FORCE_KEYS:
            _require_fit(Quantity(key, value, Unit(per[0].strip(), 1, 1, under[0][0].power)), role, dimension)
        return None, after[per.end() :]
    unit, rest = leading_unit(after)
    if unit is None:
        length = _LENGTH.match(after)
        if length:
            raise InputError(f"{key}={value:g} has the unit {length[1]}, but {key} is no length; multiply it out")
        return None, after
    if unit.text.lower() == "n" and dimension != 0:
        return None, after  # north
    if unit.text == "T" and re.match(r"[ -][a-z]", rest):
        return None, after  # as in `T block`
    _require_fit(Quantity(key, value, unit), role, dimension)
    return Quantity(key, value, unit), rest


def after_value(key: str, value: float, after: str, role: str, dimension: int | None) -> tuple[Quantity | None, str]:
    """Reads the unit that follows a value, and returns the rest of the text too."""
    if key in (*FORCE_KEYS, *MOMENT_KEYS):
        return _after_force(key, value, after, role, dimension)
    if key in ("push", "pull", "moment"):
        unit = leading_unit(after)[0]
        if unit and unit.text.lower() not in ALSO_WORDS:
            raise InputError(f"{key}={value:g} has the unit {unit.text}; give it in the model's own units, with none")
    if key in ("height", "above") and _LENGTH.match(after):
        if not re.match(r"\s*m\b", after):
            raise InputError(f"{key}={value:g} has the unit {after.split()[0]}, but a column's length is in m")
        return None, re.sub(r"^\s*m\b", "", after)
    if key == "angle":
        other = re.match(r"\s*(rad|radians?|gon|grads?)\b", after, re.I)
        if other:
            raise InputError(f"angle={value:g} has the unit {other[1]}, but an angle is in degrees")
        return None, re.sub(r"^\s*(deg|degrees?)\b", "", after, flags=re.I)
    if key in (*MILLIMETRE_KEYS, *STRESS_KEYS):
        return None, after_section_key(f"{key}={value:g}", after, key in STRESS_KEYS)
    return None, after


def after_section_key(pair: str, after: str, stress: bool = False) -> str:
    """The text after a section's value, without its mm or MPa."""
    length, (unit, rest) = _LENGTH.match(after), leading_unit(after)
    if length and not stress and length[1].lower() == "mm":
        return after[length.end() :]
    if unit and stress and unit.power == -2 and abs(unit.size / MEGAPASCAL - 1) < 1e-9:
        return rest
    if length or (unit and unit.text.lower() not in ALSO_WORDS):
        typed = length[1] if length else after[: len(after) - len(rest)].strip()
        raise InputError(f"{pair} has the unit {typed}, but a section's keys are in mm and MPa")
    return after


def in_label(label: Label, numbers: dict[str, float], dimension: int | None) -> list[Quantity]:
    """A unit elsewhere in the name is that of its value, as in `load (psf) q=40`. After a number of its own it may
    describe the thing, as in `load 2 t pallet q=8`, but must not be a second value."""
    key = next((key for key in numbers if key in (*FORCE_KEYS, *MOMENT_KEYS)), None)
    found: list[Quantity] = []
    for place, piece in enumerate(label.pieces):
        for unit, start in units_in(piece):
            number = re.search(r"(?<![\w.,])(\d+(?:[.,]\d+)?)\s*$", piece[:start])
            if unit.text.lower() in ALSO_WORDS or (key is None and label.role != "dead"):
                continue
            if number is None or (key and read_number(number[1]) == abs(numbers[key])):
                if key:
                    found.append(Quantity(key, numbers[key], unit))
                    _require_fit(found[-1], label.role, dimension)
            elif label.role in ("load", "dead") and (place > 0 or -unit.power == dimension):
                words = f"{number[1]} {unit.text}"
                raise label.refusal(words, "looks like a second value", "their sum as q, or a group for each")
    return found

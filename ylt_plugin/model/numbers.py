"""Numbers as people type them."""

import math
import re

from ..errors import InputError


def read_number(text: str) -> float:
    """A finite number, with a decimal point or comma."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", plain) or not math.isfinite(float(plain)):
        raise InputError(f"'{text}' is not a number; write it like 12.5, without units or thousands separators")
    return float(plain)

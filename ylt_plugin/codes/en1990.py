"""The partial factors of EN 1990 for expression 6.10. The defaults are its recommended values."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ..errors import InputError
from .code import choice, require_in_range


@dataclass(frozen=True)
class LoadFactors:
    gamma_g: float = choice(1.35, 1, 2)  # Table A1.2(B): dead load where it harms
    gamma_g_inf: float = choice(1.0, 0.5, 1.15)  # and where it helps
    gamma_q: float = choice(1.5, 1, 2)
    gamma_vehicle: float = choice(1.35, 1, 2)  # Table A2.4(B)
    psi0: float = choice(0.7, 0, 1)  # Table A1.1, for all imposed loads but storage

    def __post_init__(self) -> None:
        require_in_range(self)


KEYS = tuple(item.name for item in fields(LoadFactors))


def load_factors_from(choices: Mapping[str, Any]) -> LoadFactors:
    try:
        numbers = {key.lower(): float(str(value).replace(",", ".")) for key, value in choices.items()}
    except ValueError as error:
        raise InputError(f"[code]: every choice is a number ({error})") from None
    if len(numbers) < len(choices):
        raise InputError("[code] gives one choice twice, in two spellings; keep one")
    unknown = [key for key in numbers if key not in KEYS]
    if unknown:
        raise InputError(f"unknown load factor '{unknown[0]}'. Choose from: {', '.join(KEYS)}.")
    return LoadFactors(**numbers)


def parted(choices: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys of [code] that are for sections, and those that are for loads."""
    for_loads = {key: value for key, value in choices.items() if key.lower() in KEYS}
    return {key: value for key, value in choices.items() if key not in for_loads}, for_loads

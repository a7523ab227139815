"""The codes that ylt knows, and their national choices as the TOML file's [code] gives them."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from ..errors import InputError, suggestion, wrong_type
from .code import Code
from .en1990 import KEYS as LOAD_KEYS
from .en1992 import EN1992

CODES: dict[str, type[Code]] = {code.name: code for code in (EN1992,)}
_SPELLINGS = {"acc": "alpha_cc"}


def code_from(choices: Mapping[str, Any] | Code | None) -> Code:
    if isinstance(choices, Code):
        return choices
    if choices and not isinstance(choices, Mapping):
        raise wrong_type("code", choices, "a dict such as {'gamma_c': 1.5}")
    given = {_SPELLINGS.get(key.lower(), key.lower()): value for key, value in (choices or {}).items()}
    if len(given) < len(choices or {}):
        raise InputError("[code] gives one choice twice, in two spellings; keep one")
    name = str(given.pop("name", EN1992.name))
    if name not in CODES:
        raise InputError(f"[code]: unknown code '{name}'. {suggestion(name, CODES)}")
    known = [item.name for item in fields(CODES[name])]
    for key in given:
        if key in LOAD_KEYS:
            raise InputError(
                f"{key} is a factor on loads, and no choice of a section; give it as Slab(load_factors=...)"
            )
        if key not in known:
            raise InputError(f"[code]: unknown key '{key}'. {suggestion(key, [*known, *LOAD_KEYS])}")
    try:
        numbers = {key: float(str(value).replace(",", ".")) for key, value in given.items()}
    except ValueError as error:
        raise InputError(f"[code]: every choice is a number ({error})") from None
    return CODES[name](**numbers)


def choices_of(code: Code) -> dict[str, Any]:
    return {"name": code.name, **asdict(code)}

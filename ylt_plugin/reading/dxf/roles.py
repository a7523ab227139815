"""The role of each layer: from its name, from what the user gives it, and from the blocks that it is drawn in."""

import fnmatch
import json
import re
from collections import Counter
from dataclasses import dataclass

from ...errors import InputError, suggestion
from ...model import names
from ...model.numbers import counted
from ...model.roles import EVERYDAY, later_role, leading_phrase
from ..assign import listed, same_name, split_key
from ..drawing import Roles
from ..edges import is_pick
from .document import Document

NEEDS_KEYS = ("load", "dead", "beam", "vehicle", *EVERYDAY)  # or must be asked for
WEAKEN = ("opening", "load", "dead", "vehicle")  # leaving one of these out makes the slab look stronger
HOLES = re.compile(
    r"opng|open|void|hole|cut.?out|shaft|riser|penetr|sleeve|duct|stair|well\b|\blift|elevator|atrium|(roof|sky).?light"
    r"|aussparung|durchbruch|ffnung|tr[eé]mie|hueco|sparing",
    re.I,
)


@dataclass(frozen=True)
class Role:
    """One name for a layer, with the shape that its key asks for, if any. A bare `*` gives it `by_default`."""

    text: str
    shape: str = ""
    by_default: bool = False

    @property
    def role(self) -> str:
        return str(names.role_of(self.text))


Given = dict[str, list[Role]]


def _own_role(title: str) -> bool:
    """Whether the role is all that a layer's name says. `WALL-DEMO`, `COLUMN-TAG` and `A-OPENING` say more."""
    if "=" in title:
        return names.role_of(title) is not None
    phrase, rest = leading_phrase(title.strip())
    return phrase is not None and not rest.strip(" _-") and names.role_of(title) not in NEEDS_KEYS


def _matched(bare: str, titles: dict[str, str]) -> list[str]:
    if "*" in bare:
        return [layer for layer in titles if fnmatch.fnmatchcase(layer, bare.casefold())]
    exact = [layer for layer, title in titles.items() if title.casefold() == bare.strip().casefold()]
    return exact or [layer for layer, title in titles.items() if same_name(title, bare)]


def roles_of(titles: dict[str, str], roles: Roles, hidden: set[str]) -> Given:
    """A layer that is switched off or frozen takes no role from its name: the drafter did not mean it to be seen."""
    own = {layer: [Role(title)] for layer, title in titles.items() if layer not in hidden and _own_role(title)}
    given: Given = {}
    for key, texts in listed(roles).items():
        shape, bare = split_key(key)
        for layer in _matched(bare, titles):
            mine = [Role(text, shape, bare == "*") for text in texts]
            if "*" not in bare:
                if any(shape == other.shape for other in given.get(layer, ())):
                    raise InputError(
                        f"--group {key}: that layer is also given as '{given[layer][0].text}'; use one list"
                    )
                given.setdefault(layer, []).extend(mine)
            elif bare != "*" or layer not in own:
                given.setdefault(layer, mine)
    return own | given


def require_layers(titles: dict[str, str], roles: Roles) -> None:
    for key, texts in listed(roles).items():
        bare = split_key(key)[1]
        if not _matched(bare, titles) and bare != "*" and not is_pick(key) and names.role_of(texts[0]) != "ignore":
            raise InputError(f"--group {key}: no such layer holds geometry. {suggestion(bare, titles.values())}")


def is_used(mine: list[Role]) -> bool:
    return any(one.role != "ignore" for one in mine)


def unread_blocks(document: Document, given: Given) -> dict[str, str]:
    """The layers whose blocks are not read, each with the reason. The block that holds the slab is the plan itself, and
    stays unless its layer is frozen. So do those on layer 0, which is where a block goes that has no layer."""
    slabs = {layer for layer, mine in given.items() if any(one.role == "slab" for one in mine)}
    found = {}
    for layer, inside in document.carriers.items():
        if is_used(given.get(layer, [])):
            continue
        if layer in document.frozen:
            found[layer] = "frozen"
        elif layer in given and layer != "0" and not inside & slabs:
            found[layer] = "ignored"
    return found


def hinted_role(title: str) -> str | None:
    """What a layer's name suggests that it holds. It is never taken as its role."""
    if HOLES.search(title):
        return "opening"
    if re.search(r"col(s|umns?)?\b", title, re.I):
        return "column"
    return later_role(title, 2) or later_role(title, 1)


def held(document: Document, layer: str) -> str:
    every = document.holdings + document.skipped
    kinds = Counter({kind: count for (own, kind), count in every.items() if own == layer})
    text = ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())
    return f"{text}; switched off" if layer in document.hidden else text


def no_roles(document: Document, titles: dict[str, str], given: Given, scale: str | None) -> InputError:
    """Lists the layers as a TOML file. Its roles are left blank, so that no layer is dropped by pasting it."""
    missing = [layer for layer in titles if layer not in given]
    lines = [scale, "[group]"] if scale else ["[group]"]
    for layer in [*missing, *(layer for layer in titles if layer in given)]:
        texts = [one.text for one in given.get(layer, [Role("")])]
        quoted = (json.dumps(item, ensure_ascii=False) for item in (titles[layer], texts if texts[1:] else texts[0]))
        lines.append(f"{' = '.join(quoted)}  # {held(document, layer)}")
    cause = f"{counted(len(missing), 'layer has', 'layers have')} no role" if missing else "no layer is the slab"
    return InputError(
        f"{cause}. Save this as a TOML file for --config, and fill in each role: 'slab m=40', 'opening', 'supported', "
        "'clamped', 'column', 'load q=5', 'dead q=7', 'ignore', or a list. '\"*\" = \"ignore\"' drops all that are "
        "left out.\n\n" + "\n".join(lines)
    )

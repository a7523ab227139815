"""ylt's fields in gmsh's panel, and what it keeps there between one start and the next."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..analysis.settings import CHARACTERISTIC, DESIGN, METHODS
from ..model.questions import KINDS
from ..output.gmsh_text import CHECKS, MECHANISM, MODEL, MOMENTS, SUPPORTS, WORDS, quoted
from .link import PARSE, Link
from .options import Options, read_options

UNTOUCHED = "default"
TOP = "00ylt result"  # gmsh sorts by name and hides the digits, so this stands above its own menu


@dataclass(frozen=True)
class Field:
    """An override gives way to a parameter of the model whose name has one of its `twins` in it."""

    path: str
    label: str
    hint: str
    choices: Sequence[str] = ()
    twins: Sequence[str] = ()


FIELDS = {
    "m": Field("1Sagging capacity", "Set m{moment}", "The largest zone's sagging capacity", twins=("capacity", "bars")),
    "m_top": Field("2Hogging capacity", "Set m_top{moment}", "Its hogging capacity", twins=("capacity", "bars")),
    "q": Field("3Live load q", "Set q{pressure}", "The live load that covers the largest area", twins=("load",)),
    "loads": Field(
        "3aLoads", "Loads are", "characteristic: ylt factors them; design: you have", (CHARACTERISTIC, DESIGN)
    ),
    "arrange": Field("3bArrange", "Arrange live load", "Whether it may stand on a part only", ("yes", "no")),
    "accept": Field("3cAccept", "Accept", "Kinds of open item that you take on yourself, with commas between", KINDS),
    "method": Field("4Method", "Method", "auto gives the pattern and both bounds", METHODS),
    "gap": Field("5Gap", "Gap", "How close the bounds must come", ("5%", "2%", "1%", "0.5%", "0.2%")),
    "time_limit": Field("6Time limit (s)", "Time limit (s)", "The run then ends with the best bounds so far"),
    "cores": Field("6aCores", "Cores", "The most to use; by default all"),
    "combination": Field("7Combination", "Combination", "From the TOML file; by default all, and the worst is shown"),
    "allow_commands": Field("8Allow shell commands", "Allow shell commands", "When ylt reads the .geo", ("no", "yes")),
}
RESULTS = {
    "verdict": "0Verdict",
    "open": "0bOpen",
    "warnings": "0cWarnings",
    "combination": "0aCombination",
    "lower": "1Lower bound (safe)",
    "upper": "2Upper bound",
    "gap": "3Gap",
    "status": "4Status",
}
HIGHLIGHTS = {"CARRIES": "PaleGreen", "FAILS": "Pink", "UNDECIDED": "Khaki"}
SHOWS = {  # the kinds of views that are seen; of the moments, only the one that is named
    "model": [MODEL],
    "mechanism": [MECHANISM, SUPPORTS],
    **{f"moments {name}": [MOMENTS, SUPPORTS] for name in ("Mx", "My", "Mxy")},
    "checks": [CHECKS, MODEL],
}


def _for_each_view(statements: str) -> str:
    """Over ylt's views, last first."""
    return (
        "For ylt_view In {PostProcessing.NbViews - 1 : 0 : -1}\nIf (ylt_view >= 0)\n"
        f'If (StrFind(View[ylt_view].Attributes, "ylt/"))\n{statements}\nEndIf\nEndIf\nEndFor\n'
    )


def _in(kinds: Iterable[str]) -> str:
    return " || ".join(f"!StrCmp(View[ylt_view].Attributes, {quoted(kind)})" for kind in kinds)


@dataclass(frozen=True)
class Panel:
    link: Link
    name: str

    def recall(self, key: str) -> Any:
        return json.loads(self.link.get(f"{self.name}/Kept/{key}") or "null")

    def keep(self, key: str, value: Any) -> None:
        self.link.set(f"{self.name}/Kept/{key}", json.dumps(value), fixed=True, visible=False, Persistent="1")

    def define(self, forget: bool, combinations: Sequence[str], units: Mapping[str, str], own: Iterable[str]) -> None:
        """`own` names the model's parameters. With `forget`, what was typed goes back to its default."""
        forms = {"moment": " ({force}·{length}/{length})", "pressure": " ({force}/{length}²)"}
        labels = {key: form.format_map(units) if len(units) == 2 else "" for key, form in forms.items()}
        words, looks = " ".join(own).lower(), [labels, list(combinations), sorted(own)]
        if not forget and self.recall("looks") == looks and self.link.get(f"{self.name}/{FIELDS['gap'].path}"):
            return  # setting a field again would wipe what is being typed in it
        self.keep("looks", looks)
        for key, field in FIELDS.items():
            path = f"{self.name}/{field.path}"
            typed = (None if forget else self.link.get(path)) or UNTOUCHED
            needed = not any(twin in words for twin in field.twins) and (key != "combination" or bool(combinations))
            self.link.set(
                path,
                typed,
                label=field.label.format_map(labels),
                hint=field.hint,
                visible=needed or typed != UNTOUCHED,
                choices=[UNTOUCHED, *(combinations if key == "combination" else field.choices)],
            )
        self.link.set(f"{TOP}/5Show", self.shown, choices=list(SHOWS), hint="What the window draws", ReadOnlyRange="1")
        path = f"{self.name}/Model name"
        include = self.link.get(path)
        if include:  # gmsh's name for the include file
            self.link.set(path, include, visible=False)
        pressed = f'SetNumber("{self.name}/Kept/pressed", 1);'
        self.link.set(
            f"{TOP}/6Write the report",
            pressed,
            hint="Of the last run, beside the model",
            Macro="GmshParseString",
            Aspect="Button",
        )

    @property
    def shown(self) -> str:
        choice = self.link.get(f"{TOP}/5Show")
        return choice if choice in SHOWS else "model"

    def report_wanted(self) -> bool:
        """Whether the button was pressed since the last look."""
        path = f"{self.name}/Kept/pressed"
        pressed = self.link.get(path, 0.0) == "1"
        self.link.set(path, 0.0, visible=False)
        return pressed

    def typed(self) -> Options:
        typed = {key: (self.link.get(f"{self.name}/{field.path}") or "").strip() for key, field in FIELDS.items()}
        allowed = typed.pop("allow_commands") == "yes"
        given = read_options({key: text for key, text in typed.items() if text not in ("", UNTOUCHED)})
        return given | {"allow_commands": allowed}

    def tell(self, **values: str) -> None:
        """Every row is always there, so that none moves under the user's hand. Scripts that drive gmsh find the same
        figures under `9Result`."""
        for key, value in values.items():
            word = value.partition(":")[0] if key in ("verdict", "warnings") else value
            path, colour = RESULTS[key], "Khaki" if key == "warnings" and value != "-" else HIGHLIGHTS.get(word, "")
            self.link.set(
                f"{TOP}/{path}",
                word,
                label=path.lstrip("01234abc"),
                hint=value,
                fixed=True,
                Highlight=colour,
            )
            self.link.set(f"{self.name}/9Result/{path}", value, fixed=True, visible=False)

    def warn(self, warnings: Sequence[str]) -> None:
        self.tell(
            warnings=f"{len(warnings)}, in the drawing and the messages: {'; '.join(warnings)}" if warnings else "-"
        )

    def clear(self, status: str) -> None:
        self.tell(**dict.fromkeys(RESULTS, "-") | {"status": status})

    def replace_views(self, script: str = "", kinds: Sequence[str] = (), spared: Sequence[str] = ()) -> None:
        """Deletes those of `kinds`, or all that are not `spared`, and then runs the script."""
        which = _in(kinds) if kinds else f"!({_in(spared) or 0})"
        self.link.send(PARSE, _for_each_view(f"If ({which})\nDelete View[ylt_view];\nEndIf") + script)

    def show(self, choice: str, moments: str = "") -> None:
        """`moments` is the kind that the result has first."""
        self.link.set(f"{TOP}/5Show", choice, choices=list(SHOWS), hint="What the window draws", ReadOnlyRange="1")
        name = f"{moments} moment {choice.split()[-1]} "
        named = f'!({_in([MOMENTS])}) || StrFind(StrCat(View[ylt_view].Name, " "), {quoted(name)})'
        self.link.send(
            PARSE, _for_each_view(f"View[ylt_view].Visible = ({_in([*SHOWS[choice], WORDS])}) && ({named});")
        )

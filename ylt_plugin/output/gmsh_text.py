"""Words in gmsh's window, and the kinds into which ylt's views fall."""

import re
import textwrap
from collections.abc import Mapping, Sequence

MODEL, MECHANISM, MOMENTS, CHECKS, SUPPORTS, MORE, WORDS = (
    f"ylt/{name}" for name in ("model", "mechanism", "moments", "checks", "supports", "more", "words")
)
LINE, LETTERS = 17, 84  # pixels, and letters across the drawing in gmsh's smallest window


def quoted(text: str) -> str:
    """Text that stays text in a gmsh file or script."""
    return '"' + re.sub(r"[\x00-\x1f\"\\$]", " ", text.replace("'", "’")) + '"'


def filed_under(kind: str) -> dict[str, object]:
    """A view's options. All of ylt's fold into one line of gmsh's menu."""
    return {"Group": '"ylt views"', "Closed": 1, "Attributes": quoted(kind)}


def styled(options: Mapping[str, object], view: str = "PostProcessing.NbViews - 1") -> list[str]:
    return [f"View[{view}].{key} = {value};" for key, value in options.items()]


def lettering(texts: Sequence[str], bottom: bool = False, bold: bool = False) -> list[str]:
    """A view's lines of text, from the top of the window or up to its bottom. The first may be `bold`."""
    rows = [
        (line, "Helvetica-Bold" if heavy else "Helvetica")
        for number, text in enumerate(texts)
        for heavy in [bold and not number]
        for line in textwrap.wrap(text, LETTERS - 10 * heavy)
    ]
    first = 7 - LINE * len(rows) if bottom else 20
    return [
        f'T2(10, {first + LINE * i}, TextAttributes("FontSize", "13", "Font", "{font}")){{{quoted(line)}}};'
        for i, (line, font) in enumerate(rows)
    ]


def words_view(name: str, texts: Sequence[str]) -> str:
    lines = [f"View {quoted(name)} {{", *lettering(texts, bold=True), "};"]
    return "\n".join([*lines, *styled(filed_under(WORDS)), ""])

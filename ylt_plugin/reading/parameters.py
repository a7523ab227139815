"""Sets the parameters of a script, and checks afterwards that each value held."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError, suggestion
from .code import Code, line_ends

_ASSIGNMENT = re.compile(
    r"((?:^|[;)]|\b(?:Else|EndIf|EndFor|Return)\b|\})\s*)([A-Za-z_]\w*)\s*([-+*/]?=(?!=)|\+\+|--)([^;]*);?", re.M
)


@dataclass(frozen=True)
class Assignment:
    """A statement that assigns to a parameter. It is `derived` if it builds on the value that the parameter had."""

    name: str
    place: str
    derived: bool


@dataclass
class Parameters:
    """`values` holds those that are set, and `known` all that the script has."""

    values: dict[str, float]
    known: set[str] = field(default_factory=set)
    assignments: dict[str, Assignment] = field(default_factory=dict)  # by the variable that says it was reached

    def preamble(self) -> str:
        """DefineConstant leaves a name alone if it already has a value."""
        for name in self.values:
            if name not in self.known:
                hint = suggestion(name, sorted(self.known))
                raise InputError(f"--set {name}: the model has no such parameter. {hint}")
        return "".join(f"{name} = {value!r}; " for name, value in self.values.items())

    def impose(self, code: Code, file: str, panel: Mapping[str, float | str]) -> None:
        """Every assignment to a parameter gives it the value that is set, in whichever branch or file it stands."""
        for variable, number in re.findall(r'(\w+)\s*=\s*(?:\{|DefineNumber\s*\[)[^;=]*?\bName\s*"(\d+)"', code.text):
            # What the user typed in gmsh's panel wins over a TOML file.
            if variable in self.values and (typed := panel.get(code.string(number))) is not None:
                self.values[variable] = float(typed)
        constants = [match.span() for match in re.finditer(r"\bDefineConstant\s*\[[^;]*", code.text)]
        for start, end in constants:
            self.known |= set(re.findall(r"([A-Za-z_]\w*)\s*=(?!=)", code.text[start:end]))
        pieces, done, position = [], 0, 0
        while match := _ASSIGNMENT.search(code.text, position):
            name, position = match[2], match.end(4)
            if any(start <= match.start(2) < end for start, end in constants):
                continue
            self.known.add(name)
            if name in self.values:
                derived = match[3] != "=" or bool(re.search(rf"\b{name}\b", match[4]))
                mark = f"ylt_reached_{len(self.assignments)}"
                self.assignments[mark] = Assignment(name, f"{file}, line {code.line_of(match.start(2))}", derived)
                statement = code.text[match.start(2) : position]
                fixed = f"{name} = {self.values[name]!r}" + line_ends(statement)
                pieces += [code.text[done : match.start(2)], f"{mark} = 1; ", statement if derived else fixed]
                done = position
        code.text = "".join([*pieces, code.text[done:]])

    @property
    def watched(self) -> list[str]:
        return [*self.values, *self.assignments]

    def checked(self, final: Mapping[str, list[float]]) -> list[str]:
        """Warnings, given the watched variables as the script left them. Raises if a value did not hold."""
        warnings = []
        for name, value in self.values.items():
            reached = [one for mark, one in self.assignments.items() if one.name == name and mark in final]
            plain, derived = ([one.place for one in reached if one.derived == kind] for kind in (False, True))
            ended = final.get(name, [])
            if len(plain) > 1:
                warnings.append(f"--set {name} takes the place of each of its assignments: {'; '.join(plain)}")
            if ended != [value] and not derived:
                raise InputError(
                    f"--set {name}={value:g} did not take effect: the script deletes {name} or gives it another value. "
                    f"Define it once, as DefineConstant[{name} = ...]"
                )
            if ended != [value]:
                shown = " ".join(f"{number:g}" for number in ended)
                warnings.append(f"--set {name}={value:g}: the script goes on to make it {shown} ({derived[0]})")
        return warnings

"""A model's file, with all that the user says about how to read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..model.slab import Slab
from .drawing import Box, Drawing, ReadOptions, Roles
from .formats import about, read_drawing, slab_from


@dataclass(frozen=True)
class ModelFile:
    """`overrides` are `--m`, `--m-top` and `--q`. `mesh` asks for a script's own mesh, and `doubts` are warnings about
    how the options were typed."""

    path: Path
    groups: Roles = field(default_factory=dict)
    allow_commands: bool = False
    scale: float = 1.0
    code: Mapping[str, Any] | None = None
    vehicles: Mapping[str, Any] | None = None
    overrides: Mapping[str, float] = field(default_factory=dict)
    mesh: bool = True
    doubts: tuple[str, ...] = ()
    within: Box | None = None

    def drawing(self, parameters: Mapping[str, float], **more: Any) -> Drawing:
        more |= {"allow_commands": self.allow_commands, "mesh": self.mesh, "scale": self.scale, "roles": self.groups}
        with about(self.path):
            return read_drawing(self.path, ReadOptions(parameters, within=self.within, **more))

    def slab(self, drawing: Drawing) -> Slab:
        with about(self.path):
            slab = slab_from(drawing, self.path, self.groups, self.overrides, self.code, self.vehicles)
        return replace(slab, warnings=(*self.doubts, *slab.warnings))

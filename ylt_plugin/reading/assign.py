"""Gives each group of a drawing its role: by its own name, or by what the user maps it to."""

import fnmatch
from collections.abc import Iterable
from dataclasses import dataclass

import shapely

from ..errors import InputError, suggestion
from ..geometry import Geometry
from ..model import names
from ..model.numbers import counted
from ..model.roles import DIMENSIONS, HOLDING, later_role, role_hint
from ..model.shapes import SHAPES
from .drawing import Drawing, Group, Roles


@dataclass(frozen=True)
class Named:
    """A group, what its name says, and what messages call it."""

    group: Group
    name: names.Name
    title: str

    def complaint(self, error: object) -> InputError:
        return InputError(f"{SHAPES[self.group.dimension]} group '{self.title}': {error}")


def same_name(first: str, second: str) -> bool:
    return first.strip().casefold().replace("_", " ") == second.strip().casefold().replace("_", " ")


def listed(roles: Roles) -> dict[str, tuple[str, ...]]:
    """Each key's names, which all have a role. Exact keys come first, and then the longer of those with a `*`."""
    found = {}
    for key in sorted(roles, key=lambda key: 1 / len(key) if "*" in key else 0):
        given = roles[key]
        found[key] = tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),)
        for text in found[key] or ("",):
            if names.role_of(text) is None:
                raise InputError(f"--group {key}={text}: unknown role. {role_hint(text)}")
        if len(set(found[key])) < len(found[key]) or (found[key][1:] and "ignore" in map(names.role_of, found[key])):
            raise InputError(f"--group {key}: its list repeats a role, or has 'ignore' beside another")
    return found


def split_key(key: str) -> tuple[str, str]:
    """`curve:7` is the shape `curve` and the name `7`."""
    shape, colon, bare = key.partition(":")
    return (shape.lower(), bare) if colon and shape.lower() in SHAPES else ("", key)


def _understood(group: Group) -> bool:
    """Whether the group's own name gives it a role. A name with faulty keys does, so that the fault is reported."""
    try:
        name = names.parse(group.name, group.dimension, own=True)
    except InputError:
        return True
    if name.role is None or (
        name.role in ("load", "dead", "beam", "vehicle")
        and not name.keys & {"q", "m", "type", "low", "m_top", "moment"}
    ):
        return False
    return group.fits(name.role)


def _lies_on(small: Geometry, large: list[Geometry]) -> bool:
    whole = shapely.union_all(large)
    return bool(whole.buffer(1e-9 * whole.length).covers(small))


def _of_shape(groups: list[Group], shape: str) -> dict[int, Group]:
    return {i: group for i, group in enumerate(groups) if shape in ("", SHAPES[group.dimension])}


def _by_pattern(groups: list[Group], key: str, role: str) -> list[int]:
    """The groups that a key with a `*` fits. Of twins, that which cannot take the role is left out."""
    shape, pattern = split_key(key)
    mine = _of_shape(groups, shape)
    matched = [i for i, group in mine.items() if fnmatch.fnmatchcase(group.title.casefold(), pattern.casefold())]
    return [i for i in matched if groups[i].fits(role) or _twin(groups, i) not in matched]


def _by_name(groups: list[Group], key: str) -> list[int]:
    """By the whole name, or failing that by what follows the name of a deck's part."""
    shape, name = split_key(key)
    mine = _of_shape(groups, shape)
    whole = [i for i, group in mine.items() if same_name(group.name, name)]
    return whole or [i for i, g in mine.items() if "." in g.name and same_name(g.name.split(".", 1)[1], name)]


def _meant(groups: list[Group], key: str, role: str) -> list[int]:
    """Of the groups with the key's name or number, those that suit the role best."""
    shape, name = split_key(key)
    by_number = [i for i, group in _of_shape(groups, shape).items() if str(group.number) == name.strip()]
    matched = _by_name(groups, key) or by_number
    if not matched:
        hint = suggestion(name, dict.fromkeys(group.title for group in groups))
        raise InputError(f"--group {key}: the model has no such group. {hint}")
    fitting = [i for i in matched if groups[i].dimension in DIMENSIONS[role]]
    fitting = fitting or [i for i in matched if groups[i].fits(role)] or matched
    shapes = sorted({SHAPES[groups[i].dimension] for i in fitting})
    if role != "ignore" and len(shapes) > 1:
        choices = " or ".join(f"{shape}:{name}" for shape in shapes)
        raise InputError(f"--group {key} could mean a {' or a '.join(shapes)}; write {choices} to choose")
    return fitting


def _mapped(groups: list[Group], roles: dict[str, tuple[str, ...]], defaults: list[str]) -> dict[int, tuple[str, ...]]:
    """The names that the user gives to each group, by its number."""
    given: dict[int, tuple[str, ...]] = {}
    spare: dict[int, str] = {}
    for key, texts in roles.items():
        role, is_the_rest = str(names.role_of(texts[0])), split_key(key)[1] == "*"
        matched = _by_pattern(groups, key, role) if "*" in key else []
        if matched or is_the_rest:
            given = {i: texts for i in matched if not (is_the_rest and _understood(groups[i]))} | given
            continue
        meant = _meant(groups, key, role)
        twice = [i for i in meant if given.get(i, texts) != texts]
        if twice:
            raise InputError(f"--group {key}={texts[0]}: that group is also given as '{given[twice[0]][0]}'; keep one")
        given |= dict.fromkeys(meant, texts)
        # FE users give an edge's end points the edge's own name.
        chosen = [groups[i].geometry for i in meant]
        spare |= {i: texts[0] for i in _by_name(groups, key) if i not in meant and _lies_on(groups[i].geometry, chosen)}
    for i, host in spare.items():
        if i not in given and not _understood(groups[i]):
            given[i] = ("ignore",)
            defaults.append(
                f"the {SHAPES[groups[i].dimension]}s of '{groups[i].title}' lie on its '{host}' and add nothing"
            )
    return given


def _twin(groups: list[Group], number: int) -> int | None:
    """The element set that has a node set's name, or the other way round. Abaqus/CAE writes an edge as both."""
    one = groups[number]
    others = (i for i, g in enumerate(groups) if g.name == one.name and (g.lines is None) != (one.lines is None))
    return next(others, None)


def _choose_between_twins(groups: list[Group], given: dict[int, tuple[str, ...]], defaults: list[str]) -> None:
    for nodes in (i for i, group in enumerate(groups) if group.lines is not None and not group.automatic):
        cells = _twin(groups, nodes)
        if cells is None or {nodes, cells} <= given.keys():
            continue
        title, role = groups[nodes].title, names.role_of(groups[nodes].name)
        meant = [i for i in (nodes, cells) if i in given and given[i] != ("ignore",)]
        if not meant and not {nodes, cells} & given.keys() and role not in (None, "ignore"):
            meant = [i for i in (nodes, cells) if _understood(groups[i]) and groups[i].fits(str(role))]
        if len(meant) == 2:
            raise InputError(
                f"'{title}' is a node set and an element set, and either can be a '{role}'. Choose with "
                f"--group 'point:{title}=ignore' or --group '{SHAPES[groups[cells].dimension]}:{title}=ignore'"
            )
        for kept in meant:
            given[nodes + cells - kept] = ("ignore",)
            defaults.append(f"'{title}' is read as its {'node' if kept == nodes else 'element'} set, not as both")


def _extent(group: Group) -> str:
    shape = group.geometry
    if group.dimension == 0:
        return counted(int(shapely.get_num_coordinates(shape)), "point")
    return f"length {shape.length:.6g}" if group.dimension == 1 else f"area {shape.area:.6g}"


def named_as(group: Group, text: str, own: bool = False) -> Named:
    title = group.title if text == group.name else f"{group.title} ({text})"
    found = Named(group, names.Name(None), title)
    try:
        name = names.parse(text, None if group.lines is not None else group.dimension, own and text == group.name)
    except InputError as error:
        raise found.complaint(error) from None
    if group.fault and name.role != "ignore" and (name.role or group.dimension == 2):
        raise found.complaint(group.fault)
    if name.role not in (None, "ignore") and group.geometry.is_empty:
        raise found.complaint("it is empty: nothing of it was saved. Mesh and save the model again, or remove it")
    if name.role and not group.fits(name.role):
        shapes = " or a ".join(SHAPES[d] for d in DIMENSIONS[name.role])
        mend = "; a point support is a 'column'" if group.dimension == 0 else ""
        raise found.complaint(f"'{name.role}' belongs on a {shapes}{mend}")
    return Named(group, name, title)


def _is_slab(group: Group) -> bool:
    """Whether a group with no role may be taken as slab: a surface whose name hints at nothing else."""
    return group.dimension == 2 and "=" not in group.name and later_role(group.name, 2) in (None, "slab")


def gives_support(texts: Iterable[str], dimension: int | None = None) -> bool:
    return any(names.role_of(text, dimension) in HOLDING for text in texts)


def assign(
    drawing: Drawing, roles: dict[str, tuple[str, ...]], held: bool, defaults: list[str], warnings: list[str]
) -> list[Named]:
    """Every group that counts. All that are at fault are named at once. A surface may be left with no role; so may a
    node set, if the deck's constraints are the supports. The slab is `held` if a support was picked by position."""
    groups, found, faults, unknown = drawing.groups, [], [], []
    given: dict[int, tuple[str, ...]] = {i: (group.role,) for i, group in enumerate(groups) if group.role}
    given = given or _mapped(groups, roles, defaults)
    _choose_between_twins(groups, given, defaults)
    texts = {i: given.get(i, (group.name,)) for i, group in enumerate(groups) if i in given or not group.automatic}
    if drawing.constraints and not held and not any(gives_support(texts[i], groups[i].dimension) for i in texts):
        idle = [i for i in texts if i not in given and groups[i].lines is not None and not _understood(groups[i])]
        titles = ", ".join(f"'{groups[i].title}'" for i in idle)
        if idle:
            warnings.append(f"these node sets have no role, and need none: {titles}")
        texts = {i: text for i, text in texts.items() if i not in idle}
    for group, text in ((groups[i], text) for i in texts for text in texts[i]):
        try:
            named = named_as(group, text, drawing.own)
            found.append(named)
        except InputError as error:
            faults.append(str(error))
            continue
        warnings += [f"'{named.title}': {doubt}" for doubt in named.name.doubts]
        if named.name.role is not None:
            continue
        hint = role_hint(group.name, group.dimension)
        if _is_slab(group):
            hint = hint if hint.startswith("Did") else ""
            warnings.append(f"surface group '{group.title}' has no known role and is taken as slab. {hint}".strip())
        else:
            unknown.append(group)
            cause = f"unknown role. {hint}" if group.name else "it has no name."
            solid = " If it is solid slab, begin its name with 'slab'." if group.dimension == 2 else ""
            faults.append(f"{SHAPES[group.dimension]} group '{group.title}' ({_extent(group)}): {cause}{solid}")
    if unknown:
        faults.append(f"Rename, or map with --group '{unknown[0].title}=ROLE' (or =ignore; '*=ignore' does so for all)")
    if faults:
        raise InputError("\n  ".join(faults if len(faults) <= 41 else [*faults[:40], "and more", faults[-1]]))
    return found

"""Words that deny or qualify a role. A label does nothing, so a name that holds one would be analysed as it is not."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

Keys = Mapping[str, float | str]  # as typed
HELD = ("supported", "clamped", "column")
LOADS = ("load", "dead")
VALUED = ("slab", "bars", "beam", "vehicle", *LOADS)
EVERY = (*HELD, *VALUED, "free", "symmetry", "opening", "bolt", "ground", "hinge", "rigid")
CLASSES = {12: 15, 16: 20, 20: 25, 25: 30, 28: 35, 30: 37, 32: 40, 35: 45, 40: 50, 45: 55, 50: 60}  # of concrete
_STEEL = r"(steel|bars?|rebars?|reinf\w*|mesh|mat|layer|capacity|moments?|strength)"


@dataclass(frozen=True)
class Qualifier:
    """`words` is a pattern over a label's lower-case words, and `mend` says what to type. In it `{name}` is the name
    without its label. The words only repeat the keys, and so may stay, if these `agree`.
    A `thing` may be a neighbour's name, as in `wall at the joint`."""

    roles: tuple[str, ...]
    words: str
    mend: str
    agree: Callable[[Keys], bool] = lambda keys: False
    thing: bool = False


def _has(*wanted: str) -> Callable[[Keys], bool]:
    return lambda keys: any(key in keys for key in wanted)


def _says_top(keys: Keys) -> bool:
    return any("top" in key for key in keys)


def _has_no_top(keys: Keys) -> bool:
    return _says_top(keys) and all(value in (0, "0", "none") for key, value in keys.items() if "top" in key)


def _has_two_ways(keys: Keys) -> bool:
    return _has("mx", "my", "bottom_x", "bottom_y")(keys)


def _is_upward(keys: Keys) -> bool:
    q = keys.get("q", 0.0)
    return isinstance(q, float) and q <= 0


def _is_class(fck: int) -> Callable[[Keys], bool]:
    return lambda keys: keys.get("fck") == fck or not _has("fck", "h", "bottom", "top")(keys)


def _lifts(keys: Keys) -> bool:
    return keys.get("liftoff") in ("yes", "true", "1")


# Everyday phrases that hold a qualifier's word, and only identify.
ORDINARY = {
    EVERY: r"nos? \d+|no [a-z] \d+",
    LOADS: r"no access|(non|not) ?(accessible|trafficked|structural|(load ?)?bearing|slip|residential|public)"
    r"|(access|maintenance|repair|cars?|pedestrians?|staff) only|(build|built|make|made|pick|back|set|ramp|stairs?) up"
    r"|(drop|set|step|lay|ramp|stairs?) down|(triangular|trapezoidal) (bay|patch|area|panel|zone|part|slab|balcony)"
    r"|moving (walk\w*|partitions?|walls?)|(stair|book|show|display) case|(drop|take|run|set) off",
    ("slab",): r"non slip|no (access|parking)|(drop|set) off",
}

# The first that matches is reported, and words that the keys agree with are not looked at again.
QUALIFIERS = [
    Qualifier(
        ("slab", "beam"),
        rf"(no|without|zero) (top|hogging)( {_STEEL})?|(bottom|sagging)( {_STEEL})? only|only (bottom|sagging)"
        r"|singly( reinforced)?",
        "'{name} m_top=0' for no top steel, or top=none with a section",
        _has_no_top,
    ),
    Qualifier(
        ("slab", "beam"),
        rf"top {_STEEL}( only)?|top only|hogging( only)?",
        "m_top= or top= for top steel, as m is the sagging capacity too",
        lambda keys: _says_top(keys) or not _has("m", "mx", "my", "bottom")(keys),
    ),
    Qualifier(
        ("beam",), rf"bottom {_STEEL}|sagging", "'{name} m_top=VALUE', as m is the hogging moment too", _says_top
    ),
    Qualifier(
        ("slab",),
        r"(one|1|single) ?way|unidirectional|orthotropic|spann?(s|ing) (in |along )?[xy]|[xy] (direction |bars )?only",
        "mx= and my=, or bottom_x= and bottom_y=, for the two directions",
        _has_two_ways,
    ),
    Qualifier(("slab",), r"unreinforced|plain concrete", "the capacities that it has, as m= and m_top=", _has_no_top),
    Qualifier(
        ("slab", "vehicle"),
        r"\d+ deg(rees?)?|(rotated|turned|skew|skewed)( by)? \d+",
        "'{name} angle=DEGREES' to turn it",
        _has("angle"),
    ),
    Qualifier(
        ("slab",),
        r"top and bottom|bottom and top|both faces|each face|t b",
        "top= as well as bottom=",
        lambda keys: _says_top(keys) or not _has("bottom", "bottom_x", "bottom_y")(keys),
    ),
    Qualifier(
        ("slab",),
        r"mild steel|(grade|b|s|fe) (2[0-9]|4[0-9])\d",
        "'{name} fyk=VALUE' for the bars' strength",
        lambda keys: "fyk" in keys or "fck" not in keys,
    ),
    Qualifier(
        ("slab",),
        r"cube|fcu|light ?weight|lwac|voided|hollow ?core|perforated|ribbed|waffle|coffered|trough",
        "its capacities as m= and m_top=: a section is solid, of normal weight, and fck is the cylinder strength",
        lambda keys: not _has("h", "fck", "t")(keys),
    ),
    *(
        Qualifier(("slab",), rf"c {fck} {cube}", f"fck={fck} for that class, or no class in the label", _is_class(fck))
        for fck, cube in CLASSES.items()
    ),
    Qualifier(("slab",), r"(von ?)?mises|tresca", "'{name} criterion=mises' for von Mises", _has("criterion", "t")),
    Qualifier(("slab",), r"log ?normal", "'{name} distribution=lognormal'", _has("distribution")),
    Qualifier(
        (*HELD, "free", "beam"),
        r"(compression|bearing|push|contact|gravity) only|(no|without) (tension|hold ?down|anchor\w*|ties?)|tensionless"
        r"|not (held|tied|anchored|bolted)( down)?|un(anchored|tied|bolted)|(free to|can|may) lift|lifts off|lifting"
        r"|lift ?off|uplift|unilateral|resting|loose|compression",
        "'supported liftoff', or 'column liftoff' on a point, if it can push but not pull",
        _lifts,
    ),
    Qualifier(
        HELD,
        r"partial(ly)?|partly|semi(rigid|fixed)?|fixity|half (fixed|clamped)|weak(ly)?|nominal(ly)?"
        r"|limited|cracked|^half$|(m|moment) \d+",
        "'clamped m_top=VALUE', or m_top= on a footprint, for the most moment that it takes",
        _has("m_top"),
    ),
    Qualifier(
        HELD,
        r"springs?|sprung|elastic(ally)?|flexible|soft|yielding|settl(es?|ed|ing|ement)|sinking|tension only"
        r"|(stiffness|capacity|max|limit|push|pull) \d+|^k \d{3,}",
        "push= or pull= for a limit, 'beam m=VALUE' for a member that deflects, or 'ignore': a support is no spring",
    ),
    Qualifier(
        ("clamped",),
        r"sliding|slider|guided|rollers?|rotation(al)?|translation(al)?|[udr][xyz]|vertically",
        "'supported' to hold the deflection alone, or 'symmetry' to hold the slope alone",
    ),
    Qualifier(
        ("supported", "clamped"),
        r"joints?|dowel(s|l?ed)?|hinge|splice",
        "'hinge' for a joint that carries shear, or a thin 'opening' for one that does not",
        thing=True,
    ),
    Qualifier(
        ("supported", "clamped", "free"),
        r"beams?|girders?|joists?|lintels?|downstands?|trimmers?",
        "'beam m=VALUE' for a beam, which deflects",
        thing=True,
    ),
    Qualifier(
        HELD,
        r"non ?(load ?)?bearing|non ?structural|n ?l ?b|partitions?|stud|dry ?wall|plasterboard"
        r"|curtain|upstand|parapet|balustrade"
        r"|cladding|glazing|infill|decorative|architectural|planted|floating|(above|over)$|nothing|hung|deflection head"
        r"|on (the |top of (the )?)?slab",
        "'dead q=VALUE' for its weight on the slab, or 'ignore'",
        thing=True,
    ),
    Qualifier(
        ("beam",),
        r"pinned|pin ended|hinged?|simply( supported)?|simple|fixed|clamped|encastre|released?|discontinuous|spliced?",
        "'{name}' with m_top=0 for no hogging moment: a beam's ends follow from where it is drawn",
        _has_no_top,
    ),
    Qualifier(("beam",), r"(top|bottom|hogging|sagging) \d+", "m= and m_top= for its moments"),
    Qualifier(("beam", "vehicle"), r"each|pair|twin|(two|three|[2-9]) (lanes|beams|vehicles)", "a line for each"),
    Qualifier(
        ("bolt", "ground", "hinge", "rigid"),
        r"springs?|elastic(ally)?|flexible|semi|partial(ly)?|preload(ed)?|(capacity|max|limit|push|pull) \d+",
        "push=, pull= or m= for its limit: it is rigid until it gives way",
    ),
    Qualifier(("free",), r"propped|stiffened", "'beam m=VALUE' or 'supported' for what holds it", thing=True),
    Qualifier(("symmetry",), r"clamped|fixed|supported|pinned", "'clamped' for a mirror line that is held up too"),
    Qualifier(("symmetry",), r"anti ?(sym\w*|metric)?|asymmetric|cyclic|periodic", "'supported' for antisymmetry"),
    Qualifier(
        LOADS,
        r"up|upwards?|uplift|suction|negative|reversed?|buoyancy|flotation|heave|from (below|beneath|under\w*)",
        "a negative q for an upward load",
        _is_upward,
    ),
    Qualifier(LOADS, r"down|downwards?", "a positive q for a downward load", lambda keys: not _is_upward(keys)),
    Qualifier(
        LOADS,
        r"hydrostatic|triangular|trapezoidal|varying|varies|linearly|taper(ed|ing)|increasing|decreasing|parabolic",
        "'{name} q_end=VALUE along=x' (or y, z) for a load that varies",
        _has("q_end"),
    ),
    Qualifier(
        LOADS,
        r"total|in all|^sum$|^overall$|altogether|resultant|shared|spread over",
        "q as the force per area, per length or at each point",
        _has("unit"),
    ),
    Qualifier(
        LOADS,
        r"moment|torque|torsion|couple|in ?plane|horizontal(ly)?|sideways|inclined|eccentric|prestress\w*",
        "q as a force across the slab, or moment= and angle= for a couple on a rigid part",
        _has("moment"),
    ),
    Qualifier(
        ("load",),
        r"arranged?|patterned|che(ck|qu)er ?board|moving|anywhere|alternate (spans|bays)|at a time|^pattern$",
        "'{name} arrange=yes' to put an area load where it is worst, or a 'vehicle'",
        _has("arrange"),
    ),
    Qualifier(("load",), r"permanent(?! (stor|seat|exhib))|^constant$", "'dead' for a load that is held constant"),
    Qualifier(("dead",), r"^variable$|transient", "'load' for one that the load factor multiplies"),
    Qualifier(LOADS, r"factored", "'{name} factored=yes' if q holds its factor", _has("factored")),
    Qualifier(("opening",), r"covered", "'opening covered=yes' if it hands its load to its edges", _has("covered")),
    Qualifier(("opening",), r"infilled|closed|blocked up|bricked up", "'slab' if it is solid"),
    Qualifier(
        VALUED,
        r"factors?|gamma|γ\w*|fos|multipl(y|ied|ier)|divided|times|twice|thrice|doubled|tripled|halved|squared|scaled"
        r"|(half|double|triple|quarter) (of|the|load|value|strength|capacity)|^(half|double|triple)$",
        "the value multiplied out",
    ),
    Qualifier((*HELD, "beam"), r"future|demo|lost|loss|failed|missing|absent", "'ignore' if it is not there"),
    Qualifier(
        EVERY,
        r"remov(e|ed|al)|demoli\w+|deleted?|omit(ted)?|ignored?|neglect(ed)?|unused|inactive|disabled?|deactivated"
        r"|suppressed|cancell?ed|obsolete|superseded|abandoned|redundant|dummy|fictitious|ineffective|unsupported"
        r"|unloaded|(taken|knocked|left) out|switched off|^off$|to be|none",
        "'ignore' if it does not act",
    ),
    Qualifier(
        EVERY,
        r"no|not|non|never|without|w o|except|excl(uding|uded|udes?)?|only|unless|if|optional|maybe|instead",
        "keys for what it has, and draw it only where it acts; or 'ignore'",
    ),
]

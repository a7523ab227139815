"""A label only identifies, and a unit must fit."""

import pytest

import ylt_plugin as ylt
from tests.support.slabs import ONE_WAY_GEO, RECTANGLE_GEO, written
from ylt_plugin.model import names

POINT, CURVE, SURFACE = range(3)
SECTION = "slab h=200 cover=25 fck=30 bottom=12@200"

REFUSED = {
    SURFACE: f"""
    load q=5 factor 1.5 | load q=5 + partitions 1 | load q=2 .5 | load q=5 up | load q=10 hydrostatic | load q=50 total
    load 1.5 q=5 | load q=5 x2 | load 2x q=5 | load q=5 office *1.5 | load q=5 kN/m2 x 1.5 | load q=5 plus partitions
    load q=5 partitions 1 kN/m2 | load q=5 and partitions 1 | load q=5 doubled | load q=5 half | load q=5 gamma 1.5
    load q=5 case=Q 1.5 | load q=5 case Q | load q=5 psi0 0.5 | load q=5 factored | load q=5 patterned | load q=5 50%
    load q=5 left span only | load q=5 except corridor | load wind suction q=1 | load q=-1 downward | load q=5 per m
    load q=5 qend 0 | load q=5 along y | load q=5 not applied | load q=5 +/- | load q=5 1.5G | load q=5 reduced by 2
    dead q=self 1.35 | dead q=self + finishes | dead q=self x1.35 | dead q=25 kN/m3 | dead screed q=50 mm
    dead q=self finishes 1.5 kPa | load q=5 t | load q=5 kN/m | load (kN) q=50 | load 5 kPa q=2
    slab m=30 mtop 0 | slab m=30 bottom only | slab m=30 no top steel | slab one-way m=30 | slab m=30 my 10
    slab top steel m=90 | slab m=30 unreinforced | slab mx=30 my=10 rotated 30 | slab mx=3 my=1 angle=0.5 rad
    slab m=30 0.8 | slab m=30 kN/m2 | slab m=30 h200 | slab m=30 removed | slab_m=30_m_top=0 x 2 | slab m=30 nu 0.3
    {SECTION} fyk 250 | {SECTION} top 16@150 | {SECTION} + 10@200 | {SECTION} outer y | {SECTION} cm | {SECTION} fyk250
    {SECTION} top and bottom | {SECTION} mild steel | dead q=self and finishes | load q=5 per storey | slab m=3 30°
    slab h=8 in | slab fck=300 kg/cm2 | opening covered | covered stair opening | opening not cut | column 50% fixity
    """,
    CURVE: """
    vehicle type=lm1_tandem x 1.35 | vehicle type=lm1_tandem q=60 t | vehicle type=lm1_tandem impact 1.3
    beam no top steel m=90 | beam m=90 simply supported | beam m=90 x2 | beam m=90 kNm/m | beam 2 no. m=90
    simple beam | fixed beam | wall beam | pinned joint | wall movement joint | wall non-loadbearing | WALL_NONBEARING
    wall to be demolished | wall not load bearing | wall W3 partition | wall W2 above | wall future | wall m_top 0
    supported compression only | supported no tension | supported on springs | supported elastic | wall can lift
    clamped 0.5 | pinned hinge | wall on slab | beam m=90 top 0 | wall stiffness 5000
    clamped 50% | clamped partial | fixed semi-rigid | fixed_uz | clamped sliding | symmetry anti | free liftoff
    """,
    POINT: "column removed | column lost | column spring | column not built | load q=5 moment | load q=50 kNm",
}
TAKEN = {
    SURFACE: f"""
    load plant room q=7.5 kN/m2 | dead screed level 2 q=1.8 | slab column heads top=16@125 | load Q1 q=5 | load 2 q=5
    dead finishes + services q=1.5 | dead floor build-up q=2 | load roof no access q=0.6 | load room 2.14 q=3
    load q=3 level +3.20 | load q=3 2nd floor | load cat B q=3 | load stair case 2 q=3 | load low roof q=1
    load wind uplift q=-1 | load hydrostatic q=30 q_end=0 along=y | load left half q=5 | load double garage q=2.5
    dead 75 mm screed q=1.8 | dead 0.3 m soil cover q=6 | load patch 2.5 x 3 q=6 | load 2 t pallet q=8 | load q=5 N
    load office 2.5 kPa q=2.5 | dead total q=7 kN/m2 | load q=5 in the hall | load bar area q=5 | load q=5 per m2
    load plant_room_kN_m2 q=7.5 | load factored q=7 factored=yes | load EN 1991-1-1 q=3 | load q=3 east and west
    dead non-structural screed q=1 | load q=5 kN/sq m | dead q=self weight | load q=3 bay 2 | load LC1.2 q=3
    slab top floor m=30 | slab S1.2 m=30 | slab 200 thick m=30 | slab no top steel m=30 m_top=0 | slab T1 m=30 kNm/m
    slab one way mx=30 my=6 | slab top steel m_top=90 | slab extra bottom bars my=50 | slab half landing m=9
    slab mx=3 my=1 angle=30 deg | slab h=200 mm cover=25 mm fck=30 N/mm2 bottom=12@200 mm | {SECTION} C30/37
    load q=3 T block | load q=3 tin roof | load q=3 grid A-C/1-4 | slab lightweight m=9 | load bays 1+2 q=3
    slab outer ring m=9 | slab type A m=9 | opening no 2 | opening lift shaft | stair cut out | column C3 400 x 400
    """,
    CURVE: """
    wall W12 north | wall core 2 | beam B3 trimmer m=90 | beam 300x600 m=90 kNm | beam X2 m=90 | edge beam m=90
    wall no. 2 | wall 2.1 | wall grid X 3 | wall load-bearing | wall at movement joint | wall under beam B2 | wall A+B
    wall existing 215 brick | wall lift shaft | supported compression only liftoff | clamped partial m_top=10
    supported no liftoff | fixed x0 | dead partition 100 block q=6 kN/m | vehicle lane 1 type=lm1_tandem | beam 1.2 m=9
    """,
    POINT: "Column 3 | column C4 grid B/2 | column 1.2 | column temporary prop | load wheel q=50 kN each",
}


def listed(texts):
    return [
        (name.strip(), dimension)
        for dimension, text in texts.items()
        for line in text.strip().splitlines()
        for name in line.split("|")
    ]


@pytest.mark.parametrize(("text", "dimension"), listed(REFUSED))
def test_a_label_that_does_more_than_identify_is_refused(text, dimension):
    with pytest.raises(ylt.InputError):
        names.parse(text, dimension)


@pytest.mark.parametrize(("text", "dimension"), listed(TAKEN))
def test_a_label_that_identifies_is_taken(text, dimension):
    assert names.parse(text, dimension).role


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("beam no top steel m=90", "'beam m=90 m_top=0'"),
        ("supported compression only", "'supported liftoff'"),
        ("wall to be demolished", "'ignore'.*or 'wall'"),
        ("clamped mtop 5", "m_top=VALUE"),
    ],
)
def test_a_refusal_offers_the_spelling(text, offered):
    with pytest.raises(ylt.InputError, match=offered):
        names.parse(text, CURVE)


def test_the_label_in_a_result_file_is_not_judged():
    assert names.parse("supported non_loadbearing", CURVE, own=True).role == "supported"


def with_load(folder, slab, load):
    groups = f'Physical Surface("{slab}") = {{1}}; Physical Surface("{load}") = {{1}};'
    return ylt.read(written(folder, RECTANGLE_GEO + groups))


@pytest.mark.parametrize(
    ("load", "right"),
    [("q=0.5 t/m2", "4.903"), ("q=500 kg/m²", "4.903"), ("(psf) q=100", "4.788"), ("q=5000 N per m2", "5$")],
)
def test_a_section_needs_kn_and_m(load, right, tmp_path):
    with pytest.raises(ylt.InputError, match=f"kN and m; write q={right}"):
        with_load(tmp_path, SECTION, f"load {load}")


def test_without_a_section_units_have_only_to_agree(tmp_path):
    assert with_load(tmp_path, "slab m=3 tm/m", "load q=0.5 t/m2").loads[0].q == 0.5
    with pytest.raises(ylt.InputError, match="one set of units.*q=4.903"):
        with_load(tmp_path, "slab m=30 kNm/m", "load q=0.5 t/m2")


def test_an_edge_beam_is_a_beam(tmp_path):
    slab = ylt.read(written(tmp_path, ONE_WAY_GEO + 'Physical Curve("Edge beam EB1 m=90") = {1};'))
    assert (slab.supports[-1].kind, slab.supports[-1].m) == ("beam", 90)

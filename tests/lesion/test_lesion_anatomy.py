"""The names of the muscles, and the files that say what each lesion reaches."""

import pytest

from needlemg.diagnosis.reference.anatomy import identify, standard_name
from needlemg.examination import conduction
from needlemg.lesion.locations import DISEASES, FOCAL, PATTERNS, ROOTS
from needlemg.lesion.paths import MUSCLES, STUDIES
from needlemg.screens.bedside.protocols import SHIPPED


@pytest.mark.parametrize(
    ("name", "muscle"),
    [
        ("FDI (foot)", "first dorsal interosseous pedis"),
        ("1st dorsal interosseous (hand)", "first dorsal interosseous"),
        ("3rd dorsal interosseous", "other interossei"),
        ("ADM (pedis)", "abductor digiti minimi pedis"),
        ("biceps (femoris)", "biceps femoris"),
        ("Biceps femoris (short)", "biceps femoris, short head"),
        ("biceps (short head)", "biceps brachii"),
        ("extensor digitorum long", "extensor digitorum longus"),
        ("tibialis (posterior)", "tibialis posterior"),
        ("FDP IV", "flexor digitorum profundus, ulnar half"),
        ("FDP (median)", "flexor digitorum profundus, median half"),
        ("Paraspinals (L5)", "L5 paraspinal"),
        ("L5-S1 paraspinals", "lumbar paraspinal"),
        ("T8 paraspinal", "thoracic paraspinal"),
        ("medial gastrocnemius", "gastrocnemius"),
        ("tibialis anterior (TA)", "tibialis anterior"),
        ("deltoid (second try)", "deltoid"),
        ("biceps 2", "biceps brachii"),
        ("APB (median, C8)", "abductor pollicis brevis"),
        ("dorsal interosseous 5", None),
        ("Triceps (surae)", None),
        *((name, None) for name in ("biceps (thigh)", "pectoralis (minor)", "deltoid (EDB)", "paraspinal", "vastus")),
    ],
)
def test_a_name_gives_its_own_muscle_or_none(name, muscle):
    assert getattr(identify(name), "name", None) == muscle


def test_a_level_of_the_paraspinals_has_its_regions_name():
    assert standard_name("C7 paraspinal") == standard_name("Multifidus (C7)") == "cervical paraspinal"
    assert identify(standard_name("biceps (thigh)")) is None
    assert all(name in MUSCLES for each in SHIPPED.values() for name in each)


def test_every_location_reaches_something_and_every_name_in_the_files_exists():
    paths = [*MUSCLES.values(), *(each.response for each in STUDIES.values())]
    assert [each.name for each in (*FOCAL.values(), *DISEASES) if not any(each in path.shares for path in paths)] == []
    assert {name for each in PATTERNS for name in each.nerves} - set(FOCAL) == {"any other"}
    tables = (table for each in DISEASES for table in (each.muscles, each.sensory_responses, each.slowed_throughout))
    assert {zone for table in tables for zone in table} - {each.zone for each in paths} == {"elsewhere"}
    assert {row["recorded from"] for row in conduction.rows() if row["kind"] == "motor"} <= set(MUSCLES)


@pytest.mark.parametrize(
    ("nerve", "through", "not_through"),
    [
        ("lateral antebrachial cutaneous", "upper trunk;lateral cord;musculocutaneous nerve", "lower trunk"),
        ("median", "upper trunk;middle trunk;lateral cord;median nerve, at the wrist", "lower trunk;medial cord"),
        ("radial", "upper trunk;posterior cord;radial nerve, in the axilla", "posterior interosseous nerve"),
        ("ulnar", "lower trunk;medial cord;ulnar nerve, at or above the elbow", "ulnar nerve, deep branch"),
        ("medial antebrachial cutaneous", "lower trunk;medial cord", "ulnar nerve, at or above the elbow"),
        ("saphenous", "lumbar plexus;femoral nerve", "obturator nerve"),
        ("superficial fibular", "lumbosacral plexus;sciatic nerve;common fibular nerve", "deep fibular nerve"),
        ("sural", "lumbosacral plexus;sciatic nerve;tibial nerve", "tibial nerve, at the ankle"),
    ],
)
def test_a_sensory_response_passes_through_its_sites_and_no_root(nerve, through, not_through):
    reduced_by = {each.name for each in STUDIES[nerve, "sensory"].response.shares}
    assert set(through.split(";")) <= reduced_by
    assert not reduced_by & {*not_through.split(";"), *(each.name for each in ROOTS)}

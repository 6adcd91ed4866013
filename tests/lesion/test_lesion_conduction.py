"""Nerve conduction, the weeks of symptoms and the age in the localizer. The tables are model-written."""

import pytest
from bench.lesions.patients import DENERVATED
from bench.lesions.published import table

from lesion_tables import advised, leading, left, said, studies
from needlemg.lesion.localization import localize

WRIST, ELBOW = "median nerve, at the wrist", "ulnar nerve, at or above the elbow"
QUIET_ARM = table("", "deltoid;biceps;triceps;pronator teres;FDI;ADM;FCU;APB;EIP")
QUIET_LEG = table("", "TA;fibularis longus;gastrocnemius;vastus lateralis")
C8_OR_TRUNK = table("FDI;APB;EIP;FPL", "triceps;biceps;pronator teres;cervical paraspinal")


@pytest.mark.parametrize(
    ("results", "site"),
    [
        ("median sensory slowed wrist; median motor normal; ulnar sensory normal", WRIST),
        ("median sensory absent; median motor slowed wrist; ulnar sensory normal", WRIST),
        ("ulnar motor slowed elbow; ulnar sensory normal; median sensory normal", ELBOW),
        ("radial motor block spiral groove; radial sensory normal", "radial nerve, at or above the spiral groove"),
        ("fibular motor block fibular head; sural sensory normal", "common fibular nerve"),
    ],
)
def test_slowing_across_a_segment_places_a_lesion_though_every_muscle_is_normal(results, site):
    assert leading(localize([*QUIET_ARM, *QUIET_LEG], studies(results))) == [site]


def test_a_sensory_response_parts_a_root_from_the_plexus():
    by_needle = localize(C8_OR_TRUNK)
    assert set(leading(by_needle)) == {"C8 root", "lower trunk"}
    assert (by_needle.next_studies[0].kind, by_needle.next_studies[0].order) == ("sensory", 1)
    root = localize(C8_OR_TRUNK, studies("ulnar sensory normal"))
    assert leading(root) == ["C8 root"]
    assert "normal right ulnar sensory study" in said(root)
    assert leading(localize(C8_OR_TRUNK, studies("ulnar sensory reduced"))) == ["lower trunk"]


def test_a_response_from_another_part_of_the_plexus_parts_nothing():
    assert set(leading(localize(C8_OR_TRUNK, studies("radial sensory normal")))) == {"C8 root", "lower trunk"}


def test_a_response_of_the_other_side_parts_nothing():
    assert set(leading(localize(C8_OR_TRUNK, studies("ulnar sensory normal", "left")))) == {"C8 root", "lower trunk"}


def test_slowing_tells_entrapments_from_multiple_mononeuropathies():
    muscles = [*table("TA;fibularis longus", "gastrocnemius;tibialis posterior;FDI"), *left("FDI;ADM;FCU", "APB;TA")]

    def with_results(fibular, ulnar):
        return localize(muscles, [*studies(f"fibular motor {fibular}"), *studies(f"ulnar motor {ulnar}", "left")])

    assert with_results("block fibular head", "slowed elbow").lesions[0].site == "entrapments"
    assert with_results("reduced", "reduced").lesions[0].site == "multiple mononeuropathies"


def test_slowing_throughout_many_nerves_is_a_demyelinating_polyneuropathy():
    results = "; ".join(f"{nerve} motor slowed throughout" for nerve in ("median", "ulnar", "fibular", "tibial"))
    assert leading(localize(QUIET_LEG, studies(results))) == ["demyelinating polyneuropathy"]


ALS_LIKE = [*table("FDI;EDC;TA;gastrocnemius", "APB;thoracic paraspinal"), *left("APB", "FDI")]


def test_blocks_in_motor_nerves_are_not_taken_for_motor_neuron_disease():
    results = studies("ulnar motor block throughout; median sensory normal; ulnar sensory normal; sural sensory normal")
    found = localize(ALS_LIKE, [*results, *studies("median motor block throughout", "left")])
    assert leading(found) == ["multifocal motor neuropathy"]


def test_widespread_disease_does_not_explain_slowing_in_many_nerves():
    slowed = "; ".join(f"{nerve} motor slowed throughout" for nerve in ("median", "ulnar", "fibular"))
    results = studies(f"{slowed}; sural sensory absent; radial sensory normal")
    found = localize(table("TA;gastrocnemius;vastus lateralis;FDI;biceps", ""), results)
    assert found.lesions[0].site == "demyelinating polyneuropathy"
    assert not any("widespread" in each.site for each in found.lesions)


def test_an_absent_sural_response_is_no_entrapment_of_the_fibular_nerve():
    results = [
        *studies("median sensory slowed wrist; ulnar motor slowed elbow"),
        *studies("sural sensory absent", "left"),
    ]
    assert not any("fibular" in each.title for each in localize([], results, age=54).lesions)


def test_lost_sensory_responses_count_against_widespread_neurogenic_disease():
    muscles = [*table("TA;gastrocnemius;FDI;APB;EIP;FCR", ""), *left("TA;FDI;EIP", "")]

    def first(result):
        results = "; ".join(f"{nerve} sensory {result}" for nerve in ("sural", "median", "ulnar"))
        return localize(muscles, studies(results)).lesions[0].site

    assert (first("normal"), first("absent")) == (
        "widespread neurogenic disease",
        "generalized sensorimotor neuropathy",
    )


def test_absent_sural_responses_count_for_little_over_60_unless_the_other_side_is_normal():
    both = [*studies("sural sensory absent"), *studies("sural sensory absent", "left")]
    assert localize(QUIET_LEG, both, age=40).lesions[0].site == "length-dependent neuropathy"
    assert "No age was given" in said(localize(QUIET_LEG, both))
    old = localize(QUIET_LEG, both, age=75)
    assert (old.lesions, "counts for little" in said(old)) == ([], True)
    one_side = [both[0], *studies("sural sensory normal", "left")]
    muscles = table("TA;gastrocnemius;TFL;gluteus maximus", "lumbar paraspinal;vastus lateralis")
    assert leading(localize(muscles, one_side, age=75)) == ["lumbosacral plexus"]


def test_age_does_not_turn_a_polyneuropathy_into_a_lesion_of_the_plexus():
    lost = "sural sensory absent; superficial fibular sensory absent; median sensory reduced; ulnar sensory reduced"
    results = [*studies(f"{lost}; radial sensory reduced"), *studies("sural sensory absent", "left")]
    assert "length-dependent neuropathy" in leading(localize([], results, age=61))


def test_a_root_does_not_explain_a_block():
    results = studies(
        "median motor block throughout; ulnar motor block throughout; median sensory normal; ulnar sensory normal"
    )
    assert not any("root" in each for each in leading(localize(table("APB;FDI", ""), results)))


def test_in_the_first_three_weeks_a_quiet_muscle_is_weak_evidence():
    muscles = table("TA;fibularis longus", "tibialis posterior;TFL;gluteus medius;lumbar paraspinal", DENERVATED)
    late, early = (localize(muscles, weeks=each) for each in (12, 2))
    assert (leading(late), "weak evidence" in said(late)) == (["common fibular nerve"], False)
    assert ("L5 root" in leading(early), "weak evidence" in said(early)) == (True, True)


def test_in_the_first_ten_days_a_normal_response_does_not_rule_out_the_plexus():
    found = localize(C8_OR_TRUNK, studies("ulnar sensory normal"), weeks=1)
    assert {"C8 root", "lower trunk"} <= set(leading(found))
    assert all(words in said(found) for words in ("ten days", "older than the symptoms"))


def test_a_study_that_was_done_is_not_advised_again():
    first = localize(C8_OR_TRUNK[:2]).next_studies[0]
    again = localize(C8_OR_TRUNK[:2], studies(f"{first.nerve} {first.kind} normal"))
    assert advised(again)
    assert (first.nerve, first.side, first.kind) not in [
        (each.nerve, each.side, each.kind) for each in again.next_studies
    ]

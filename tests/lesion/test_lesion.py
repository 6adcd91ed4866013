"""From the examiner's table to the site of the lesion. The tables are model-written, from general knowledge."""

import pytest
from bench.lesions import published
from bench.lesions.patients import DENERVATED, MYOPATHIC, NEUROGENIC, NORMAL
from bench.lesions.published import table

from lesion_tables import advised, leading, left, said, studies
from needlemg.examination.graded import GradedMuscle
from needlemg.lesion import localization
from needlemg.lesion.draft import OPENINGS, draft
from needlemg.lesion.localization import localize
from needlemg.lesion.muscle_map import muscle_map
from needlemg.lesion.paths import MUSCLES
from needlemg.lesion.workup import Workup

C7 = table("triceps;pronator teres;FCR;C7 paraspinal", "deltoid;biceps;FDI;APB")
ALS = [*table("FDI;biceps;TA;vastus lateralis;thoracic paraspinal", "tongue"), *left("deltoid", "")]
WIDESPREAD = "widespread neurogenic disease"


@pytest.mark.parametrize(
    ("site", "abnormal", "normal"),
    [
        ("C7 root", "triceps;pronator teres;FCR;cervical paraspinal", "deltoid;FDI"),
        ("C5 root", "deltoid;biceps;infraspinatus;rhomboid;C5 paraspinal", "pronator teres;triceps"),
        ("C8 root", "FDI;APB;EIP;FPL;C8 paraspinal", "triceps;pronator teres"),
        ("L5 root", "TA;tibialis posterior;TFL;fibularis longus", "gastrocnemius;vastus lateralis"),
        ("S1 root", "gastrocnemius;biceps femoris (short head);gluteus maximus", "TA;TFL;vastus medialis"),
        (
            "upper trunk",
            "deltoid;biceps;infraspinatus;brachioradialis",
            "rhomboid;serratus anterior;cervical paraspinal;FDI",
        ),
        ("posterior cord", "deltoid;triceps;EIP;latissimus dorsi", "biceps;infraspinatus;FDI;pronator teres"),
        ("medial cord", "FDI;APB;FPL;FCU", "EIP;triceps;cervical paraspinal"),
        ("ulnar nerve, at or above the elbow", "FDI;ADM;FDP (digits 4, 5)", "APB;EIP"),
        ("median nerve, at or above the elbow", "APB;FPL;pronator teres", "FDI;triceps;biceps"),
        ("posterior interosseous nerve", "EIP;EDC;ECU", "brachioradialis;ECR;triceps;FDI"),
        ("common fibular nerve", "TA;peroneus longus;EHL", "short head of biceps femoris;tibialis posterior"),
        ("sciatic nerve", "TA;gastrocnemius;biceps femoris, short head", "TFL;gluteus maximus;lumbar paraspinal"),
    ],
)
def test_a_textbook_table_gives_its_site_first(site, abnormal, normal):
    first = localize(table(abnormal, normal)).lesions[0]
    assert (first.site, first.side, first.course) == (site, "right", "active and chronic")
    assert len(first.explains) == len(abnormal.split(";"))


def test_diseases_of_both_sides_and_two_lesions():
    legs = [*table("TA;gastrocnemius;FDI", "vastus lateralis;TFL;biceps"), *left("TA;gastrocnemius", "")]
    assert leading(localize(legs)) == ["length-dependent neuropathy"]
    assert leading(localize(table("deltoid;biceps;iliopsoas", "FDI", MYOPATHIC))) == ["myopathy"]
    two = localize([*C7, *left("TA;TFL;L5 paraspinal", "", DENERVATED)]).lesions[0]
    assert [(part.site, part.side) for part in two.parts] == [("C7 root", "right"), ("L5 root", "left")]
    assert two.site == "C7 root and L5 root"


def test_a_neuropathy_of_one_leg_is_not_length_dependent():
    one_leg = table("TA;gastrocnemius;abductor hallucis", "vastus lateralis;TFL;gluteus maximus")
    assert "length-dependent neuropathy" in leading(localize(one_leg))
    assert leading(localize([*one_leg, *left("", "TA;gastrocnemius")])) == ["sciatic nerve"]


def test_neighbouring_roots_are_one_site_whose_parts_are_the_roots():
    found = localize(table("TA;TFL;tibialis posterior;gastrocnemius;gluteus maximus;lumbar paraspinal", "VM;FDI"))
    assert leading(found) == ["L5 to S1 roots"]
    assert [(each.site, each.side) for each in found.lesions[0].parts] == [("L5 root", "right"), ("S1 root", "right")]


def test_sacral_roots_of_both_sides_with_the_sphincter_are_the_cauda_equina():
    legs = "TA;gastrocnemius;gluteus maximus;lumbar paraspinal"
    found = localize([*table(f"{legs};anal sphincter", "VM;FDI;biceps"), *left(legs, "VM")])
    assert (leading(found), found.lesions[0].side) == (["cauda equina"], "both")
    assert "urgent" in said(found)


def test_the_same_entrapment_on_both_sides_keeps_its_own_site():
    found = localize([*table("APB", "FDI;FPL;pronator teres"), *left("APB", "FDI;FPL")])
    assert (leading(found), found.lesions[0].side) == (["median nerve, at the wrist"], "both")


def test_one_stray_muscle_is_named_as_unexplained_and_not_as_a_second_lesion():
    found = localize(own := [*C7, *table("vastus lateralis", "TA;gastrocnemius;adductor longus")])
    assert leading(found) == ["C7 root"]
    assert "does not explain the right vastus lateralis" in found.lines[0].words
    assert "That does not explain the changes in the right vastus lateralis." in draft(Workup.of(own))


def test_seven_of_the_eight_published_cases_lead_or_tie():
    assert sum(rank == 1 for _, _, rank, _, _ in published.rows()) >= 7


def test_gold_coasts_regions_are_counted_and_the_diagnosis_is_never_claimed():
    found = localize(ALS)
    assert (leading(found), found.regions) == ([WIDESPREAD], ["cervical", "thoracic", "lumbosacral"])
    assert "No table can diagnose" in found.notes[0]
    assert localize(table("FDI;ADM;TA;TFL", "")).regions == []  # one nerve in the arm, one root in the leg
    assert localize(table("FDI;biceps", "", DENERVATED)).regions == []
    twitching = {**NEUROGENIC, "fibrillations": "0", "fasciculations": "2+"}
    assert localize(table("FDI;biceps", "", twitching)).regions == ["cervical"]


def test_widespread_disease_in_too_few_regions_gets_advice_and_no_word_of_motor_neuron_disease():
    found = localize(
        table("FDI;EIP;biceps;brachioradialis;deltoid;TA;thoracic paraspinal", "", {"recruitment": "reduced"})
    )
    assert (leading(found), found.regions) == ([WIDESPREAD], [])
    assert "motor neuron" not in said(found)
    assert "lumbosacral region" in " ".join(each.reason for each in found.next_muscles)


def test_changes_in_one_region_are_never_called_widespread():
    arms = "FDI;APB;biceps;triceps;deltoid;cervical paraspinal"
    found = localize([*table(arms, ""), *left(arms, "")])
    assert WIDESPREAD not in [each.site for each in found.lesions]
    assert "Only the cervical region was examined" in found.headline
    assert advised(found)[0] == "tibialis anterior"


def test_one_entrapment_does_not_make_stenosis_widespread():
    legs = "TA;gastrocnemius;gluteus medius;lumbar paraspinal"
    found = localize([*table(f"{legs};APB", "FDI;biceps;thoracic paraspinal"), *left(legs, "")])
    assert (found.lesions[0].site, WIDESPREAD in leading(found)) == ("L5 to S1 roots", False)
    assert "genioglossus" not in advised(found)


STENOSIS = [
    *table("TA;gastrocnemius;vastus lateralis;gluteus medius;lumbar paraspinal", ""),
    *left("TA;gastrocnemius;vastus lateralis", ""),
]


@pytest.mark.parametrize(
    ("muscles", "results"),
    [
        ([], studies("median motor reduced")),
        (table("FDI", "", DENERVATED), []),
        (table("thoracic paraspinal", "", DENERVATED), []),
        ([GradedMuscle("tongue", "right", {}, NEUROGENIC)], []),
        (table("APB", ""), studies("median sensory slowed wrist")),
        (table("APB;FDI", ""), studies("median sensory slowed wrist; ulnar motor slowed elbow")),
    ],
)
def test_one_doubtful_finding_elsewhere_does_not_make_stenosis_widespread(muscles, results):
    found = localize([*STENOSIS, *muscles], results)
    assert not any(WIDESPREAD in each.site for each in found.lesions)
    assert any("L4 to S1 roots" in each for each in leading(found))
    assert "genioglossus" not in advised(found)


def test_motor_responses_alone_are_not_widespread_disease():
    found = localize(
        [], studies("median motor reduced; tibial motor reduced; sural sensory normal; median sensory normal")
    )
    assert WIDESPREAD not in leading(found)
    assert "share one nerve" not in said(localize([], studies("median motor reduced; ulnar motor reduced")))


@pytest.mark.parametrize("muscles", ["FDI;TA;thoracic paraspinal", "FDI;biceps;deltoid;tongue"])
def test_three_regions_or_a_limb_with_the_tongue_are_widespread(muscles):
    assert localize(table(muscles, "")).lesions[0].site == WIDESPREAD


@pytest.mark.filterwarnings("error")
def test_disease_of_every_muscle_is_widespread_and_nothing_else():
    every = ";".join(name for name in MUSCLES if "sphincter" not in name)
    found = localize([*table(every, ""), *left(every, "")])
    assert (leading(found), "No table can diagnose" in said(found)) == ([WIDESPREAD], True)


def test_small_units_with_a_reduced_pattern_are_a_myopathy():
    grades = {"amplitude": "decreased", "duration": "decreased", "pattern": "reduced"}
    own = table("deltoid;biceps;vastus lateralis;iliopsoas", "", grades)
    assert leading(localize(own)) == ["myopathy"]
    assert "Recruitment" not in draft(Workup.of(own))


def test_the_levels_of_one_nerve_share_a_title():
    assert localize(table("FDI;ADM", "APB;EIP;FCU;FDP (ulnar)")).lines[0].title.startswith("right ulnar nerve (at ")


def test_scattered_changes_fit_nothing():
    normal = "biceps;infraspinatus;ADM;APB;triceps;soleus;TA;vastus medialis"
    found = localize(table("deltoid;FDI;gastrocnemius;vastus lateralis", normal))
    assert (found.lesions, found.lines) == ([], [])
    assert found.headline.startswith("No lesion that needlemg knows fits")


def test_tied_sites_share_at_most_three_lines_and_the_advice_parts_them():
    found = localize(table("FDI;ADM", ""))
    assert {"C8 root", "lower trunk", "ulnar nerve, at or above the elbow"} <= set(leading(found))
    assert len(found.lines) == 3 < len(found.lesions)
    assert found.next_studies[0].nerve == "ulnar"
    assert "ulnar nerve, at the wrist" in leading(localize(table("FDI;ADM", "APB;EIP;FCU;FDP (ulnar)")))


def test_roots_that_tie_share_a_line():
    assert localize(table("triceps;FCR;pronator teres", "FDI")).lines[0].title == "right C6 or C7 root"


def test_the_advice_stops_once_the_answer_is_clear():
    whole = table("triceps;pronator teres;FCR;EDC;C7 paraspinal", "deltoid;biceps;brachioradialis;FDI;APB;EIP")
    assert advised(localize(whole[:2]))
    assert (leading(localize(whole)), advised(localize(whole))) == (["C7 root"], [])


def test_a_normal_table_has_no_lesion_and_says_what_was_not_sampled():
    slight = GradedMuscle("triceps", "right", {**NORMAL, "polyphasia": "increased"})
    found = localize([*table("", "deltoid;biceps"), slight])
    assert (found.lesions, advised(found)) == ([], [])
    assert all(words in said(found) for words in ("lumbosacral", "C8 or T1", "paraspinal", "too slight", "entrapment"))


def test_one_abnormal_muscle_names_no_site_in_words():
    assert not localize(table("EDB", "TA;EHL;fibularis longus;gastrocnemius")).lesions
    found = localize(own := table("deltoid", "biceps"))
    assert ("too little to place" in found.headline, found.lines) == (True, [])
    assert "axillary nerve" in leading(found)  # programs written for earlier releases still get the candidates
    assert "consistent" not in draft(Workup.of(own))


def test_a_myopathic_muscle_beside_a_neurogenic_one_is_said_and_places_nothing():
    found = localize([*table("biceps", ""), *table("deltoid", "", MYOPATHIC)])
    assert not found.lesions
    assert "myopathic in the right deltoid, and neurogenic in the right biceps" in said(found)


@pytest.mark.parametrize(
    ("grades", "site"),
    [
        ({"pattern": "discrete"}, "C7 root"),
        ({"pattern": "reduced"}, None),
        ({"pattern": "reduced", "recruitment": "normal"}, None),
        ({"pattern": "poor activation"}, None),
        ({"other_discharges": "myotonic"}, "myopathy"),
    ],
)
def test_the_pattern_and_other_discharges_are_used(grades, site):
    found = localize(table("triceps;pronator teres;FCR;cervical paraspinal", "FDI;APB", grades))
    assert next(iter(leading(found)), None) == site


def test_the_examiners_grade_outranks_a_suggestion_and_leaning_on_one_is_said():
    others = table("pronator teres", "")
    for own in (NORMAL, {"recruitment": "normal"}):
        suggested = {"pattern": "discrete", "recruitment": "much reduced"}
        assert "One abnormal" in localize([GradedMuscle("triceps", "right", own, suggested), *others]).headline
    leaning = localize([*C7[1:], GradedMuscle("triceps", "right", {}, NEUROGENIC)])
    assert "suggested grades for the right triceps" in said(leaning)
    assert "suggested" not in said(localize(C7))


def test_the_map_and_the_draft():
    drawn = muscle_map(C7)
    triceps = next(row for row in drawn.rows if row.muscle == "right triceps")
    assert dict(zip(drawn.roots, triceps.marks, strict=True)) == {"C5": "", "C6": "●", "C7": "●", "C8": "(●)", "T1": ""}
    words = draft(Workup.of(C7, studies("median sensory slowed wrist; ulnar sensory normal")))
    assert "No abnormality was found in the right deltoid, biceps, FDI and APB." in words
    assert "abnormal in the right median sensory study (slowed at the wrist)." in words
    assert "a lesion of the right C7 root, together with a lesion of the right median nerve, at the wrist." in words
    assert all(sentence.startswith(OPENINGS) for sentence in words.split(". "))


def test_an_answer_is_kept_until_the_table_changes_and_a_caller_cannot_spoil_it(monkeypatch):
    first = localize(C7)
    first.lesions.clear()
    monkeypatch.setattr(localization, "Ranking", lambda _: pytest.fail("It was ranked again."))
    assert leading(localize(list(C7))) == ["C7 root"]
    with pytest.raises(pytest.fail.Exception):
        localize(C7, weeks=17)

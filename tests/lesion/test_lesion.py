"""From the examiner's table to the site of the lesion."""

import pytest
from bench import lesions
from bench.lesions import DENERVATED, MYOPATHIC, NEUROGENIC, NORMAL, table

from needlemg.diagnosis.reference.anatomy import identify, standard_name
from needlemg.lesion.draft import draft
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.localization import localize
from needlemg.lesion.locations import LOCATIONS, PATHS
from needlemg.lesion.muscle_map import muscle_map
from needlemg.screens.bedside.protocols import SHIPPED

C7 = table("triceps;pronator teres;FCR;C7 paraspinal", "deltoid;biceps;FDI;APB")
ALS = [*table("FDI;biceps;TA;vastus lateralis;thoracic paraspinal", "tongue"), Sampled("deltoid", "left", NEUROGENIC)]


def sites(found):
    return [each.site for each in found.leading]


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
    both = [Sampled(name, side, NEUROGENIC) for name in ("TA", "gastrocnemius") for side in ("left", "right")]
    assert sites(localize([*both, *table("FDI", "vastus lateralis;TFL;biceps")])) == ["length-dependent neuropathy"]
    assert sites(localize(table("deltoid;biceps;iliopsoas", "FDI", MYOPATHIC))) == ["myopathy"]
    two = localize([*C7, *(Sampled(name, "left", DENERVATED) for name in ("TA", "TFL", "L5 paraspinal"))]).lesions[0]
    assert [(part.site, part.side) for part in two.parts] == [("C7 root", "right"), ("L5 root", "left")]


def test_six_of_the_eight_published_cases_lead_or_tie():
    assert sum(rank == 1 for _, _, rank, _, _ in lesions.published_rows()) >= 6


def test_its_advice_names_most_simulated_lesions_in_few_needles():
    cases = [each for each in lesions.patients(30) if each.confirmable]
    named, _, _, _, needles = lesions.outcome(cases, lesions.by_advice)
    assert named >= 0.8
    assert needles < 14


def test_gold_coasts_regions_are_counted_and_the_diagnosis_is_never_claimed():
    found = localize(ALS)
    assert (sites(found), found.regions) == (["widespread neurogenic disease"], ["cervical", "thoracic", "lumbosacral"])
    assert "No table can diagnose" in found.notes[0]
    reasons = " ".join(each.reason for each in localize(table("FDI;EIP;biceps;brachioradialis;TA", "")).next_muscles)
    assert all(region in reasons for region in ("bulbar", "thoracic", "lumbosacral"))
    assert localize(table("FDI;ADM;TA;TFL", "")).regions == []  # one nerve in the arm, one root in the leg
    assert localize(table("FDI;biceps", "", DENERVATED)).regions == []
    twitching = {**NEUROGENIC, "fibrillations": "0", "fasciculations": "2+"}
    assert localize(table("FDI;biceps", "", twitching)).regions == ["cervical"]


def test_sites_that_the_muscles_cannot_part_are_tied_and_the_advice_parts_them():
    found = localize(table("FDI;ADM", ""))
    assert {"C8 root", "lower trunk", "ulnar nerve, at or above the elbow"} <= set(sites(found))
    assert PATHS[found.next_muscles[0].muscle].nerve != PATHS["first dorsal interosseous"].nerve
    found = localize(table("FDI;ADM", "APB;EIP;FCU;FDP (ulnar)"))
    assert "ulnar nerve, at the wrist" in sites(found)
    assert "Only nerve conduction could" in " ".join(found.notes)


def test_a_normal_table_has_no_lesion_and_says_what_was_not_sampled():
    found = localize([*table("", "deltoid;biceps"), Sampled("triceps", "right", {**NORMAL, "polyphasia": "increased"})])
    assert (found.lesions, found.next_muscles) == ([], [])
    assert all(words in " ".join(found.notes) for words in ("lumbosacral", "C8 or T1", "paraspinal", "too slight"))


def test_one_abnormal_muscle_names_no_site_in_words():
    assert not localize(table("EDB", "TA;EHL;fibularis longus;gastrocnemius")).lesions
    found = localize(own := table("deltoid", "biceps"))
    assert "cannot place" in found.headline
    assert "consistent" not in draft(own, found)


def test_a_myopathic_muscle_beside_a_neurogenic_one_is_counted_and_explained():
    found = localize([Sampled("biceps", "right", NEUROGENIC), Sampled("deltoid", "right", MYOPATHIC)])
    said = " ".join([found.headline, *found.notes])
    assert "only one of the 2 abnormal muscles" in said
    assert "myopathic in the right deltoid, and neurogenic in the right biceps" in said
    assert "The abnormal muscles share" not in said


def test_the_examiners_grade_outranks_a_suggestion_and_leaning_on_one_is_said():
    assert not localize([Sampled("triceps", "right", NORMAL, NEUROGENIC)]).lesions
    leaning = localize([*C7[1:], Sampled("triceps", "right", {}, NEUROGENIC)])
    assert "suggested grades for the right triceps" in " ".join(leaning.notes)
    assert "suggested" not in " ".join(localize(C7).notes)


def test_the_map_and_the_draft():
    drawn = muscle_map(C7)
    triceps = next(row for row in drawn.rows if row.muscle == "right triceps")
    assert dict(zip(drawn.roots, triceps.marks, strict=True)) == {"C5": "", "C6": "●", "C7": "●", "C8": "(●)", "T1": ""}
    words = draft(C7, localize(C7))
    assert "No abnormality was found in the right deltoid, biceps, FDI and APB." in words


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


def test_the_anatomy_holds_together():
    assert standard_name("C7 paraspinal") == standard_name("Multifidus (C7)") == "cervical paraspinal"
    assert identify(standard_name("biceps (thigh)")) is None
    assert all(any(site in path.shares for path in PATHS.values()) for site in LOCATIONS)
    assert all(name in PATHS for muscles in SHIPPED.values() for name in muscles)


TYPED = "muscle,side,fibrillations,duration\ntriceps,right,2+,increased\nFCR,R,+1,↑\nRight deltoid,,0,N\n"


def test_a_typed_table(run, tmp_path):
    (path := tmp_path / "t.csv").write_text(TYPED, "utf-8")
    found = run("localize", path, "--json").json
    assert {key: found["lesions"][0][key] for key in ("site", "side", "explains", "against")} == {
        "site": "C7 root",
        "side": "right",
        "explains": ["right triceps", "right FCR"],
        "against": [],
    }
    path.write_text(TYPED.replace("duration", "duration,remarks").replace("increased", "increased,painful"), "utf-8")
    notes = ["The column 'remarks' was not used: remarks are not read as grades.", *found["notes"]]
    assert run("localize", path, "--json").json == {**found, "notes": notes}
    assert (found["format"], "Next: right" in run("localize", path).out) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2+", "lots", ("row 2", "fibrillations", "'lots'")),
        ("triceps", "tricpes", ("row 2", "'tricpes'", "triceps brachii")),
        ("triceps", "vastus", ("vastus lateralis", "vastus medialis")),
        ("fibrillations", "fibrilations", ("'fibrilations'", "Did you mean fibrillations")),
        ("duration", "Fibs", ("twice",)),
        ("FCR,R", "FCR,both", ("row 3", "'both'")),
        ("FCR,R", "FCR,", ("row 3", "no side")),
        ("deltoid,,", "deltoid,left,", ("row 4", "both sides")),
        ("FCR", "triceps brachii", ("row 3", "twice")),
    ],
)
def test_a_bad_cell_is_named(run, tmp_path, old, new, words):
    (path := tmp_path / "t.csv").write_text(TYPED.replace(old, new), "utf-8")
    assert run("localize", path).failed(2, *words)

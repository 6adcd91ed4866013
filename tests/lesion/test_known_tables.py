"""Model-written tables that earlier releases got wrong. They lie beside the recordings, in files/tables."""

import pytest

import needlemg
from lesion_tables import advised, leading, said


@pytest.fixture
def localized(data):
    return lambda name: needlemg.localize(data(f"../files/tables/{name}.csv"))


@pytest.mark.parametrize(
    ("name", "site", "side"),
    [
        ("lumbar-stenosis", "L4 to S1 roots", "both"),
        ("multiple-nerves", "multiple mononeuropathies", "both"),
        ("neuralgic-amyotrophy", "neuralgic amyotrophy", "right"),
        ("three-entrapments", "entrapments", "both"),
        ("c8-root", "C8 root", "right"),
        ("s1-root", "S1 root", "left"),
        ("l5-root", "L5 root", "right"),
        ("carpal-tunnel", "median nerve, at the wrist", "right"),
        ("myositis", "myopathy", "both"),
    ],
)
def test_the_right_answer_leads_alone_with_no_word_of_motor_neuron_disease(localized, name, site, side):
    found = localized(name)
    assert (leading(found), found.lesions[0].side) == ([site], side)
    assert all(len(each.explains) == len(found.lesions[0].explains) for each in found.lesions)
    assert "motor neuron" not in said(found)
    assert "genioglossus" not in advised(found)


def test_three_entrapments_are_each_named(localized):
    assert [(each.side, each.site) for each in localized("three-entrapments").lesions[0].parts] == [
        ("right", "median nerve, at the wrist"),
        ("left", "median nerve, at the wrist"),
        ("right", "ulnar nerve, at or above the elbow"),
    ]


def test_a_weak_thenar_muscle_gets_median_conduction_first(localized):
    found = localized("carpal-tunnel")
    first = found.next_studies[0]
    assert "carpal tunnel syndrome" in said(found)
    assert (first.nerve, first.order) == ("median", 1)


@pytest.mark.parametrize(("name", "words"), [("one-muscle", "One abnormal"), ("one-myopathic-muscle", "One myopathic")])
def test_one_muscle_is_too_little_and_gets_the_next(localized, name, words):
    found = localized(name)
    assert (found.lines, found.headline.startswith(words), bool(found.next_muscles)) == ([], True, True)
    assert "motor neuron" not in said(found)


def test_a_discrete_pattern_is_reduced_recruitment(localized):
    assert localized("discrete-pattern").lesions[0].site == "C7 root"


def test_fasciculations_alone_are_named_as_such(localized):
    found = localized("fasciculations-alone")
    assert (found.lesions, "fasciculations with no denervation" in found.headline) == ([], True)


def test_the_fibular_and_the_tibial_are_two_nerves(localized):
    assert localized("two-regions").regions == ["cervical", "lumbosacral"]
    assert "share one nerve" not in said(localized("l5-root"))


def test_the_diaphragm_is_cervical_and_a_paraspinal_is_no_limbs_muscle(localized):
    assert localized("diaphragm").regions == ["cervical"]
    assert localized("paraspinal-as-limb").regions == ["bulbar", "cervical"]

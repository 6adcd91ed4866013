"""The examiner's table shows what the finding saw, and nothing that was not measured."""

import dataclasses
import json

import pytest

import needlemg
import old_models
from needlemg.diagnosis.finding.subject import subject_of
from needlemg.diagnosis.training import model_file
from needlemg.examination import suggestions, summary
from needlemg.examination.muscle import examine
from needlemg.examination.site import sites_of
from needlemg.recording import STEP_NOTE
from needlemg_sim.synthesis.patients import site_of


def examined(paths):
    analyses = [needlemg.analyze(needlemg.read(each)) for each in paths]
    return examine(sites_of(analyses, [each.source for each in analyses]), model_file.load(), "biceps brachii")


@pytest.mark.parametrize(
    ("subject", "abnormal"),
    [("C05", {}), ("M06", {"polyphasia": "increased", "recruitment": "early"}), ("A05", {"amplitude": "increased"})],
)
def test_real_subjects_grades_and_each_measures_one_range(data, subject, abnormal):
    muscle = examined(sorted(data(f"n2001/{subject}").glob("*.hea")))
    grades = suggestions.suggested(muscle)
    assert {key: grade for key, grade in grades.items() if grade != "normal"} == abnormal
    assert {"amplitude", "duration", "polyphasia", "stability"} <= set(grades)
    ranges = {each.feature: (each.low, each.high) for each in muscle.diagnosis.normal_values}
    named = [each for each in muscle.diagnosis.evidence if each.feature in ranges]
    assert named
    assert all((each.low, each.high) == ranges[each.feature] for each in named)


def test_a_mean_within_its_range_gets_no_arrow_of_its_own(emg):
    analysis = needlemg.analyze(emg.recording)
    units = [dataclasses.replace(analysis.units[0], id=at, duration_ms=9 if at > 4 else 17) for at in range(20)]
    muscle = examine(
        sites_of([dataclasses.replace(analysis, units=units)], [analysis.source]), model_file.load(), "biceps"
    )
    assert summary.row(muscle).cells[3].startswith("11.0 ms, outliers ↑")


def test_a_coarse_signal_keeps_its_units_and_gets_no_probabilities_or_grades(data):
    muscle = examined([data("emgdb/emg_healthy.hea")])
    assert (muscle.diagnosis.probabilities, suggestions.suggested(muscle)) == (None, {})
    assert muscle.sites[0].analysis.units
    assert "firing rates" in muscle.diagnosis.reason


@pytest.mark.parametrize(
    ("notes", "age", "uncertain"),
    [
        ([{"age": "7.5"}], 7.5, False),
        ([{"age": "7 years"}, {"age": "7"}], 7, False),
        ([{"age": "18 months"}], 1.5, False),
        ([{"age": "child"}], None, True),
        ([{"sex": "M"}, {"sex": "male"}], None, False),
        ([{"sex": "M"}, {"sex": "female"}], None, True),
    ],
)
def test_age_and_sex_are_read_once_and_what_cannot_be_leaves_the_subject_uncertain(emg, notes, age, uncertain):
    analysis = needlemg.analyze(emg.recording)
    subject = subject_of([dataclasses.replace(analysis, notes=each) for each in notes])
    assert (subject.age, subject.uncertain) == (age, uncertain)


def test_a_finding_says_whether_its_cutoffs_were_fitted(myopathic_sites):
    assert needlemg.diagnose(map(needlemg.analyze, myopathic_sites)).to_json()["cutoffs_fitted"] is False


def test_old_model_files_answer_as_they_did():
    pinned = json.loads(old_models.ANSWERS.read_text())
    for case, answer in old_models.answers().items():
        chances = pinned[case].pop("probabilities")
        assert answer.pop("probabilities") == (chances and pytest.approx(chances, abs=0.02)), case
        assert answer.pop("stability") == pytest.approx(pinned[case].pop("stability"), abs=0.03), case
        assert answer == pinned[case], case


@pytest.mark.parametrize("pattern", ["normal", "myopathic", "neurogenic"])
def test_a_simulated_patient_keeps_the_finding_through_all_three_steps(pattern):
    analyses = []
    for site, step in enumerate(["rest", *["slight"] * 5, "strong", "strong"]):
        recording = site_of(pattern, 0, site, step, 5)
        analyses.append(needlemg.analyze(dataclasses.replace(recording, notes={STEP_NOTE: step})))
    assert [needlemg.diagnose(analyses[:kept], muscle="biceps").finding for kept in (6, 7, 8)] == [pattern] * 3

"""Each suggested grade carries its cause, and each caution reaches the signer and the CSV."""

import csv
import dataclasses

import pytest

from desk import model
from needlemg import __version__, analyze, read
from needlemg.diagnosis.finding.comparison import Measurement
from needlemg.examination import summary
from needlemg.examination.cautions import shared_cautions
from needlemg.examination.examination import Examination
from needlemg.examination.measurement_table import clinical_groups
from needlemg.examination.muscle import examine
from needlemg.examination.site import sites_of
from needlemg.examination.suggestions import suggestions_for
from needlemg.recording import FRONT_END_NOTE, UNKNOWN
from needlemg_sim.synthesis.patients import site_of


@pytest.fixture(scope="module")
def analysis(emg):
    return analyze(emg.recording)


def examined(*analyses, name="biceps", **options):
    return examine(sites_of(analyses, [each.source for each in analyses]), model(), name, **options)


def of_units(analysis, changes):
    """With a simple unit of 250 µV and 10 ms for each of the changes, which are made to it."""
    usual = {"amplitude_uv": 250, "duration_ms": 10, "size_index": 0, "phases": 3, "turns": 3}
    units = [dataclasses.replace(analysis.units[0], id=at, **usual | each) for at, each in enumerate(changes)]
    return dataclasses.replace(analysis, units=units)


def departures(suggestion):
    return {each.measure: each.verdict for each in suggestion.causes if each.departure}


def test_an_amplitude_that_the_size_index_raises_names_the_size_index(analysis):
    suggestion = suggestions_for(examined(of_units(analysis, [{"size_index": 1.5}] * 20)))["amplitude"]
    assert (suggestion.grade, departures(suggestion)) == ("increased", {"Mean size index": "increased"})
    assert (suggestion.causes[0].value, suggestion.causes[0].verdict) == ("250 µV", "normal")


@pytest.mark.parametrize(("long_units", "verdict"), [(3, "too many, borderline"), (4, "too many")])
def test_a_duration_that_outliers_raise_counts_them(analysis, long_units, verdict):
    muscle = examined(of_units(analysis, [{"duration_ms": 19}] * long_units + [{}] * (20 - long_units)))
    mean, outliers = suggestions_for(muscle)["duration"].causes
    assert (mean.verdict, outliers.value, outliers.verdict) == ("normal", f"0 under, {long_units} over", verdict)


@pytest.mark.parametrize(
    ("polyphasic", "grades", "told"), [(11, {}, True), (15, {}, False), (11, {"polyphasia": "normal"}, False)]
)
def test_a_borderline_grade_is_a_caution_while_it_stands_in_the_table(analysis, polyphasic, grades, told):
    muscle = examined(of_units(analysis, [{"phases": 5}] * polyphasic + [{}] * (50 - polyphasic)), grades=grades)
    assert suggestions_for(muscle)["polyphasia"].grade == "increased"
    assert any("“Poly ↑?” is borderline" in each.text for each in shared_cautions([muscle])) == told


@pytest.mark.parametrize("pattern", ["myopathic", "neurogenic"])
def test_every_abnormal_grade_stands_beside_a_value_that_is_outside_its_range(analysis, pattern):
    recordings = [site_of(pattern, 0, 0, step, 3) for step in ("rest", "strong")]
    muscle = examined(
        *(analyze(each, rest=each is recordings[0]) for each in recordings), of_units(analysis, [{}] * 12)
    )
    groups = clinical_groups(muscle)
    assert sum(each.endswith("?") for group in groups for each in group.bears_on) == len(suggestions_for(muscle)) >= 5
    assert all(any(each.departure and each.normal for each in group.values) for group in groups if group.abnormal)


def test_a_muscle_with_no_normal_values_keeps_its_measurements(analysis):
    groups = clinical_groups(examined(of_units(analysis, [{}] * 12), name="genioglossus"))
    values = {each.measure: (each.value, each.verdict) for group in groups for each in group.values}
    assert (values["Mean amplitude"], values["Mean duration of the simple units"]) == (("250 µV", ""), ("10.0 ms", ""))


def test_a_normal_finding_beside_large_units_says_why_on_the_first_page(data):
    unnamed = dataclasses.replace(read(data("r00108/R00108.hea")), notes={})
    muscle = examined(analyze(unnamed), electrode="facial needle")
    cautions = [each.text for each in shared_cautions([muscle])]
    assert muscle.finding == "normal"
    for words in ("facial needle", "too few, or of too strong an effort"):
        assert sum(words in each for each in cautions) == 1, words


def test_the_amplitude_per_turn_of_a_strong_effort_is_given_once_beside_the_grade_that_it_causes(data):
    groups = clinical_groups(examined(analyze(read(data("algiers/N01/N01_RD_151.hea"))), name="deltoid"))
    found = [(group.bears_on, each.verdict) for group in groups for each in group.values if "per turn" in each.measure]
    assert found == [(["Recruit ↓?", "Pattern reduced?"], "increased")]


def test_cautions_are_merged_only_where_no_number_is_lost(analysis):
    def warned(*warnings):
        return dataclasses.replace(analysis, warnings=warnings)

    gaps = "{} samples ({} s) are missing."
    first = examined(
        warned("Hum of 30 µV.", gaps.format(20, 0.001)),
        warned("Hum of 41.5 µV.", "Flat."),
        warned("Flat.", "See unit 2."),
    )
    second = examined(warned(gaps.format(40, 0.002), "Flat.", "See unit 5."))
    about_sites = {each.text: each.where for each in shared_cautions([first, second]) if "Site" in each.where}
    assert about_sites == {
        "Hum of 30 to 41.5 µV.": "muscle 1, Site 1: 30; muscle 1, Site 2: 41.5",
        "See unit 2.": "muscle 1, Site 3",
        "See unit 5.": "muscle 2, Site 1",
        "20 samples (0.001 s) are missing.": "muscle 1, Site 1",
        "40 samples (0.002 s) are missing.": "muscle 2, Site 1",
        "Flat.": "muscle 1, Site 2, Site 3; muscle 2, Site 1",
    }


def test_the_csv_carries_the_version_and_the_warnings_of_the_muscle_and_of_a_site_at_rest(analysis):
    unscaled = dataclasses.replace(analysis, notes={FRONT_END_NOTE: UNKNOWN}, warnings=("Clipped.",))
    tense = analyze(analysis.source(), rest=True)
    table = summary.as_csv(Examination([examined(unscaled, tense, electrode="monopolar")]))
    (row,) = csv.DictReader(table.removeprefix("\ufeff").splitlines(keepends=True))
    wanted = ("in µV is unknown", "monopolar", "Site 1: Clipped.", "Rest 1: The muscle is not relaxed")
    assert [each for each in wanted if each not in row["warnings"]] == []
    assert row["needlemg_version"] == __version__


def test_a_normal_suggestion_is_not_shown_as_plainly_normal_with_a_foreign_needle_or_an_abnormal_measure(data):
    sites = [analyze(path) for path in sorted(data("n2001/C01").glob("*.hea"))[:6]]
    plain, facial = examined(*sites, name=None), examined(*sites, name=None, electrode="facial needle")
    evidence = (Measurement("amplitude_per_turn_uv", 900, 200, 700),)
    large_turns = dataclasses.replace(plain, diagnosis=dataclasses.replace(plain.diagnosis, evidence=evidence))
    assert "although the amplitude per turn is increased" in shared_cautions([large_turns])[-1].text
    assert [(each.finding, each.tone) for each in (plain, facial, large_turns)] == [
        ("normal", "normal"),
        ("normal", "cautioned"),
        ("normal", "cautioned"),
    ]


@pytest.mark.parametrize("record", ["N11/N11_LB_381", "M07/M07_RD_107", "N14/N14_RD_165"])
def test_the_amplitude_per_turn_of_a_strong_effort_has_one_range_and_one_verdict(data, record):
    muscle = examined(analyze(data(f"algiers/{record}.hea")), name=None)
    (shown,) = (each for group in clinical_groups(muscle) for each in group.values if "per turn" in each.measure)
    (compared,) = (each for own in muscle.diagnosis.grounds.comparisons for each in own.usual if "_uv" in each.feature)
    assert (shown.normal, shown.borderline) == (f"{compared.low:.0f} to {compared.high:.0f} µV", compared.borderline)


def test_an_abnormal_answer_that_no_clinical_measure_shows_has_a_caution(data):
    muscle = examined(analyze(min(data("algiers/N05").glob("*.hea"))), name=None)
    assert (muscle.diagnosis.finding, "normal" in muscle.diagnosis.consistent_with) == ("inconclusive", False)
    assert any("rests on the model's judgement" in each.text for each in shared_cautions([muscle]))


@pytest.mark.parametrize(("side", "age", "cautions"), [("left", 61, []), ("right", 71, ["side", "age"])])
def test_a_side_or_an_age_that_a_recording_contradicts_is_a_caution(analysis, side, age, cautions):
    muscle = examined(dataclasses.replace(analysis, notes={"side": "Left", "age": "60"}), side=side, age=age)
    assert [each.split()[1] for each in muscle.diagnosis.warnings if "but a recording gives it" in each] == cautions

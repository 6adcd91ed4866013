"""The finding, when there must be none, and the report."""

import dataclasses
import re

import numpy as np
import pytest

from needlemg import Recording, analyze, diagnose, read
from needlemg.diagnosis.finding.classifiers import voting_panel
from needlemg.diagnosis.training import alterations, model_file
from needlemg.formats.writing import write
from needlemg.measurement.features import FEATURES
from needlemg_sim import synthesize
from not_emg import NOISE_UV, NOT_EMG, TIMES_S


@pytest.fixture(scope="module")
def analyses(myopathic_sites):
    return [analyze(site) for site in myopathic_sites]


def altered(sites, change, rate_hz=20_000, **options):
    return diagnose([analyze(Recording(change(site.samples_uv), rate_hz, **options)) for site in sites])


def test_a_finding_gives_its_votes_evidence_and_stability(analyses):
    result = diagnose(analyses).to_json()
    assert (result["finding"], result["votes"]["wisard"], result["votes"]["sofm"]) == ("myopathic",) * 3
    assert tuple(result["features"]) == FEATURES
    assert result["stability"] > 0.8
    assert re.search(r"polyphasic units is increased \(\d+%; normal 0 to 20\)", result["reason"])
    polyphasia = next(each for each in result["evidence"] if each["feature"] == "polyphasic_share")
    assert (polyphasia["clinical"], polyphasia["borderline"]) == (True, False)
    assert diagnose(analyses[::-1]).stability == result["stability"]


def test_too_few_units_are_inconclusive_however_often_they_are_given(analyses):
    result = diagnose(analyses[:1] * 6)
    assert result.finding == "inconclusive"
    assert result.probabilities == pytest.approx(diagnose(analyses[:1]).probabilities)
    assert result.unit_count <= 5
    assert "Too few" in result.reason
    assert "more needle sites" in result.next_step
    assert diagnose([]).finding == "inconclusive"


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda x: np.clip(20 * x, -1000, 1000), {"limits_uv": (-1000, 1000)}, "clipped"),
        (lambda x: x[::5], {"rate_hz": 4000}, "coarse"),
        (lambda x: 40 * np.rint(x / 40), {}, "coarse"),
        (lambda x: 8 * x, {}, "unlike"),
        (lambda x: 12 * x, {}, "unlike"),
        (lambda x: 1000 * x, {}, "Too few"),  # as when mV are taken for V
        (lambda x: np.random.default_rng(0).normal(0, 100, len(x)), {}, "noise"),
        (lambda x: 0 * x, {}, "Too few"),
    ],
)
def test_a_signal_that_cannot_be_judged_gets_a_reason_and_a_next_step(myopathic_sites, change, options, words):
    result = altered(myopathic_sites, change, **options)
    assert result.finding == "inconclusive"
    assert words in result.reason
    assert result.next_step


class Scripted:
    """A panel with set votes, whose resamplings agree in a set share."""

    n_features_in_ = 14

    def __init__(self, votes, winner, share):
        self.votes = lambda rows: {name: [vote] for name, vote in zip("abc", votes, strict=True)}
        self.vote = lambda rows: np.where(np.arange(len(rows)) < share * len(rows), np.array(winner, object), "other")
        self.classes_ = np.array(["myopathic", "neurogenic", "normal"])
        self.strangeness = lambda rows: [0]


@pytest.mark.parametrize(
    ("votes", "winner", "share", "finding"),
    [
        (["normal", "myopathic", "neurogenic"], None, 1, "inconclusive"),
        (["myopathic"] * 3, "myopathic", 0.5, "inconclusive"),
        (["myopathic", "myopathic", "normal"], "myopathic", 0.8, "myopathic"),
        (["normal", "normal", "myopathic"], "normal", 0.8, "inconclusive"),
        (["normal"] * 3, "normal", 0.8, "normal"),
    ],
)
def test_a_split_or_unstable_vote_is_inconclusive(votes, winner, share, finding):
    assert voting_panel.from_table(Scripted(votes, winner, share), np.ones((20, 9))).finding == finding


@pytest.mark.parametrize(("electrode", "warned"), [("monopolar needle", True), ("25mm concentric", False)])
def test_another_needle_is_warned_of_whoever_names_it(analyses, electrode, warned):
    stated = [dataclasses.replace(analyses[0], notes={"electrode": electrode})]
    for result in (diagnose(analyses, electrode=electrode), diagnose(stated)):
        assert any("the model knows only" in warning for warning in result.warnings) == warned


def test_a_headers_word_for_the_effort_changes_nothing(analyses):
    stated = diagnose([dataclasses.replace(each, notes={"level": "maximal"}) for each in analyses])
    assert (stated.effort, stated.probabilities) == ("slight", diagnose(analyses).probabilities)


@pytest.mark.parametrize("age", ["-1", "121", "nan"])
def test_an_impossible_age_is_refused(run, record_path, age):
    assert run("diagnose", record_path, "--age", age).failed(2, "age")


def test_recordings_of_different_people_get_no_finding(analyses):
    mixed = [dataclasses.replace(each, notes={"age": str(20 + at)}) for at, each in enumerate(analyses)]
    assert "different people" in diagnose(mixed).reason


def test_the_teaching_recordings_are_warned_of_not_diagnosed(run, data):
    result = run("diagnose", data("emgdb/emg_myopathy.hea"), "--json").json
    assert result["finding"] == "inconclusive"
    assert "4000 Hz" in " ".join(result["warnings"])
    assert "tibialis anterior" in result["reference"]["words"]


def test_the_shipped_model_states_its_data():
    assert all(
        words in model_file.load().description
        for words in ("Nikolic", "52 to 67", "21 to 37", "Messekher", "CC BY 4.0")
    )


def test_the_report_is_self_contained_and_keeps_text_as_text(run, myopathic_sites, tmp_path):
    for at, site in enumerate(myopathic_sites):
        write(tmp_path / f"R&D $x^{at}$.mat", site)
    write(tmp_path / "silent.mat", Recording(np.zeros(20_000), 20_000))
    (tmp_path / "notes.txt").write_text("Right arm, 5 sites.")
    ran = run("diagnose", tmp_path, "--report", tmp_path / "r.html", "--muscle", "biceps (<script>x</script>)")
    assert "Finding: myopathic" in ran.out
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(
        words in page for words in ("not a certified medical device", "WISARD", "R&amp;D $x^0$", "&lt;script&gt;")
    )
    assert "<script" not in page
    assert {source[:5] for source in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}
    assert (page.count("<img"), len(re.findall(r'class="caption">Site \d', page))) == (3, 6)


@pytest.mark.parametrize("pattern", ["normal", "myopathic", "neurogenic"])
def test_the_demo_finds_its_own_pattern(run, tmp_path, pattern):
    printed = run("demo", "--pattern", pattern, "--out", tmp_path).out
    assert f"Finding: {pattern}" in printed
    in_summary, beside_normal = re.findall(r"(?:Amplitude:|The mean amplitude is) (\d+) µV", printed)
    assert in_summary == beside_normal
    assert "SIMULATED" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("control", ["C01", "C02", "C04", "C05", "C07", "C08"])
def test_a_healthy_muscle_at_moderate_effort_can_still_be_normal(run, data, control):
    answer = run("diagnose", *data("n2001/moderate").glob(f"*{control}*.hea"), "--json").json
    assert answer["effort"] == "moderate"
    assert "normal" in answer["consistent_with"]


@pytest.mark.parametrize(("subject", "finding"), [("A01", "neurogenic"), ("M03", "myopathic")])
def test_a_patient_never_looks_more_normal_for_being_further_from_it(data, subject, finding):
    sites = [read(path) for path in sorted(data(f"n2001/{subject}").glob("*.hea"))[:6]]
    chances = []
    for stretch in (1, 1.2, 1.5) if finding == "neurogenic" else (1, 0.7, 0.5):  # longer, or shorter, potentials
        result = diagnose([analyze(Recording(site.samples_uv, site.rate_hz / stretch)) for site in sites])
        assert result.finding in (finding, "inconclusive")
        chances.append(result.probabilities["normal"])
    assert "normal" not in result.votes.values()
    assert max(chances[1:]) < chances[0] + 0.02


def test_one_strong_recording_gets_an_explained_finding_from_a_file_and_through_the_board(run, data, tmp_path):
    source = data("algiers/N01/N01_RD_151.hea")
    result = run("diagnose", source, "--muscle", "deltoid", "--report", tmp_path / "r.html", "--json").json
    assert (result["finding"], result["effort"], result["basis"]) == ("neurogenic", "strong", ["interference"])
    assert sum(result["probabilities"].values()) == pytest.approx(1)
    assert "amplitude per turn is increased" in result["reason"]
    assert set(result["votes"]) == {"wisard", "sofm", "discriminant"}
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(words in page for words in ("healthy cloud", "published normal values for the deltoid", "Messekher"))
    assert run("record", "--port", f"sim:{source}", "--seconds", 5, "--out", tmp_path / "board").status == 0
    assert run("diagnose", tmp_path / "board.hea", "--json").json["finding"] == "neurogenic"


@pytest.mark.parametrize("subject", ["H01", "M02", "N04"])
def test_hum_wander_and_filters_hardly_move_the_probabilities(data, subject):
    recording = read(sorted(data(f"algiers/{subject}").glob("*.hea"))[0])
    before = diagnose(analyze(recording)).probabilities
    for change in (alterations.with_hum_and_wander, alterations.filtered(20, 50)):
        assert diagnose(analyze(alterations.altered(recording, change))).probabilities == pytest.approx(
            before, abs=0.07
        )


@pytest.mark.parametrize("name", NOT_EMG)
def test_what_is_not_emg_gets_neither_a_finding_nor_probabilities(name):
    result = diagnose(analyze(Recording(NOT_EMG[name], 20_000))).to_json()
    assert [result[key] for key in ("finding", "effort", "basis", "probabilities")] == [
        "inconclusive",
        "unknown" if name in ("all lost", "one sample", "wander", "regular gaps") else "rest",
        [],
        None,
    ]


def test_a_pattern_far_larger_than_any_in_training_is_unlike_them():
    recording = synthesize("normal", seconds=3, effort=0.6, seed=1).recording
    result = diagnose(analyze(alterations.altered(recording, alterations.scaled(30))))
    assert (result.finding, "unlike" in result.reason) == ("inconclusive", True)


@pytest.mark.parametrize(("width", "gain"), [(1, 30), (12, 10), (30, 5), (80, 2), (80, 10)])
def test_noise_that_swells_and_fades_gets_no_finding(width, gain):
    swelling_uv = gain * np.convolve(NOISE_UV, np.hanning(width), "same") * (1 + 0.9 * np.sin(12 * TIMES_S))
    assert diagnose(analyze(Recording(swelling_uv, 20_000))).finding == "inconclusive"

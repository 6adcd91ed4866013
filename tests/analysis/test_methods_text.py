"""The methods paragraph claims what was done to the results, and nothing else."""

import dataclasses
import json

import numpy as np
import pytest

import needlemg
from needlemg.analysis import stored
from needlemg.analysis.methods_text import methods_paragraph
from needlemg.measurement import cursors, firing
from needlemg.sorting.methods import METHODS


@pytest.fixture(scope="module")
def plain(emg):
    return needlemg.analyze(emg.recording)


def changed(analysis, options=None, **fields):
    """Return the result as a batch has it, after it was stored."""
    provenance = analysis.provenance.adding(**options or {})
    data = stored.as_data(dataclasses.replace(analysis, provenance=provenance, **fields))
    return stored.from_data(json.loads(json.dumps(data)))


def test_an_automatic_result_claims_no_force_no_window_and_no_hand(plain):
    text = plain.methods
    assert text.startswith(
        f"One EMG recording, sampled at 20,000 Hz, was analysed with needlemg {needlemg.__version__}."
    )
    assert "No firing was corrected by hand." in text
    assert not [word for word in ("threshold", "force", "window", "supplied", "channel", "199") if word in text]


def test_given_firings_are_not_credited_to_the_sorter_nor_called_uncorrected(emg, plain):
    text = needlemg.analyze(emg.recording, firings=plain, start_s=0.5, end_s=3).methods
    assert "Firing times were supplied" in text
    assert "Only the window from 0.5 to 3 s was analysed." in text
    assert not [word for word in ("pursuit", "automatically", "by hand") if word in text]


@pytest.mark.parametrize("method", METHODS)
def test_a_published_method_is_cited_and_keeps_its_hum(plain, method):
    text = changed(plain, method=method).methods
    cited = {"pursuit": "'pursuit'", "parametric": "Pattichis et al. (1995)"}
    assert cited.get(method, "Christodoulou and Pattichis (1999)") in text
    assert ("hum" in text) == (method == "pursuit")


@pytest.mark.parametrize("rule", cursors.RULES)
def test_the_rule_for_durations_is_named(plain, rule):
    assert rule in plain.by_rule(rule).methods


def test_a_batch_says_in_how_many_recordings_each_thing_was_done(plain):
    force = {"force": "Force", "force_unit": "N", "contractions_from": "force"}
    rejected = (dataclasses.replace(plain.units[0], flaw="rejected"), *plain.units[1:])
    text = methods_paragraph(
        [
            changed(plain, {**force, "mvc": 200.0, "force_offset": 0.0}, edits={1: "rejected"}, units=rejected),
            changed(plain, {**force, "mvc": 340.5, "firings": "a.eaf"}, firings_given=True, rate_hz=23437.5),
            changed(plain, force, edits={2: "firings corrected"}),
            changed(plain, {"contractions_from": "signal", "channel": ["A", "B"]}),
        ]
    )
    for claim in (
        "Each of 4 EMG recordings, sampled at 20,000 to 23,437.5 Hz",
        "sought automatically in 3 of the 4 recordings",
        "supplied in 1 of the 4 recordings",
        "Each of 2 channels was treated separately in 1 of the 4 recordings",
        "edited by hand in 2 of the 4 recordings, and 1 unit was rejected",
        "found in 3 of the 4 recordings from the force",
        "found in 1 of the 4 recordings from the EMG",
        "in 2 of the 4 recordings as a percentage of the stated maximal voluntary contraction (200 to 340.5 N)",
        "a stated resting offset (0 N) was subtracted in 1 of the 4 recordings",
        "lowest reading) was subtracted in 1 of the 4 recordings",
    ):
        assert claim in text


def test_channels_that_came_from_no_file_are_counted(plain):
    assert "Each of 3 channels" in dataclasses.replace(plain, channels=dict.fromkeys("ABC", plain)).methods


def test_forces_in_different_units_are_not_put_in_one_range(plain):
    forces = [{"force": "Force", "force_unit": unit, "mvc": mvc} for unit, mvc in (("N", 217.0), ("V", 3.0))]
    assert "217" not in methods_paragraph([changed(plain, each) for each in forces])


def test_no_measurement_is_described_where_there_was_no_unit(emg, plain):
    assert "firing rate" not in changed(plain, units=()).methods
    assert "Motor units" not in needlemg.analyze(emg.recording, rest=True).methods
    assert methods_paragraph([]).startswith("No recording was analysed")


def test_the_trimmed_variation_is_what_the_paragraph_says(plain):
    assert "within 60% of the commonest interval" in plain.methods
    rates_hz = [firing.rate(np.cumsum([*[0.1] * 10, last_s]))[0] for last_s in (0.159, 0.161)]
    assert rates_hz == pytest.approx([10 / 1.059, 10])

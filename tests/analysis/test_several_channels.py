"""Several channels as one result: its potentials, its trains, the user's edits, its warnings and its exports."""

import dataclasses
import gzip
import io
import json
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.io

import needlemg
from editing import Editing
from needlemg.analysis.channels.combining import combined
from needlemg.analysis.editing.edits import JudgeUnit, MoveCursors
from needlemg.analysis.editing.firing_edits import DeleteFiring
from needlemg.analysis.exports import emglab, matlab, openhdemg
from needlemg.recording import CLOCK_NOTE
from needlemg_sim import synthesize, synthesize_wires

DELAY = 120  # samples, which is 6 ms


def channel(samples_uv, rate_hz=20_000, polarity="true", **about):
    return needlemg.Recording(samples_uv, rate_hz, polarity=polarity, **about)


@pytest.fixture(scope="module")
def x_uv(emg):
    return emg.recording.samples_uv


@pytest.fixture(scope="module")
def y_uv():
    return synthesize(seconds=4, units=2, distant_units=0, seed=7).recording.samples_uv


@pytest.fixture(scope="module")
def large(x_uv):
    return needlemg.analyze(channel(x_uv))


@pytest.fixture(scope="module")
def small(x_uv):
    return needlemg.analyze(channel(0.6 * np.roll(x_uv, DELAY)))


def without_units(analysis):
    return dataclasses.replace(analysis, units=())


def edited(folder, analysis, kind, **fields):
    folder.mkdir(exist_ok=True)
    editing = Editing(folder, analysis.source())
    editing.do(kind, **fields)
    return dataclasses.replace(editing.analysis, recording=analysis.source(), activity=None)


def test_each_simulated_unit_is_listed_once_with_its_amplitude_on_every_wire():
    wires = dict(zip("ABC", synthesize_wires([(0, 0), (1, 20), (2, 0)], seconds=4, units=1, seed=2), strict=True))
    result = needlemg.analyze({name: each.recording for name, each in wires.items()})
    truths = [{name: np.ptp(each.units[at].template_uv) for name, each in wires.items()} for at in range(3)]
    truths.sort(key=lambda each: -max(each.values()))
    assert [unit.id for unit in result.units] == [1, 2, 3]
    for unit, true_uv in zip(result.units, truths, strict=True):
        assert unit.amplitudes_uv == pytest.approx(true_uv, rel=0.1)
        assert unit.channel == max(true_uv, key=true_uv.get)


def test_a_wire_further_along_the_fibres_sees_a_unit_later_by_its_conduction_time():
    near, far = (each.units[0] for each in synthesize_wires([(0, 0), (0, 15)], seconds=1, units=1))
    assert 3 < 15 / (1000 * (far.firings_s[3] - near.firings_s[3])) < 4.5  # m/s


@pytest.mark.parametrize("found_on", ["AB", "A", "B"])
def test_the_potentials_keep_their_sizes_and_their_delay_wherever_the_unit_was_found(large, small, found_on):
    analyses = {name: each if name in found_on else without_units(each) for name, each in (("B", small), ("A", large))}
    unit = combined(analyses).units[0]
    assert (unit.channel, set(unit.channel_ids)) == ("A", set(found_on))
    assert unit.amplitudes_uv["B"] / unit.amplitude_uv == pytest.approx(0.6, abs=0.03)
    assert unit.waveforms_uv["B"].argmin() - unit.waveform_uv.argmin() == pytest.approx(DELAY, abs=1)
    assert unit.firings_s[3] == pytest.approx(large.units[0].firings_s[3], abs=0.001)


def test_a_unit_has_no_amplitude_on_a_channel_that_does_not_hold_it(large, y_uv):
    other = needlemg.analyze(channel(10 * y_uv))
    result = combined({"A": large, "B": other})
    assert len(result.units) == len(large.units) + len(other.units)
    assert all(sorted(unit.amplitudes_uv.values()) == [0, unit.amplitude_uv] for unit in result.units)


def test_a_gap_is_filled_only_with_firings_whose_potential_is_there(large, small):
    def with_train(analysis, firings_s):
        return dataclasses.replace(analysis, units=(dataclasses.replace(analysis.units[0], firings_s=firings_s),))

    true_s, offered_s = large.units[0].firings_s, small.units[0].firings_s.copy()
    offered_s[12] += 0.012
    result = combined({"A": with_train(large, np.delete(true_s, [5, 6, 12])), "B": with_train(small, offered_s)})
    assert result.units[0].firings_s == pytest.approx(np.delete(true_s, 12), abs=0.0002)


def test_a_corrected_train_is_used_though_the_unit_is_larger_on_another_channel(large, small, tmp_path):
    corrected = edited(tmp_path, small, DeleteFiring, unit=1, at_s=small.units[0].firings_s[5])
    judged = edited(tmp_path / "a", large, JudgeUnit, unit=1, verdict="accept")
    result = combined({"A": judged, "B": corrected})
    assert result.units[0].channel == "A"
    assert result.units[0].firings_s == pytest.approx(np.delete(large.units[0].firings_s, 5), abs=0.0002)
    assert "as unit 1 of channel B, firings corrected" in result.edits[1]


def test_a_rejection_holds_on_every_channel_unless_the_unit_is_accepted_on_another(large, small, tmp_path):
    rejected = edited(tmp_path, small, JudgeUnit, unit=1, verdict="reject")
    result = combined({"A": large, "B": rejected})
    assert 1 not in result.firings_s
    assert "Unit 1 is rejected on every channel" in " ".join(result.warnings)
    result = combined({"A": edited(tmp_path / "a", large, JudgeUnit, unit=1, verdict="accept"), "B": rejected})
    assert 1 in result.firings_s
    assert "though unit 1 of channel B was rejected" in " ".join(result.warnings)


def test_cursors_on_a_channel_that_does_not_measure_the_unit_are_named_as_unused(large, small, tmp_path):
    result = combined({"A": large, "B": edited(tmp_path, small, MoveCursors, unit=1, cursors=(400, 500))})
    assert result.units[0].duration_ms == large.units[0].duration_ms
    assert "the cursors of unit 1 of channel B were not used" in " ".join(result.warnings)


def test_a_unit_that_another_channel_brings_back_is_named(large, small):
    given = needlemg.analyze(large.source(), firings={2: large.firings_s[2]})
    assert "Unit 1 is largest on channel A, whose edited" in " ".join(combined({"A": given, "B": small}).warnings)


def test_a_dead_channel_hides_neither_the_units_nor_the_contraction(large, x_uv):
    result = needlemg.analyze({"dead": channel(0 * x_uv), "A": large.source()})
    assert (len(result.units), result.contractions) == (len(large.units), large.contractions)
    assert (result.explained, result.effort) == (pytest.approx(large.explained), large.effort)
    assert "Channel dead has little usable signal" in " ".join(result.warnings)


def test_channels_that_look_mistaken_are_named(x_uv):
    channels = {"A": x_uv, "again": x_uv, "turned": -x_uv[:60_000]}
    warnings = " ".join(
        needlemg.analyze({name: channel(each, polarity=None) for name, each in channels.items()}).warnings
    )
    assert "Channels A and again hold the same samples" in warnings
    assert "only turned " in warnings
    assert "A 4 s, again 4 s, turned 3 s" in warnings


@pytest.mark.parametrize(
    ("change", "words"),
    [({"notes": {CLOCK_NOTE: "2.0"}}, "do not start together"), ({"method": "sofm-lvq"}, "in different ways")],
)
def test_channels_that_cannot_be_combined_are_refused(large, small, change, words):
    with pytest.raises(needlemg.InputError, match=words):
        combined({"A": large, "B": dataclasses.replace(small, **change)})


@pytest.fixture(scope="module")
def from_file(x_uv, y_uv, tmp_path_factory):
    """Return the result, and the file's signals in its own units. The second is in mV, and is stored negative up."""
    folder = tmp_path_factory.mktemp("two")
    codes = np.column_stack([2 * (x_uv + 0.3 * y_uv), -4 * (y_uv + 0.3 * np.roll(x_uv, DELAY))]).astype("<i2")
    (folder / "two.dat").write_bytes(codes.tobytes())
    (folder / "two.hea").write_text("two 2 20000\ntwo.dat 16 2/uV 16 0 0 0 0 A\ntwo.dat 16 4000/mV 16 0 0 0 0 B\n")
    return needlemg.analyze(folder / "two.hea", channel=["B", "A"]), codes / [2, 4000]


def test_emglab_gets_each_firing_once_and_a_template_on_each_channels_own_scale(from_file):
    result, signals = from_file
    root = ElementTree.fromstring(emglab.annotation(result))
    events = np.array(root.findtext("{*}emglab_spike_events").split(), float).reshape(-1, 3)
    assert {(number, chan) for _, number, chan in events} == {(u.id, " AB".index(u.channel)) for u in result.units}
    for chan in (1, 2):  # `emgunit.m` gives a channel's i-th template, over that channel's gain, to unit i
        items = [each for each in root.find(".//{*}template") if each.findtext("{*}chan") == str(chan)]
        template = np.array(items[0].findtext("{*}data").split(), float) / float(items[0].findtext("{*}gain"))
        places = np.rint(events[events[:, 1] == 1, 0][1:-1] * 20_000).astype(int)
        average = np.median([signals[at - 440 : at + 441, chan - 1] for at in places], axis=0)
        assert np.abs(template - average).max() < 0.25 * np.ptp(average)


def test_matlab_gets_a_column_for_each_channel(from_file):
    result, _ = from_file
    variables = scipy.io.loadmat(io.BytesIO(matlab.workspace(result)), simplify_cells=True)
    assert list(variables["channels"]) == ["B", "A"]
    for unit, saved in zip(result.units, variables["units"], strict=True):
        assert "BA"[saved["amplitudes_uv"].argmax()] == saved["channel"] == unit.channel
        assert saved["templates_uv"][:, 1] == pytest.approx(unit.waveforms_uv["A"])


def test_openhdemg_gets_every_channel_at_the_fastest_rate(x_uv):
    result = needlemg.analyze({"slow": channel(0.6 * x_uv[:60_000:2], 10_000), "fast": channel(x_uv)})
    document = {key: json.loads(each) for key, each in json.loads(gzip.decompress(openhdemg.emgfile(result))).items()}
    signals_uv = np.array(document["RAW_SIGNAL"]["data"], float)
    assert signals_uv[:60_000:2, 0] == pytest.approx(0.6 * x_uv[:60_000:2], abs=0.001)
    assert signals_uv[:, 1] == pytest.approx(x_uv, abs=0.001)
    assert document["MUPULSES"][0][-1] / document["FSAMP"] == pytest.approx(result.firings_s[1][-1], abs=0.0001)
    assert document["EXTRAS"]["data"][0][-2:] == ["fast", 1]

"""Other programs' tables of firings, and their checks against the signal."""

import dataclasses
import itertools
import re

import numpy as np
import pytest

import needlemg
from needlemg.formats import eaf, firings
from needlemg.recording import clock_note

TRAINS = {1: [0.1, 0.2105, 0.33], 2: [0.05, 0.17]}
EVENTS = sorted((time_s, unit) for unit, own in TRAINS.items() for time_s in own)


def by_row(heading, row):
    return [heading, *(row.format(s=s, n=round(s * 10_000), unit=unit, at=at) for at, (s, unit) in enumerate(EVENTS))]


def by_column(heading, fill="", per_s=1, trains=TRAINS):
    columns = [[f"{per_s * time_s:.10g}" for time_s in own] for own in trains.values()]
    return [heading, *map(",".join, itertools.zip_longest(*columns, fillvalue=fill))]


def saved(folder, lines, name="marks.csv"):
    (folder / name).write_text("\n".join(lines))
    return folder / name


@pytest.mark.parametrize(
    "lines",
    [
        by_row("spike_times,spike_clusters,amplitudes", "{n},{unit},1.{at}"),
        by_row("spike_times,spike_clusters,spike_templates", "{s},{unit},7"),
        by_row(",sample_index,unit_index,segment_index", "{at},{n},{unit},0"),
        by_row("unit,sample,isi_ms", "{unit},{n},{at}.5"),
        by_row("Motor unit,Discharge time (s),quality", "MU{unit},{s},good{unit}"),
        by_row("id,unit,sample,time_s", "{at},{unit}.0,7,{s}"),
        by_row("unit,time\n,(s)", "{unit},{s}"),
        by_row("unit,time_s\n-,s", "{unit},{s}"),
        by_row("unit,sample,time", "{unit}.0000000e+00,{at},{s}"),
        by_row("unit,time_s,confidence", "MU-{unit},{s},{unit}{at}"),
        by_row("", "{unit}.0e+00,{s}"),
        by_column("1,2"),
        by_column("MU1_a,unit_2_spikes"),
        ["fs = 2e4", *by_column("MUPULSES 1,MUPULSES 2", per_s=20_000)],
        by_row("index,unit,time", "{at},{unit},{s}"),
        by_row("channel,cluster_id,time", "{unit}4,{unit},{s}"),
        by_row("", "{s} {unit}"),
        [*by_row("unit,time_s", "{unit},{s}"), "-1,0.4", "2,NA"],
        ["Sampling rate: 20 kHz", *by_column("MU 1 (samples),MU 2 (samples)", per_s=20_000)],
        by_column("MUPULSES (1),MUPULSES (2)", per_s=10_000),
        by_column("MU #1,MU-2?", "NA"),
        by_column("V1,V2", "NaN"),
        by_column("unit_1_ms,unit_2_ms", "#N/A", 1000),
        by_column("", "NaN"),
        ["BINARY_MUS_FIRING (1),BINARY_MUS_FIRING (2)"]
        + [",".join(str(int((at / 10_000, unit) in EVENTS)) for unit in TRAINS) for at in range(4000)],
    ],
    ids=lambda lines: lines[0] or lines[1],
)
def test_another_programs_table_gives_the_same_trains(tmp_path, lines):
    found = firings.read(saved(tmp_path, lines), rate_hz=10_000)
    assert {unit: own.round(6).tolist() for unit, own in found.items()} == TRAINS


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (by_column("MU 1,Second"), "'Second'"),
        (by_column("MU 1,the big one"), "'the big one' .* may hold a unit's firings"),
        (by_column("MU 1,MU01"), "two columns for one unit"),
        (by_row("unit,time (ticks)", "{unit},{n}"), "'ticks', an unknown unit"),
        (by_row("unit,time_s\n,ms", "{unit},{n}"), "more than one unit of time"),
        (by_column("X,X.1"), "'X' .* may hold a unit's firings"),
        (by_row("nr,time_s", "{unit},{s}"), "'nr' .* parts a unit's firings"),
        (["V1,V2", *(f"{at / 9},{1 + at % 2}" for at in range(20))], "'V2' repeats a few whole numbers"),
        (by_row("unit,time", "-1,{s}"), "no row has both"),
        (["unit,time", "1,0.1", "# Trial 2", "1,0.15"], "seems to begin another table"),
        (by_row("unit,isi_ms", "{unit},{n}"), "no column of times"),
        (by_row("unit,time,segment_index", "1,{s},{unit}"), "one recording at a time"),
        (by_row("neurone,time", "{unit},{s}"), "'neurone'"),
        (by_row("unit,time,lead", "1,{s},{unit}"), "'lead' .* parts a unit's firings"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, lines, words):
    with pytest.raises(needlemg.InputError, match=words):
        firings.read(saved(tmp_path, lines), rate_hz=10_000)


def test_only_emglabs_list_has_no_unit_0(tmp_path):
    assert list(firings.read(saved(tmp_path, ["0.1 1", "0.15 0", "0.2 1"]))) == [0, 1]


def test_channels_number_their_own_units(tmp_path):
    path = saved(tmp_path, by_row("Channel,Unit,Timestamp", "{unit},1,{s}"))
    assert {unit: own.tolist() for unit, own in firings.read(path).items()} == {1001: TRAINS[1], 2001: TRAINS[2]}
    assert {unit: own.tolist() for unit, own in firings.read(path, "2").items()} == {1: TRAINS[2]}


def test_emglabs_unassigned_events_are_named(tmp_path):
    (tmp_path / "a.eaf").write_text(eaf.dumps({0: [0.4, 0.5], **TRAINS}))
    assert "2 events that EMGLAB has assigned to no unit" in firings.read(tmp_path / "a.eaf").notes[0]
    assert "no unit in row 2" in " ".join(firings.read(saved(tmp_path, ["0.1 1", "0.15 0", "0.2 1"], "a.ann")).notes)


@pytest.fixture(scope="module")
def truth(emg):
    return {number: unit.firings_s[unit.firings_s < 3.9] for number, unit in enumerate(emg.units, 1)}


@pytest.fixture(scope="module")
def right(emg, truth):
    analysis = needlemg.analyze(emg.recording, firings=truth)
    assert not analysis.warnings
    return analysis


def is_right(analysis, right, share=0.01):
    counts = [[len(unit.firings_s) for unit in each.units] for each in (analysis, right)]
    sizes_uv = [[unit.amplitude_uv for unit in each.units] for each in (analysis, right)]
    return counts[0] == counts[1] and sizes_uv[0] == pytest.approx(sizes_uv[1], rel=share)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda own: np.pad(own, (0, 50 - len(own))), "of 0 s were taken for padding"),
        (lambda own: np.pad(own, (50 - len(own), 0)), "of 0 s were taken for padding"),
        (lambda own: np.pad(own, (0, 50 - len(own)), constant_values=-1), "of -1 s were taken for padding"),
        (lambda own: np.pad(own, (0, 50 - len(own)), constant_values=9999), "of 9999 s were taken for padding"),
        (lambda own: np.pad(own, (0, 50 - len(own)), "edge"), "doubled"),
        (lambda own: np.r_[own, own[::3] + 0.0001], "doubled"),
        (lambda own: np.r_[own, own[1::3] - 0.0012], "doubled"),
        (lambda own: np.r_[own, own[::3] + 0.004], "doubled, with no second potential"),
        (lambda own: np.round(own * 2048) / 2048, "grid of 2048 Hz"),
        (lambda own: np.round(np.floor(own * 1259.26) / 1259.26, 4), "grid of 1259 Hz"),
        (lambda own: np.round(own, 3), "grid of 1000 Hz"),
    ],
)
def test_flawed_marks_are_mended_with_a_note(emg, truth, right, change, words):
    analysis = needlemg.analyze(emg.recording, firings={unit: change(own) for unit, own in truth.items()})
    assert is_right(analysis, right, 0.03)
    assert words in " ".join(analysis.warnings)


def test_a_true_doublet_is_kept(emg, truth):
    samples_uv, template_uv = emg.recording.samples_uv.copy(), emg.units[0].template_uv
    seconds_s = np.round(truth[1][2:-2:4] + 0.005, 4)
    for start in np.rint(seconds_s * 20_000).astype(int) - len(template_uv) // 2:
        samples_uv[start : start + len(template_uv)] += template_uv
    marks = {**truth, 1: np.r_[truth[1], seconds_s]}
    analysis = needlemg.analyze(needlemg.Recording(samples_uv, 20_000), firings=marks)
    assert len(analysis.units[0].firings_s) == len(marks[1])


@pytest.mark.parametrize(("start_s", "on_its_clock"), [(30, True), (30, False), (-0.04, True), (-0.04, False)])
def test_marks_may_be_on_the_clock_of_the_recordings_file(emg, truth, right, start_s, on_its_clock):
    recording = dataclasses.replace(emg.recording, notes=clock_note(start_s))
    marks = {unit: own + (start_s if on_its_clock else 0) for unit, own in truth.items()}
    analysis = needlemg.analyze(recording, firings=marks)
    assert is_right(analysis, right)
    assert ("clock" in " ".join(analysis.warnings)) == on_its_clock


def test_a_clock_that_jumps_is_named(emg, truth):
    analysis = needlemg.analyze(
        emg.recording, firings={u: np.where(own > 2.5, own + 0.04, own) for u, own in truth.items()}
    )
    assert re.search(r"From 2\.[56] to 3\.9 s, most firings lack", " ".join(analysis.warnings))


@pytest.mark.parametrize("units", [(1.1, 1.2), (1, "1")])
def test_no_train_takes_anothers_number(emg, truth, units):
    with pytest.raises(needlemg.InputError, match="whole, and all different"):
        needlemg.analyze(emg.recording, firings=dict(zip(units, truth.values(), strict=False)))


def test_intervals_are_not_times_and_a_twin_is_named(emg, truth):
    with pytest.raises(needlemg.InputError, match="no motor unit fires so fast"):
        needlemg.analyze(emg.recording, firings={unit: own / 600 for unit, own in truth.items()})
    analysis = needlemg.analyze(emg.recording, firings={**truth, 9: truth[2] + 0.0002})
    assert "Units 2 and 9 share" in " ".join(analysis.warnings)


def test_compare_makes_the_same_checks(run, record_path, truth, tmp_path):
    def compared(trains, *options, heading="MU 1,MU 2,MU 3", **how):
        other = saved(tmp_path, by_column(heading, trains=trains, **how), "other.csv")
        return run("compare", saved(tmp_path, by_column("MU 1,MU 2,MU 3", trains=truth)), other, "--json", *options)

    in_samples = {unit: np.rint(own * 20_000) for unit, own in truth.items()}
    assert compared(in_samples).failed(2, "other.csv", "seem to be in samples")
    assert run("analyze", record_path, "--firings", tmp_path / "other.csv").failed(2, "seem to be in samples")
    assert compared(in_samples, "--rate", 20_000, heading="MUPULSES 1,MUPULSES 2,MUPULSES 3").json["accuracy"] == 1
    assert compared(truth, per_s=1000).failed(2, "seem to be in milliseconds")
    assert compared({unit: own + 0.5 for unit, own in truth.items()}).failed(2, "another clock", "0.500 s after")
    assert "than chance gives" in compared(truth, per_s=0.8).json["warnings"][0]
    jumping = {unit: np.where(own > 2, own + 0.04, own) for unit, own in truth.items()}
    assert "clock may jump" in compared(jumping).json["warnings"][0]
    assert compared(truth).json["warnings"] == []
    padded = compared(truth, fill="0").json
    assert (padded["accuracy"], "padding" in padded["warnings"][0]) == (1, True)


def test_our_own_table_comes_back_with_no_note(run, record_path, tmp_path):
    first = run("analyze", record_path, "--out", tmp_path / "a.firings.csv", "--json").json
    assert (
        run("analyze", record_path, "--firings", tmp_path / "a.firings.csv", "--json").json["warnings"]
        == first["warnings"]
    )


def test_an_experts_marks_at_2048_hz_give_the_real_amplitudes(data):
    recording, marks = needlemg.read(data("r00108/R00108.hea")), eaf.read(data("r00108/R00108.eaf"))
    coarse = {unit: np.round(own * 2048) / 2048 for unit, own in marks.items()}
    assert is_right(needlemg.analyze(recording, firings=coarse), needlemg.analyze(recording, firings=marks), 0.05)

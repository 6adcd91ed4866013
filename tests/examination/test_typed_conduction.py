"""A table of nerve conduction, as people and programs type it."""

import openpyxl
import pytest

from needlemg import InputError
from needlemg.examination.conduction import STUDIES, ConductionResult
from needlemg.examination.typed_conduction import read_conduction
from needlemg.examination.typed_table import read_table

HEADINGS = "nerve,side,kind,result,segment"


@pytest.fixture
def file(tmp_path):
    def file(*lines, headings=HEADINGS):
        (tmp_path / "conduction.csv").write_text("\n".join([headings, *lines]), "utf-8")
        return tmp_path / "conduction.csv"

    return file


@pytest.fixture
def read(file):
    def read(*lines, **options):
        results, notes = read_conduction(file(*lines, **options))
        return [f"{each.title}: {each.words}" for each in results], " ".join(notes)

    return read


def test_every_study_is_read_by_its_own_name_and_across_each_of_its_segments(file):
    rows = [
        ConductionResult(each.nerve, "left", each.kind, "block", at)
        for each in STUDIES.values()
        for at in each.segments
    ]
    assert read_conduction(file(*(f"{row.nerve},left,{row.kind},block,{row.segment}" for row in rows))) == (rows, [])


@pytest.mark.parametrize(
    ("nerve", "kind", "study"),
    [
        ('"Median, from the index or middle finger"', "", "median sensory"),
        ("Lateral antebrachial cutaneous", "", "lateral antebrachial cutaneous sensory"),
        ("MABC", "SNAP", "medial antebrachial cutaneous sensory"),
        ("Peroneal (EDB)", "", "fibular motor"),
        ("common fibular nerve", "CMAP", "fibular motor"),
        ("deep fibular", "motor", "fibular motor"),
        ("Sup. peroneal n.", "", "superficial fibular sensory"),
        ("superficial radial", "", "radial sensory"),
        ("posterior tibial", "M", "tibial motor"),
        ("ulnar motor", "", "ulnar motor"),
    ],
)
def test_a_study_is_known_by_its_other_names_without_a_note(read, nerve, kind, study):
    assert read(f"{nerve},R,{kind},Nml") == ([f"right {study}: normal"], "")


@pytest.mark.parametrize(
    ("result", "segment", "expected"),
    [
        ("NR", "", ["absent"]),
        ("No response", "-", ["absent"]),
        ("mildly low", "", ["reduced"]),
        ("prolonged", "Guyon's canal", ["slowed at the wrist"]),
        ("prolonged latency", "elbow", ["slowed at the elbow"]),
        ("reduced velocity", "across the elbow", ["slowed at the elbow"]),
        ("conduction block at the elbow", "", ["blocked at the elbow"]),
        ("diffusely slowed", "", ["slowed throughout"]),
        ("reduced and slowed", "elbow", ["reduced", "slowed at the elbow"]),
        ("slowed with block", "cubital tunnel", ["slowed at the elbow", "blocked at the elbow"]),
        ("slowed", "wrist and elbow", ["slowed at the wrist", "slowed at the elbow"]),
        ("slowed at the wrist; block at the elbow", "", ["slowed at the wrist", "blocked at the elbow"]),
        ("normal amplitude; delayed", "wrist", ["slowed at the wrist"]),
    ],
)
def test_a_result_is_known_by_its_other_names_without_a_note(read, result, segment, expected):
    assert read(f"ulnar,left,motor,{result},{segment}") == ([f"left ulnar motor: {each}" for each in expected], "")


@pytest.mark.parametrize(
    ("row", "expected", "note"),
    [
        ("medial plantar,L,mixed,absent", "medial plantar sensory: absent", "was read as"),
        ("peroneal,L,sensory,absent", "superficial fibular sensory: absent", "was read as"),
        ("ulnar (FDI),L,,reduced", "ulnar motor: reduced", "as the usual ulnar motor study"),
        ("median,L,motor,slowed,forearm", "median motor: slowed throughout", "not as a place of entrapment"),
        ("median,L,motor,slowed,wrist-elbow", "median motor: slowed throughout", "not as a place of entrapment"),
        ("median,L,motor,prolonged distal latency", "median motor: slowed at the wrist", "read as the wrist"),
        ("median,L,motor,slowed,distal (wrist)", "median motor: slowed at the wrist", "read as the wrist"),
        ("median,L,SNAP,Prolonged peak latency", "median sensory: slowed at the wrist", "as slowed at the wrist"),
        ("sural,L,,delayed onset latency", "sural sensory: slowed at the ankle", "as slowed at the ankle"),
        ("tibial,L,motor,prolonged,distal", "tibial motor: slowed at the ankle", "read as the ankle"),
        ("ulnar,L,motor,reduced,elbow", "ulnar motor: reduced", "write block"),
        ("sural,L,,absent,calf", "sural sensory: absent", "'calf', in row 2, was not used"),
    ],
)
def test_what_is_only_near_its_meaning_or_is_not_used_gets_a_note(read, row, expected, note):
    results, notes = read(row)
    assert results == [f"left {expected}"]
    assert note in notes


def test_two_rows_of_one_study_are_both_kept(read):
    assert read("fibular,L,,reduced", "fibular,L,,slowed,fibular neck") == (
        ["left fibular motor: reduced", "left fibular motor: slowed at the fibular head"],
        "",
    )


@pytest.mark.parametrize("normal", ["wrist", "forearm", "below the elbow"])
def test_a_normal_segment_beside_another_that_is_slowed_is_no_contradiction(read, normal):
    results, notes = read(f"ulnar,L,motor,normal,{normal}", "ulnar,L,motor,slowed,elbow")
    assert results == ["left ulnar motor: slowed at the elbow"]
    assert "normal segment, in row 2" in notes


def test_a_result_that_is_given_twice_counts_once(read):
    results, notes = read("median (digit 2),L,,normal", "median (digit 3),L,,normal")
    assert results == ["left median sensory: normal"]
    assert "row 2 and row 3" in notes


@pytest.mark.parametrize(
    "row",
    [
        "tibial,L,F wave,prolonged",
        "H-reflex,L,,absent",
        "Blink reflex,,,normal",
        "facial RNS,L,motor,12%",
        "median,L,,not done",
    ],
)
def test_a_study_with_no_anatomy_or_no_result_is_left_out_with_a_note(read, row):
    results, notes = read("sural,L,,normal", row)
    assert results == ["left sural sensory: normal"]
    assert "in row 3" in notes


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        (["medain,L,motor,normal"], "Did you mean 'median'"),
        (["superficial peronael,L,,normal"], "Did you mean 'superficial fibular'"),
        (["median,L,,normal"], "Say which, under kind"),
        (["sural,L,motor,normal"], "no motor study of the sural"),
        (["superficial radial,L,motor,normal"], "both a sensory and a motor"),
        (["median/ulnar,L,motor,normal"], "more than one nerve"),
        (["sural,bilateral,,absent"], "both sides"),
        (["sural,R/L,,absent"], "both sides"),
        (["both sural,,,absent"], "both sides"),
        (["left sural,R,,absent"], "both sides"),
        (["sural,L,,absent", "tibial,,,normal"], "row 3: the tibial motor study has no side"),
        (["median,L,motor,slowed"], r"needs a segment \(wrist, elbow, throughout\)"),
        (["MABC,L,,prolonged peak latency"], "needs a segment"),
        (["peroneal (TA),L,,absent", "peroneal (TA),L,,block,fibular head"], "cannot be both absent and blocked"),
        (["median,L,motor,slowed,ankle"], "does not cross the ankle"),
        (["ulnar,L,motor,slowed,below the elbow"], "the segment is 'below the elbow'"),
        (["ulnar,L,motor,slowed,wrist/elbow/axilla"], "the segment is"),
        (["ulnar,L,motor,slowed at the wrist,elbow"], "different segments"),
        (["ulnar,L,motor,prolonged distal latency,elbow"], "different segments"),
        (["ulnar,L,motor,slowed at the wrist,wrist and elbow"], "different segments"),
        (["sural,L,,normal", "sural,L,,reduced"], "row 2 and row 3: .* cannot be both normal and reduced"),
        (["ulnar,L,motor,normal,elbow", "ulnar,L,motor,slowed,elbow"], "cannot be both"),
        (["ulnar,L,motor,normal,wrist", "ulnar,L,motor,absent,elbow"], "cannot be both"),
        (["median,L,motor,slowed,wrist", "median,L,motor,slowed,forearm"], "may be what slows 'forearm' too"),
        *(
            ([f"sural,L,,{word}"], "Write one of")
            for word in ("abnormal", "borderline", "not reduced", "reduced?", "12")
        ),
    ],
)
def test_what_could_give_a_wrong_finding_is_refused(read, rows, problem):
    with pytest.raises(InputError, match=problem):
        read(*rows)


@pytest.mark.parametrize("heading", ["patient", "who"])
def test_several_patients_are_refused(read, heading):
    with pytest.raises(InputError, match="'P1' and 'P2'"):
        read("P1,sural,NR", "P1,tibial,low", "P2,saphenous,NR", headings=f"{heading},nerve,result")


@pytest.mark.parametrize(("headings", "row"), [("nerve,Lat (ms),Amp", "sural,3,2"), ("nerve,result,Amp", "sural,,2")])
def test_numbers_with_no_verdict_are_refused_and_not_judged(read, headings, row):
    with pytest.raises(InputError, match="never judges the numbers"):
        read(row, headings=headings)


@pytest.mark.parametrize(
    ("heading", "sensory", "motor"),
    [
        ("amplitude", "12", "4.5"),
        ("Amp (µV/mV)", "12", "4.5"),
        ("Amp (µV)", "12", "4500"),
        ("amplitude_mv", "0.012", "4.5"),
        ("amplitude", "0.012 mV", "4500uV"),
        ("amplitude_uv,amplitude_mv", "12,", ",4.5"),
        ("amplitude,unit", "12,uV", "4500,µV"),
    ],
)
def test_an_amplitude_is_in_microvolts_if_sensory_and_in_millivolts_if_motor(file, heading, sensory, motor):
    results, _ = read_conduction(file(f"sural,N,{sensory}", f"tibial,N,{motor}", headings=f"nerve,result,{heading}"))
    assert [each.amplitude for each in results] == [12, 4.5]


def test_a_motor_amplitude_that_looks_like_millivolts_under_a_heading_of_microvolts_is_not_used(file):
    (result,), (note,) = read_conduction(file("tibial,N,6.5", headings="nerve,result,Amp (µV)"))
    assert (result.amplitude, "may be in mV" in note) == (None, True)


def test_the_numbers_are_kept_and_no_response_is_no_number(file):
    path = file("sural,absent,NR,NR", "tibial,normal,4.1 ms,48", headings="Nerve,Result,Distal latency (ms),CV (m/s)")
    assert [(each.latency_ms, each.velocity_m_s) for each in read_conduction(path).results] == [(None, None), (4.1, 48)]


@pytest.mark.parametrize(("latency", "problem"), [("-3", "from 0 to"), ("long", "not a number"), ("3 mV", "not ms")])
def test_a_number_that_cannot_be_right_is_refused(read, latency, problem):
    with pytest.raises(InputError, match=problem):
        read(f"sural,normal,{latency}", headings="nerve,result,latency")


def test_a_table_may_have_a_column_for_each_kind_or_each_side(read):
    assert read("R median,absent,low", "R sural,N,-", headings="Nerve,SNAP,CMAP") == (
        ["right median sensory: absent", "right median motor: reduced", "right sural sensory: normal"],
        "",
    )
    assert read("Ulnar SNAP,NR,normal", headings="Study,Left,Right") == (
        ["left ulnar sensory: absent", "right ulnar sensory: normal"],
        "",
    )


def test_a_column_with_a_vaguer_heading_is_the_result_if_its_cells_are_results(read):
    assert read("tibial,slowed at the ankle", headings="nerve,interpretation") == (
        ["tibial motor: slowed at the ankle"],
        "",
    )


def test_each_kind_of_table_is_recognised_in_the_place_of_the_other(file):
    with pytest.raises(InputError, match="is a table of grades, and not of nerve conduction"):
        read_conduction(file("triceps,L,radial,2+,large", headings="muscle,side,nerve,fibs,amplitude"))
    with pytest.raises(InputError, match="Give it with --conduction"):
        read_table(file("sural,L,sensory,absent"))


def test_one_workbook_may_hold_both_tables(tmp_path):
    book = openpyxl.Workbook()
    for title, lines in {
        "EMG": ["muscle,side,nerve,fibs", "triceps,L,radial,2+"],
        "NCS": [HEADINGS, "sural,L,,NR"],
    }.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line.split(","))
    book.save(path := tmp_path / "both.xlsx")
    assert [each.title for each in read_table(path).muscles] == ["left triceps"]
    assert read_conduction(path).results == [ConductionResult("sural", "left", "sensory", "absent")]


@pytest.mark.parametrize("separator", [",", ";", "\t", " | ", "   "])
@pytest.mark.parametrize("nerve", ["sural", "superficial peroneal"])
@pytest.mark.parametrize("latency", ["Peak Lat", "Peak Lat (ms)"])
def test_a_heading_of_several_known_words_is_not_cut_at_its_spaces(file, separator, nerve, latency):
    headings = separator.join(["Nerve", "Side", latency, "Interpretation"])
    (result,), notes = read_conduction(file(separator.join([nerve, "Rt", "4.8", "low"]), headings=headings))
    assert (result.side, result.latency_ms, result.result, notes) == ("right", 4.8, "reduced", [])


@pytest.mark.parametrize("numbers", ["3.5,,", ",12,", ",,40"])
def test_an_absent_response_can_have_no_number_above_zero(read, numbers):
    headings = "nerve,result,latency,amplitude,velocity"
    assert read("sural,absent,0,0,0", headings=headings) == (["sural sensory: absent"], "")
    with pytest.raises(InputError, match="row 2: the sural sensory study is absent, so it cannot have a latency"):
        read(f"sural,absent,{numbers}", headings=headings)


@pytest.mark.parametrize(
    ("at_the_foot", "at_the_leg", "expected"),
    [
        ("absent", "conduction block at fibular head", ["reduced", "blocked at the fibular head"]),
        ("absent", "normal", ["reduced"]),
        ("absent", "low", ["reduced"]),
        ("normal", "slowed at fibular head", ["slowed at the fibular head"]),
    ],
)
def test_results_from_two_recording_sites_are_joined_with_a_note(read, at_the_foot, at_the_leg, expected):
    results, notes = read(f"peroneal (EDB),L,,{at_the_foot}", f"peroneal (TA),L,,{at_the_leg}")
    assert results == [f"left fibular motor: {each}" for each in expected]
    assert f"is {at_the_foot} in row 2, and not at its other recording site" in notes

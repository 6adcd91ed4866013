"""An examiner's table, as people type it and clinical machines print it."""

import pytest

from needlemg import InputError
from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.grades import COLUMNS
from needlemg.examination.typed_kinds import GRADES
from needlemg.examination.typed_table import read_table
from needlemg.lesion.evidence import sampled


def interpretation(muscle):
    return sampled([muscle])[0].interpretation


@pytest.fixture
def read(tmp_path):
    def read(*lines):
        (tmp_path / "table.csv").write_text("\n".join(lines), "utf-8")
        muscles, notes, *_ = read_table(tmp_path / "table.csv")
        return muscles, " ".join(notes)

    return read


def test_every_heading_grade_and_symbol_of_the_screen_is_read(read):
    for column in COLUMNS:
        assert GRADES.columns[column.key].words.values == tuple(column.grades)
        for heading, (grade, symbol) in zip(
            [column.key, column.heading, column.short] * 2, column.grades.items(), strict=False
        ):
            muscles, _ = read(f"muscle,{heading}", f"triceps,{grade}", f"deltoid,{symbol}")
            assert [each.grades for each in muscles] == [{column.key: grade}] * 2


def test_a_machines_table_with_its_own_headings_and_words(read):
    (abnormal, normal), _ = read(
        "Side,Muscle,Nerve,Root,Ins Act,Fibs,Psw,CRD,Amp,Dur,Poly,Recrt,Int Pat",
        "Rt,PronatorTeres,Median,C6-7,Incr,2 +,1+,1+,large,long,2+,decreased,50%",
        "Lt,AntTibialis,Dp Br Fibular,L4-5,Nml,nil,Nml,0,Nml,Nml,0,full,Nml",
    )
    assert (abnormal.title, normal.title, interpretation(normal)) == (
        "right pronator teres",
        "left tibialis anterior",
        "normal",
    )
    assert abnormal.grades == {
        "insertional": "increased",
        "fibrillations": "2+",
        "sharp_waves": "1+",
        "amplitude": "increased",
        "duration": "increased",
        "polyphasia": "much increased",
        "recruitment": "reduced",
        "pattern": "reduced",
        "other_discharges": "complex repetitive",
    }


@pytest.mark.parametrize("corner", [("Muscle", ""), ("", "Muscle"), ("Muscle", "Muscle")])
def test_headings_on_two_rows(read, corner):
    (muscle,), notes = read(
        f"{corner[0]},Spontaneous,,,MUAP,,Recruitment", f"{corner[1]},Fib,PSW,H.F.,Amp,Dur.,Pattern",
        "R. Deltoid,2+,None,None,N,1+,Reduced",
    )  # fmt: skip
    assert (muscle.title, muscle.grades["recruitment"], muscle.grades["duration"]) == (
        "right Deltoid",
        "reduced",
        "increased",
    )
    assert "pattern" not in muscle.grades
    assert "Spontaneous" not in notes


def test_two_grades_in_one_column(read):
    muscles, _ = read("muscle,Fibs/PSWs", "triceps,1+/2+", "deltoid,3+", "biceps,n/a")
    assert [list(each.grades.values()) for each in muscles] == [["1+", "2+"], ["3+", "3+"], []]
    assert list(read("muscle,Fibs/PSWs", "triceps,2/10")[0][0].grades.values()) == ["1+", "1+"]
    with pytest.raises(InputError, match="'0/4'"):
        read("muscle,Fibs/PSWs", "triceps,0/4")


@pytest.mark.parametrize(
    ("typed", "side", "muscle"),
    [
        ("triceps R", "right", "triceps brachii"),
        ("triceps_L", "left", "triceps brachii"),
        ("Lt. deltoid", "left", "deltoid"),
        ("deltoid (Rt)", "right", "deltoid"),
        ("biceps femoris (left, short head)", "left", "biceps femoris, short head"),
        ("L L5 paraspinal", "left", "L5 paraspinal"),
        ("L paraspinal", "", "lumbar paraspinal"),
        ("Gastroc (Med)", "", "gastrocnemius"),
        ("low cervical paraspinals", "", "cervical paraspinal"),
        ("Lumbo Parasp Mid", "", "lumbar paraspinal"),
        ("1stDorInt", "", "first dorsal interosseous"),
        ("R First D Inteross", "right", "first dorsal interosseous"),
        ("ABD Dig Min", "", "abductor digiti minimi"),
        ("BrachioRad", "", "brachioradialis"),
        ("BicepsFemS", "", "biceps femoris, short head"),
        ("Ext Dig Long", "", "extensor digitorum longus"),
        ("Peron Long", "", "fibularis longus"),
        ("ADM (lateral plantar)", "", "abductor digiti minimi pedis"),
        ("FDI (S1)", "", "first dorsal interosseous pedis"),
        ("ADQ (lower limb)", "", "abductor digiti minimi pedis"),
        ("ADM (RLE)", "right", "abductor digiti minimi pedis"),
        ("LUE biceps", "left", "biceps brachii"),
        ("BFSH", "", "biceps femoris, short head"),
        ("T10 PSP", "", "thoracic paraspinal"),
        ("ADM (ulnar)", "", "abductor digiti minimi"),
    ],
)
def test_a_name_gives_its_side_and_its_muscle(read, typed, side, muscle):
    (found,), _ = read("muscle;fibs", f"{typed};2+")
    assert (found.side, identify(found.name).name) == (side, muscle)


@pytest.mark.parametrize(
    "typed", ["Abd Poll", "Flex Dig", "brachi", "Tib", "APB (tibial)", "Flex Dig Brev", "R/L deltoid"]
)
def test_a_name_that_is_not_one_muscle_is_refused(read, typed):
    with pytest.raises(InputError, match="row 2"):
        read("muscle,fibs", f"{typed},2+")


def test_the_nerve_tells_which_muscle_a_name_means(read):
    muscles, notes = read("muscle,nerve,fibs", "ADM,Lateral plantar,2+", "FDP,ulnar,0", "FDI,ulnar,0")
    names = ["abductor digiti minimi pedis", "flexor digitorum profundus, ulnar half", "first dorsal interosseous"]
    assert [identify(each.name).name for each in muscles] == names
    assert "'ADM' as the abductor digiti minimi pedis" in notes
    with pytest.raises(InputError, match="biceps brachii, which 'sciatic' does not supply"):
        read("muscle,nerve,fibs", "biceps,sciatic,2+")
    assert "ADM was taken for the hand's" in read("muscle,fibs", "ADM,2+", "TA,0")[1]


@pytest.mark.parametrize(
    ("other", "grades", "words"), [("+", {"fibrillations": "0"}, "absent"), ("0", {}, "not graded")]
)
def test_a_dash_is_absent_unless_the_table_has_another_word_for_that(read, other, grades, words):
    muscles, notes = read("muscle,fibs", "triceps,++", f"biceps,{other}", "deltoid,-")
    assert muscles[2].grades == grades
    assert f"a dash was read as {words}" in notes


@pytest.mark.parametrize("lines", [("muscle,fibs", "FDI,2+", "APB,–"), ("muscle,fibs,dur", "FDI,++,long", "APB,-,-")])
def test_a_muscle_that_is_struck_through_is_not_normal(read, lines):
    assert interpretation(read(*lines)[0][1]) is None


@pytest.mark.parametrize("title", [["# Patient B"], ["# Left arm"], ["# Mrs Smith, second", "muscle,fibs"]])
def test_a_second_table_under_a_comment_is_not_pooled(read, title):
    with pytest.raises(InputError, match=r"row 3: .* seems to begin another table"):
        read("muscle,fibs", "triceps,2+", *title, "TA,2+")


def test_a_comment_may_take_two_lines(read):
    assert len(read("muscle,fibs,comment", 'triceps,2+,"Painful.', 'Tense, cold, tired"', "TA,0,")[0]) == 2


def test_a_dash_among_sizes_is_never_guessed(read):
    with pytest.raises(InputError, match="may be normal or decreased"):
        read("muscle,amp", "triceps,++", "deltoid,-")


def test_a_trace_is_neither_normal_nor_clearly_abnormal(read):
    (muscle,), notes = read("muscle,fibs", "triceps,trace")
    assert (interpretation(muscle), "'trace'" in notes) == ("doubtful", True)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Zaps", ("2+", "0", "0", "0")),
        ("Zaps", ("2", "0", "0", "1")),
        ("", ("2+", "", "", "")),
        ("Spontaneous activity", ("fibs and waves", "", "", "")),
        ("Seite", ("R", "R", "L", "R")),
        ("patient", ("P1", "P2", "P3", "P4")),
        ("ID", ("17", "17", "18", "18")),
        ("who", ("Ann", "Ann", "Bo", "Bo")),
        ("who", ("Ann", "", "Bo", "")),
        ("who", ("Ann", "Bo", "Ann", "Bo")),
        ("No", ("11", "11", "12", "12")),
        ("limb", ("left arm", "left arm", "right arm", "right leg")),
        ("visit", ("1", "1", "2", "2")),
    ],
)
def test_a_column_that_could_change_the_answer_is_an_error(read, heading, cells):
    rows = [f"{name},{cell},N" for name, cell in zip(("triceps", "deltoid", "biceps", "TA"), cells, strict=True)]
    with pytest.raises(InputError, match=f"row 1: the column '?{heading or 'number 2'}"):
        read(f"muscle,{heading},recruitment", *rows)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("SNAP", ("absent", "")),
        ("patient", ("P1", "P1")),
        ("ID", ("1", "2")),
        ("limb", ("arm", "leg")),
        ("date", ("2026-01-05 10:02", "2026-01-05 10:20")),
        ("depth", ("12 mm", "20 mm")),
    ],
)
def test_a_column_that_could_not_is_a_note(read, heading, cells):
    muscles, notes = read(f"muscle,{heading},fibs", f"triceps,{cells[0]},2+", f"deltoid,{cells[1]},0")
    assert [each.grades for each in muscles] == [{"fibrillations": "2+"}, {"fibrillations": "0"}]
    assert f"The column '{heading}' was not used" in notes


def test_the_table_that_diagnose_writes_for_an_unnamed_muscle(run, record_path, tmp_path):
    assert run("diagnose", record_path, "--csv", tmp_path / "table.csv").status == 0
    assert [each.name for each in read_table(tmp_path / "table.csv").muscles] == ["unnamed muscle"]
    assert read_table(tmp_path / "table.csv").notes == []
    assert run("localize", tmp_path / "table.csv", "--json").json["lesions"] == []


def typed(tmp_path, *lines, **options):
    (tmp_path / "table.csv").write_text("\n".join(lines), "utf-8")
    return read_table(tmp_path / "table.csv", **options)


def test_the_age_and_the_weeks_are_read_from_any_row(tmp_path):
    table = typed(tmp_path, "muscle,fibs,Age (years),weeks", "triceps,0,67 y,", "deltoid,0,,2.5")
    assert (table.age, table.weeks, table.notes) == (67, 2.5, [])


@pytest.mark.parametrize("age", ["60s", "8 months", "1961"])
def test_an_age_that_is_no_plain_number_of_years_is_only_a_note(tmp_path, age):
    table = typed(tmp_path, "muscle,fibs,age", f"triceps,0,{age}")
    assert (table.age, table.notes) == (None, ["The column 'age' was not used: it is no plain number of years."])


@pytest.mark.parametrize(
    ("heading", "first", "second", "problem"),
    [("age", 30, 70, "one subject"), ("weeks", 2, 9, "one examination"), ("weeks", "a few", "", "not a number")],
)
def test_an_age_or_weeks_that_could_mislead_is_refused(tmp_path, heading, first, second, problem):
    with pytest.raises(InputError, match=problem):
        typed(tmp_path, f"muscle,fibs,{heading}", f"triceps,0,{first}", f"deltoid,0,{second}")


@pytest.mark.parametrize("headings", ["muscle,side,fibs,psw,age", "muscle,side"])
def test_headings_alone_are_a_table_only_beside_nerve_conduction(tmp_path, headings):
    assert typed(tmp_path, headings, beside_conduction=True) == ([], [], None, None)
    with pytest.raises(InputError, match="nothing under the headings"):
        typed(tmp_path, headings)


def test_a_column_of_sensory_responses_points_to_the_conduction_table(tmp_path):
    assert "with --conduction" in typed(tmp_path, "muscle,fibs,SNAP", "triceps,0,absent").notes[0]


def test_initials_that_two_muscles_share_get_both_as_suggestions(read):
    with pytest.raises(InputError, match=r"Did you mean 'pronator teres' or .*'tibialis posterior'"):
        read("muscle,fibs", "PT,2+")


def test_tabs_part_a_table_whose_unknown_heading_has_known_words(read):
    muscles, _ = read("muscle\tfibs\tneedle size and duration", "deltoid\t2+\t")
    assert [each.grades for each in muscles] == [{"fibrillations": "2+"}]

"""The one reader of typed tables accounts for everything, in each of the five kinds."""

import csv
import dataclasses
import functools
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from needlemg import InputError
from needlemg.diagnosis.reference import file as normal_values
from needlemg.diagnosis.reference.anatomy import identify
from needlemg.diagnosis.training import table as subjects
from needlemg.examination import typed_kinds, typed_table
from needlemg.examination.typed_conduction import read_conduction
from needlemg.formats import firings
from needlemg.formats.tables.vocabulary import word_key
from needlemg.measurement.features import FEATURES


def of_firings(path):
    found = firings.read(path, rate_hz=10_000)
    return {unit: own.round(6).tolist() for unit, own in found.items()}, found.notes


def of_grades(path):
    muscles, notes, *_ = typed_table.read_table(path)
    return [(identify(each.name).name, each.side, each.grades) for each in muscles], notes


def of_subjects(path):
    rows, notes = subjects.read_table(path)
    return [dataclasses.replace(row, where="", subject=row.subject.lower()) for row in rows], notes


TIMES = [[f"{0.113 * row + 0.017 * unit + 0.00011:.5f}" for unit in range(3)] for row in range(12)]
KINDS = {
    "firings by row": (of_firings, [["unit", "time_ms"], *([str(n % 2 + 1), f"{7.5 + 51 * n}"] for n in range(24))]),
    "firings by column": (of_firings, [["MU 1", "MU 2", "MU 3"], *TIMES]),
    "grades": (
        of_grades,
        [
            ["muscle", "side", "fibrillations", "duration", "recruitment"],
            ["triceps", "right", "2+", "increased", "reduced"],
            ["flexor carpi radialis", "right", "1+", "normal", "normal"],
            ["deltoid", "left", "0", "normal", "early"],
        ],
    ),
    "conduction": (
        read_conduction,
        [
            ["nerve", "side", "kind", "result", "segment", "amplitude"],
            ["median", "right", "sensory", "slowed", "wrist", "11.5"],
            ["fibular", "left", "motor", "block", "fibular head", "3.2"],
            ["ulnar", "right", "motor", "slowed", "elbow", "6"],
        ],
    ),
    "normal values": (
        normal_values.load,
        [
            ["muscle", "measure", "mean", "sd", "subjects", "youngest", "oldest"],
            ["masseter", "duration_ms", "6.5", "0.8", "12", "20", "60"],
            ["soleus", "amplitude_uv", "420", "80", "9", "25", "70"],
        ],
    ),
    "subjects": (
        of_subjects,
        [
            ["subject", "label", "muscle", "side", "age", "path"],
            ["s1", "normal", "deltoid", "left", "31", "one"],
            ["s2", "myopathic", "deltoid", "right", "58", "two"],
        ],
    ),
}
NAMES = ("subject", "path")  # another spelling of these is another thing
MUSCLES_OF_ANY_NAME = ("normal values", "subjects")
each_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    for name in ("one", "two"):
        (folder / name).mkdir()
    return folder


def as_text(rows, **dialect):
    csv.writer(text := io.StringIO(), lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue()


def outcome(folder, kind, content, name="table.csv"):
    """The result, or None for a refusal; and all that was said."""
    (path := folder / name).write_text(content if isinstance(content, str) else as_text(content), "utf-8")
    try:
        result, notes = KINDS[kind][0](path)
    except InputError as error:
        return None, str(error)
    return result, " ".join(notes)


@functools.cache
def plain(folder, kind):
    result, said = outcome(folder, kind, KINDS[kind][1])
    assert result
    assert not said
    return result


WORDS = st.text("abcdefghijklmnopqrstuvwxyzéµ", min_size=2, max_size=9)
OTHER_HEADINGS = st.sampled_from(["comment", "Limb", "nr", "X", "sex", "Patient name", "trial", "force", "source"])
RESPELLINGS = st.sampled_from(
    [
        *(str.upper, str.title, " {} ".format, "\u00a0{}\t".format, "{}.".format, "{}?".format, "({})".format),
        *(
            "{} x".format,
            "~{}".format,
            "{}s".format,
            lambda text: text.replace("_", " "),
            lambda text: text.replace(" ", ""),
        ),
        lambda text: text[0] + text if text[0].isalpha() else "0" + text,
        lambda text: text[0] + text[2] + text[1] + text[3:] if text[:3].isalpha() and text[2:] else text,
    ]
)


@each_kind
@given(data=st.data())
def test_a_renamed_heading_gives_the_same_result_or_is_named(folder, kind, data):
    (*headings,), *rows = KINDS[kind][1]
    at = data.draw(st.integers(0, len(headings) - 1))
    headings[at] = data.draw(WORDS | RESPELLINGS.map(lambda respell: respell(headings[at])))
    result, said = outcome(folder, kind, [headings, *rows])
    assert result == plain(folder, kind) or headings[at].strip() in said


@each_kind
@given(data=st.data())
def test_an_added_column_is_named_and_changes_no_result(folder, kind, data):
    rows = KINDS[kind][1]
    at, heading = data.draw(st.integers(0, len(rows[0]))), data.draw(WORDS.map("q{}".format) | OTHER_HEADINGS)
    values = st.sampled_from(["", "2+", "left", "P1", "P2", "0.25", "7", "NA", "painful, but done", "normal"])
    cells = [heading, *data.draw(st.lists(values, min_size=len(rows) - 1, max_size=len(rows) - 1))]
    result, said = outcome(folder, kind, [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=True)])
    assert heading in said or not any(cells[1:])
    assert result in (None, plain(folder, kind))


@each_kind
@given(data=st.data())
def test_a_respelt_or_padded_value_gives_the_same_result_or_is_named(folder, kind, data):
    rows = [list(row) for row in KINDS[kind][1]]
    free = (*NAMES, *(("muscle", "side") if kind in MUSCLES_OF_ANY_NAME else ()))
    row, at = data.draw(st.integers(1, len(rows) - 1)), data.draw(st.integers(0, len(rows[0]) - 1))
    rows[row][at] = (" {} ".format if rows[0][at] in free else data.draw(RESPELLINGS))(rows[row][at])
    result, said = outcome(folder, kind, rows)
    assert result == plain(folder, kind) or rows[row][at].strip() in said


def with_row_numbers(rows, heading):
    return [[*heading, *rows[0]], *([str(number), *row] for number, row in enumerate(rows[1:], 1))]


@each_kind
@pytest.mark.parametrize(
    ("saved", "words"),
    [
        (lambda rows: "sep=;\n" + as_text(rows, delimiter=";").replace(".", ","), ""),
        (lambda rows: as_text(rows, delimiter="\t").replace("\n", "\t\t\r\n") + "\t\t\r\n" * 3, ""),
        (lambda rows: as_text(with_row_numbers(rows, [""]), quoting=csv.QUOTE_ALL), "number 1 (with no heading)"),
        (lambda rows: as_text(with_row_numbers(rows, []), delimiter=" ", quoting=csv.QUOTE_ALL), "number 1"),
        (lambda rows: "".join("".join(cell.ljust(24) for cell in row) + "\n" for row in rows), ""),
        (lambda rows: "".join(f"| {' | '.join(row)} |\n" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]), ""),
        (lambda rows: "Our laboratory\n\n" + as_text(rows), "row 1, was not used: 'Our laboratory'"),
        (lambda rows: "# " + as_text(rows), ""),
        (lambda rows: as_text([*rows[:2], ["# redo this"], *rows[2:]]), "row 3, was not used: '# redo this'"),
        (lambda rows: as_text([*rows[:2], rows[0], *rows[2:]]), "repeated in row 3"),
        (lambda rows: as_text([*rows, [], ["Printed on Monday"]]), "'Printed on Monday'"),
    ],
    ids=[
        "Excel",
        "tabs",
        "write.csv",
        "write.table",
        "aligned",
        "Markdown",
        "title",
        "savetxt",
        "comment",
        "page",
        "footer",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(folder, kind, saved, words):
    result, said = outcome(folder, kind, saved(KINDS[kind][1]))
    assert result == plain(folder, kind), said
    assert words in said if words else not said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('muscle,fibs,comment\ntriceps,2+,"painful\ndeltoid,2+,\nbiceps,0,\n', "row 2: a quotation mark"),
        ("muscle  side  fibs  psw\ntriceps  right  2+\n", "row 2: a cell is missing"),
        ("triceps,right,2+\nmuscle,side,fibs\ndeltoid,right,0\n", "row 1: 'triceps right 2+' may be a row"),
        ("muscle,fibs\ntriceps,2+\nSecond patient\ndeltoid,0\n", "row 3: no muscle is called 'Second patient'"),
        ("muscle,fibs\ntriceps,2+,3+\n", "row 2: there are more cells"),
        ("muscle,fibs\n", "nothing under the headings"),
        ("Muskel,Fibs\ntriceps,2+\n", "It begins with 'Muskel' and 'Fibs'"),
    ],
)
def test_a_row_that_could_be_lost_is_an_error(folder, text, words):
    result, said = outcome(folder, "grades", text)
    assert result is None
    assert words in said


@pytest.mark.parametrize(
    ("kind", "text", "problems"),
    [
        (
            "grades",
            "muscle,fibs,zaps\ntricpes,2+,1+\ndeltoid,lots,0\nbiceps,lots,0\n",
            ["'zaps'", "'tricpes'", "row 3 and row 4"],
        ),
        ("normal values", "muscle,measure,mean,sd,age\nsoleus,length,x,1,40\n", ["'age'", "'length'", "'x'"]),
        (
            "subjects",
            "subject,label,path,age\na,ill,one,40\nb,normal,two,old\nc,normal,gone,3\n",
            ["'ill'", "'old'", "'gone'"],
        ),
        ("firings by row", "unit,time_s,trial\n1,soon,1\n1.5,0.2,2\n", ["'trial'", "'soon'", "'1.5'"]),
    ],
)
def test_all_the_problems_of_a_file_are_reported_at_once(folder, kind, text, problems):
    lines = outcome(folder, kind, text)[1].splitlines()
    assert len(lines) == len(problems)
    assert all(words in line for words, line in zip(problems, lines, strict=True))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([float(cell) if cell.replace(".", "").isdecimal() else cell for cell in row])
    book.save(path)
    return path


@each_kind
def test_an_excel_workbook_is_read_and_its_other_sheets_are_named(folder, kind):
    read, rows = KINDS[kind]
    result, notes = read(workbook(folder / "book.xlsx", About=[["Made by us"]], Data=rows))
    assert (result, list(notes)) == (plain(folder, kind), ["Only the sheet 'Data' was read, and not 'About'."])
    with pytest.raises(InputError, match="each of the sheets 'One' and 'Two'"):
        read(workbook(folder / "book.xlsx", One=rows, Two=rows))


def test_a_formula_with_no_saved_result_is_not_an_empty_cell(folder):
    with pytest.raises(InputError, match="row 3: time_s is '=B2"):
        of_firings(workbook(folder / "book.xlsx", Data=[["unit", "time_s"], ["1", "0.5"], ["1", "=B2+0.1"]]))


def test_limits_are_checked_before_the_rows_are_parsed(folder, monkeypatch):
    monkeypatch.setattr(csv, "reader", None)
    assert "limit of 10,000 rows" in outcome(folder, "grades", "muscle,fibs\n" + "TA,0\n" * 11_000)[1]
    with zipfile.ZipFile(folder / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * (5 << 20))
    with pytest.raises(InputError, match="unpacks to over the limit"):
        of_grades(folder / "large.xlsx")


def test_a_table_of_firings_may_be_as_large_as_the_manual_says(folder):
    rows = "".join(f"{number / 10},{'x' * 90_000}\n" for number in range(200))  # 17 MiB
    assert len(outcome(folder, "firings by row", f"time_s,amplitude\n{rows}")[0][1]) == 200


@pytest.mark.parametrize(
    "vocabulary",
    [
        typed_kinds.GRADES,
        typed_kinds.CONDUCTION,
        normal_values.VOCABULARY,
        subjects.VOCABULARY,
        firings.table.VOCABULARY,
    ],
    ids=lambda each: each.title,
)
def test_no_spelling_in_a_vocabulary_is_shadowed_by_another(vocabulary):
    for column in vocabulary.columns.values():
        for heading in (each for each in (*column.headings, *column.weak_headings) if each and "*" not in each):
            if vocabulary is typed_kinds.CONDUCTION and (column.key, heading) == ("date", "study"):
                continue  # the column is borrowed, and here a study is a nerve's
            meanings = vocabulary.meanings(f"{heading} 7" if column.numbered else heading, [column.written_beside])
            assert [each.column.key for each in meanings] == [column.key], heading
        if words := column.words:
            assert not (words.exact.keys() & words.nearest.keys()) | (words.exact.keys() & vocabulary.missing - {""})
            assert all(words.exact[word_key(value)] == value for value in words.values)


def test_subjects_and_normal_values_under_other_headings(folder):
    text = "Participant ID,Diagnosis,Muscle,Side,Age (years),Folder,Sex\ns1,Control,Deltoid,L,31,one,f\n"
    result, said = outcome(folder, "subjects", text + "s2,myopathy,Deltoid,R,58,two,m\n")
    assert (result, said) == (plain(folder, "subjects"), "The column 'Sex' was not used.")
    text = "Muscle,Parameter,Mean,Std Dev,N,Age from,Age to\nMasseter,Duration (ms),6.5,0.8,12,20,60\n"
    assert outcome(folder, "normal values", text + "Soleus,amplitude,420,80,9,25,70") == (
        plain(folder, "normal values"),
        "",
    )
    assert "'mV'" in outcome(folder, "normal values", "muscle,measure,mean,sd,unit\nsoleus,amplitude,42,8,mV")[1]
    assert (
        "Did you mean biceps brachii" in outcome(folder, "normal values", "muscle,measure,mean,sd\nbiecps,turns,3,1")[1]
    )
    assert subjects.FEATURES == FEATURES


def test_a_column_that_only_repeats_a_used_one_is_no_error(folder):
    result, said = outcome(folder, "subjects", "subject,label,path,age,age_at_onset,include\na,normal,one,89+,50,yes\n")
    assert (result[0].age, "'age_at_onset'" in said, "'include'" in said) == (89, True, True)
    text = "muscle,measure,mean,sd,unit,age,youngest,oldest\nsoleus,duration,9,1,msec,20-40,20,40\n"
    assert outcome(folder, "normal values", text)[0][0].ages == (20, 40)


def test_a_column_with_needlemgs_own_heading_outranks_one_with_a_looser_heading(folder):
    result, said = outcome(folder, "subjects", "id,subject,group,label,path\n7,a,normal,myopathic,one\n")
    assert (result[0].subject, result[0].label) == ("a", "myopathic")
    assert "'id' and 'group' were not used" in said


def test_the_notes_reach_the_user(run, record_path, tmp_path):
    (tmp_path / "ours.csv").write_text("muscle,measure,mean,sd,source\nsoleus,duration_ms,9,1,a book\n")
    warnings = run("diagnose", record_path, "--reference", tmp_path / "ours.csv", "--json").json["warnings"]
    assert "Normal values: The column 'source' was not used." in warnings
    rows = [["subject", "label", "clinic", *FEATURES]]
    rows += [[f"s{at}", ["normal", "myopathic"][at % 2], "A", *[str(1 + at % 2 + at / 10)] * 14] for at in range(6)]
    (tmp_path / "subjects.csv").write_text(as_text(rows))
    assert "'clinic'" in run("evaluate", tmp_path / "subjects.csv", "--only", "kmeans", "--seeds", 1).err


@each_kind
@pytest.mark.parametrize("separator", ["\t", "|", "   "])
def test_an_unused_heading_made_of_known_words_does_not_make_spaces_the_separator(folder, kind, separator):
    headings, *rows = KINDS[kind][1]
    lines = [[*headings, f"remark on {headings[0]} {headings[1]}"], *([*row, "fine"] for row in rows)]
    with_commas = outcome(folder, kind, lines)
    assert outcome(folder, kind, "\n".join(map(separator.join, lines))) == with_commas

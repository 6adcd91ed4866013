"""What the report and its table say, and how they print."""

import csv
import dataclasses
import io
import re

import pypdf
import pytest
from fontTools.ttLib import TTFont

from desk import Desk, model, pages
from needlemg.examination.examination import Examination
from needlemg.examination.muscle import EarlierResult, examine
from needlemg.formats.writing import write
from needlemg.report.pdf import fonts
from needlemg.report.rendering import rendered


def graded(name="deltoid", comment="", earlier=""):
    muscle = examine([], model(), name, "right", grades={"duration": "normal", "comment": comment})
    return dataclasses.replace(muscle, earlier=[EarlierResult("2026-01-01", ["N"] * 10, earlier, None)])


def as_pdf(examination):
    return rendered(examination, ".pdf")


def embedded(content):
    """The fonts of the first page, by name."""
    found = {}
    for font in pypdf.PdfReader(io.BytesIO(content)).pages[0]["/Resources"]["/Font"].values():
        descriptor = font.get_object()["/DescendantFonts"][0].get_object()["/FontDescriptor"]
        subset = TTFont(io.BytesIO(descriptor["/FontFile2"].get_data()))
        found[descriptor["/FontName"].rpartition("+")[2]] = subset
    return found


def outline(font, glyph):
    return tuple(font["glyf"][glyph].getCoordinates(font["glyf"])[0])


def test_arabic_is_joined_and_is_not_lost_in_italics():
    whole = TTFont(fonts.STYLES[""])
    subset = embedded(as_pdf(Examination([graded(earlier="ببب")], "S")))["DejaVuSansBook"]
    drawn = {outline(subset, glyph) for glyph in subset.getGlyphOrder()}
    # The letter beh at the end, the beginning and the middle of a word (Unicode's presentation forms)
    assert all(outline(whole, whole.getBestCmap()[form]) in drawn for form in (0xFE90, 0xFE91, 0xFE92))


def test_hebrew_runs_from_right_to_left():
    content = as_pdf(Examination([graded()], "S", conclusion="אבג"))
    (first,) = pypdf.PdfReader(io.BytesIO(content)).pages
    codes = {}
    for font in first["/Resources"]["/Font"].values():
        mapping = font.get_object()["/ToUnicode"].get_data().decode()
        codes |= {letter: int(code, 16) for code, letter in re.findall(r"<(\w{4})> <(05D[0-2])>", mapping)}
    shown = first.get_contents().get_data()
    places = [shown.rindex(codes[letter].to_bytes(2)) for letter in ("05D0", "05D1", "05D2")]
    assert places == sorted(places, reverse=True)  # a page is drawn from left to right


@pytest.mark.skipif(not fonts.system_font_for("李"), reason="this computer has no Chinese font")
def test_a_chinese_name_is_printed_in_a_font_of_the_system():
    assert "Subject: 李明" in pages(as_pdf(Examination([graded()], "李明")))[0]


def test_a_muscles_rows_stay_on_one_page_and_its_name_keeps_its_capitals():
    muscles = [
        graded(f"C7 paraspinal (EDB) {number}", f"Begins {number}. " + "Words. " * 45, f"Ends {number}.")
        for number in range(20)
    ]
    texts = pages(as_pdf(Examination(muscles, "S")))
    assert len(texts) > 1
    for number in range(20):
        (own,) = (text for text in texts if f"Begins {number}." in text)
        assert f"Right C7 paraspinal (EDB) {number} " in own
        assert f"Ends {number}." in own


def test_the_side_comes_from_the_header_or_the_flag(emg, run, tmp_path):
    write(tmp_path / "site.hea", dataclasses.replace(emg.recording, notes={"side": "Right", "age": "29"}))
    sides = [
        run("diagnose", tmp_path / "site.hea", *flag, "--json").json["summary"]["side"]
        for flag in ([], ["--side", "left"])
    ]
    assert sides == ["right", "left"]
    run("diagnose", tmp_path / "site.hea", "--csv", tmp_path / "table.csv")
    (row,) = csv.DictReader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines(True))
    assert (row["date"], row["age"], row["signed"]) == ("", "29", "no")


def test_a_study_prints_its_own_age_and_its_table_says_who_signed(emg, tmp_path):
    desk = Desk(tmp_path)
    desk.start("P")
    desk.take_in([dataclasses.replace(emg.recording, notes={"age": "29"})])
    desk.act("sign", examiner="=Examiner")
    first = pages(desk.get("/report.pdf").content)[0]
    assert ("Age:" in first, "The study gives no age" in first, "The model knows" in first) == (False, True, False)
    (row,) = csv.DictReader(io.StringIO(desk.get("/summary.csv").content.decode("utf-8-sig")))
    assert (row["age"], row["signed"], row["signed_by"], row["signed_on"][:2]) == ("", "yes", "'=Examiner", "20")

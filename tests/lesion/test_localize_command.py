"""`needlemg localize` on typed tables."""

import pytest

import needlemg
from needlemg.errors import InputError

TYPED = "muscle,side,fibrillations,duration\ntriceps,right,2+,increased\nFCR,R,+1,↑\nRight deltoid,,0,N\n"


def test_a_typed_table(run, tmp_path):
    (path := tmp_path / "t.csv").write_text(TYPED, "utf-8")
    found = run("localize", path, "--json").json
    assert {key: found["lesions"][0][key] for key in ("site", "side", "explains", "against")} == {
        "site": "C7 root",
        "side": "right",
        "explains": ["right triceps", "right FCR"],
        "against": [],
    }
    path.write_text(TYPED.replace("duration", "duration,remarks").replace("increased", "increased,painful"), "utf-8")
    notes = ["The column 'remarks' was not used: remarks are not read as grades.", *found["notes"]]
    assert run("localize", path, "--json").json == {**found, "notes": notes}
    assert (found["format"], "Next: right" in run("localize", path).out) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2+", "lots", ("row 2", "fibrillations", "'lots'")),
        ("triceps", "tricpes", ("row 2", "'tricpes'", "triceps brachii")),
        ("triceps", "vastus", ("vastus lateralis", "vastus medialis")),
        ("fibrillations", "fibrilations", ("'fibrilations'", "Did you mean fibrillations")),
        ("duration", "Fibs", ("twice",)),
        ("FCR,R", "FCR,both", ("row 3", "'both'")),
        ("FCR,R", "FCR,", ("row 3", "no side")),
        ("deltoid,,", "deltoid,left,", ("row 4", "both sides")),
        ("FCR", "triceps brachii", ("row 3", "twice")),
    ],
)
def test_a_bad_cell_is_named(run, tmp_path, old, new, words):
    (path := tmp_path / "t.csv").write_text(TYPED.replace(old, new), "utf-8")
    assert run("localize", path).failed(2, *words)


HAND = "muscle,side,fibrillations\nFDI,right,2+\nAPB,right,2+\nEIP,right,2+\ntriceps,right,0\nbiceps,right,0\n"
NERVES = "nerve,side,kind,result,segment\n"


@pytest.fixture
def localized(run, tmp_path):
    def localized(grades, results, *options):
        (tmp_path / "t.csv").write_text(grades, "utf-8")
        (tmp_path / "n.csv").write_text(NERVES + results, "utf-8")
        return run("localize", tmp_path / "t.csv", "--conduction", tmp_path / "n.csv", *options)

    return localized


@pytest.mark.parametrize(("result", "site"), [("normal", "C8 root"), ("absent", "lower trunk")])
def test_the_conduction_table_is_reasoned_from(localized, result, site):
    rows = f"ulnar,right,sensory,{result},\nmedial antebrachial cutaneous,right,sensory,{result},\n"
    assert localized(HAND, rows, "--json").json["lesions"][0]["site"] == site


def test_conduction_alone_places_a_lesion_beside_a_table_with_no_rows(localized):
    found = localized("muscle,side,fibrillations\n", "median,left,sensory,slowed,wrist\n", "--json").json
    assert (found["lesions"][0]["site"], found["lesions"][0]["side"]) == ("median nerve, at the wrist", "left")
    assert "No muscle was sampled" in " ".join(found["notes"])


def test_the_terminal_gives_the_advice_that_tells_most_first(localized):
    found = localized(HAND, "", "--json").json
    assert found["next_studies"][0]["order"] == 1
    first = next(line for line in localized(HAND, "").out.splitlines() if line.startswith("Next: "))
    assert first.startswith(f"Next: right {found['next_studies'][0]['nerve']} sensory conduction. If reduced")


def test_weeks_on_the_command_line_replace_the_tables_and_say_so(localized):
    grades = "muscle,side,fibrillations,weeks\nFDI,right,0,20\nAPB,right,0,20\n"
    notes = " ".join(localized(grades, "", "--weeks", "2", "--json").json["notes"])
    assert "in place of the 20" in notes
    assert "weak evidence" in notes
    assert "weak evidence" not in localized(grades, "").out


@pytest.mark.parametrize("weeks", ["-1", "nan", "1e9"])
def test_impossible_weeks_are_refused(localized, weeks):
    assert localized(HAND, "", "--weeks", weeks).failed(2, "weeks", "from 0")


def test_muscles_with_no_side_are_refused_beside_nerves_of_both_sides(localized):
    rows = "ulnar,right,sensory,normal,\nulnar,left,sensory,absent,\n"
    assert localized("muscle,fibrillations\nFDI,2+\n", rows).failed(2, "muscles have no side")


def test_python_takes_the_same_arguments(localized, tmp_path):
    printed = localized(HAND, "ulnar,right,sensory,normal,\n", "--weeks", "2", "--json").json
    assert needlemg.localize(tmp_path / "t.csv", conduction=tmp_path / "n.csv", weeks=2).to_json() == printed
    with pytest.raises(InputError, match="not 'two'"):
        needlemg.localize(tmp_path / "t.csv", weeks="two")

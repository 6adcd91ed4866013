"""A laboratory's own normal values: building them, editing them, and judging by them."""

import csv
import dataclasses
import shutil
from pathlib import Path

import numpy as np
import pytest

import needlemg
from needlemg.diagnosis.reference import file, laboratory
from needlemg.diagnosis.reference.anatomy import MUSCLES, identify
from needlemg.diagnosis.reference.choice import choose
from needlemg.formats.writing import write
from needlemg_sim import synthesize

TYPED = ["muscle,measure,mean,sd,lower_outlier_limit,upper_outlier_limit", "Masseter,duration_ms,6.0,0.8,2.5,11"]


def saved(folder, lines, encoding="utf-8"):
    (folder / "ours.csv").write_text("\n".join(lines), encoding)
    return folder / "ours.csv"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """From three subjects whose healthy masseters look as a myopathic biceps does."""
    folder = tmp_path_factory.mktemp("laboratory")
    for subject in range(4):
        for site in range(4):
            recording = synthesize("myopathic", seconds=3, units=5, seed=10 * subject + site).recording
            notes = {"muscle": "masseter", "age": str(30 + subject)}
            home = folder / ("healthy" if subject else "new") / f"s{subject}"
            write(home / f"{site}.hea", dataclasses.replace(recording, notes=notes))
    assert needlemg.cli.run(["reference", str(folder / "healthy"), "--out", str(folder / "ours.csv")]) == 0
    return folder


def test_a_muscle_is_judged_against_the_laboratorys_own_values(built, run):
    new = built / "new" / "s0"
    assert run("diagnose", new, "--muscle", "biceps", "--json").json["finding"] == "myopathic"
    result = run("diagnose", new, "--reference", built / "ours.csv", "--json", "--report", built / "r.html").json
    assert (result["finding"], result["reference"]["source"]) == ("normal", "laboratory")
    assert "own normal values for the masseter, from 3 healthy subjects" in (built / "r.html").read_text("utf-8")
    assert (
        run("batch", built / "new", "--out", built / "out", "--reference", built / "ours.csv", "--jobs", 1).status == 0
    )
    *_, subject = csv.DictReader((built / "out" / "results.csv").read_text("utf-8-sig").splitlines())
    assert subject["consistent_with"] == "normal"


def test_an_edited_file_is_never_overwritten_and_too_few_subjects_are_refused(built, run):
    assert run("reference", built / "healthy", "--out", built / "ours.csv").failed(2, "exists")
    assert run("reference", built / "new", "--out", built / "few.csv").failed(2, "3 healthy subjects", "here are 1")


def test_studies_are_a_source(run, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored" / "1" / "study", tmp_path / "studies" / "one")
    assert run("reference", tmp_path / "studies", "--out", tmp_path / "few.csv").failed(2, "here are 0")


def healthy(ages, durations_ms):
    spread = np.linspace(0.6, 1.4, 20)[:, None]
    rows = (spread * [300, duration, 5, 1.5, 2, 3, 0.03, 2, 3] for duration in durations_ms)
    return [laboratory.Healthy(str(at), "soleus", ages[at], {"units": each}) for at, each in enumerate(rows)]


def test_age_enters_where_there_are_enough_subjects_and_survives_the_file(tmp_path):
    ages = np.arange(20, 80, 5)
    file.save(laboratory.build(healthy(ages, 8 + 0.05 * ages)), tmp_path / "ours.csv")
    values = file.load(tmp_path / "ours.csv").values
    assert (values[1].measure, values[1].per_decade, values[1].ages) == ("duration_ms", 0.5, (20, 75))
    assert [choose("soleus", age, values, ()).values[1].mean for age in (20, 70)] == pytest.approx([9, 11.5], abs=0.01)
    assert laboratory.build(healthy(ages, [9, 10, 11]))[1].per_decade is None


def test_childrens_values_serve_children_of_their_age_alone():
    values = laboratory.build(healthy([5, 6, 7, 30, 30, 30], [6, 6, 6, 10, 10, 10]))
    assert [choose("soleus", age, values, ()).values[1].mean for age in (6, 30, None)] == pytest.approx([6, 10, 10])
    assert choose("soleus", 12, values, ()).source == "none"
    assert choose("soleus", 30, values[len(values) // 2 :], ()).source == "limb"


def test_a_spreadsheets_file_reads_the_same(tmp_path):
    plain = file.load(saved(tmp_path, TYPED)).values
    assert (plain[0].muscle, plain[0].mean, plain[0].outlier_limits) == ("masseter", 6, (2.5, 11))
    lines = ["Our values;;", *(line.replace(",", ";").replace(".", ",") + ";" for line in TYPED), ";;"]
    assert file.load(saved(tmp_path, lines, "utf-16")).values == plain


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("masseter,duration_ms,six,0.8", ["row 3", "mean", "'six'"]),
        ("masseter,amplitude_uv,0.4,0.1", ["row 3", "mean", "'0.4'", "from 20"]),
        ("masseter,amplitude_uv,400,-5", ["row 3", "sd"]),
        ("masseter,amplitude_uv,400,", ["row 3", "sd is empty"]),
        ('masseter,amplitude_uv,400,50,100,"1,250"', ["row 3", "upper_outlier_limit", "thousands"]),
        ("masseter,amplitude_uv,400,50,900,100", ["row 3", "lower_outlier_limit"]),
        ("masseter,amplitude_uv,400,50,100", ["row 3", "upper_outlier_limit is empty"]),
        ("masseter,length,6,1", ["row 3", "measure", "duration_ms"]),
        ("left masseter,duration_ms,7,1", ["row 3", "repeats row 2"]),
    ],
)
def test_a_bad_cell_is_named(run, record_path, tmp_path, row, words):
    assert run("diagnose", record_path, "--reference", saved(tmp_path, [*TYPED, row])).failed(2, *words)


def test_every_listed_name_means_its_own_muscle():
    assert all(identify(f"Left {name}") is each for each in MUSCLES for name in (each.name, *each.other_names))

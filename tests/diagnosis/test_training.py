"""`train` and `evaluate`, their tables, and model files."""

import json

import numpy as np
import pytest
from test_models import LABELS, ROWS

import needlemg
from needlemg.analysis.pipeline import MEASUREMENT_REVISION
from needlemg.diagnosis.finding.evidence import gather
from needlemg.diagnosis.finding.subject import subject_of
from needlemg.diagnosis.reference.choice import choose
from needlemg.diagnosis.training import model_file
from needlemg.diagnosis.training.cohort import Cohort
from needlemg.diagnosis.training.evaluation import subject_folds
from needlemg.diagnosis.training.table import read_table
from needlemg.formats.writing import write
from needlemg.measurement.features import FEATURES
from needlemg_sim import synthesize


def table_lines(rows=ROWS, labels=LABELS):
    body = [",".join([f"s{at}", labels[at], *(f"{value:.2f}" for value in row)]) for at, row in enumerate(rows)]
    return [",".join(["subject", "label", *FEATURES]), *body]


def saved(folder, lines, encoding="utf-8"):
    (folder / "table.csv").write_text("\n".join(lines), encoding)
    return folder / "table.csv"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: [lines[0].replace("turns_sd", "turns"), *lines[1:]], ["row 1", "turns_sd"]),
        (lambda lines: [*lines[:3], lines[3].replace("myopathic", "MYO")], ["row 4", "'MYO'"]),
        (lambda lines: [*lines[:5], lines[5].replace("s4", "S1")], ["row 6", "row 3", "'S1'"]),
        (lambda lines: [*lines, lines[2].replace("s1", "copy")], ["row 20", "row 3"]),
        (lambda lines: lines[:7], ["row 2 to row 7", "myopathic"]),
        (lambda lines: lines[:8], ["row 8", "only normal"]),
        (lambda lines: [*lines[:2], lines[2].rpartition(",")[0]], ["row 3", "turns_sd is empty"]),
        (lambda lines: [*lines[:2], lines[2].rpartition(",")[0] + ",nan"], ["row 3", "'nan'"]),
        (lambda lines: ["subject,label,path", *(f"{n},{label},gone{n}" for n, label in enumerate(LABELS))], ["row 2"]),
        (lambda lines: [], ["row 1"]),
    ],
)
def test_a_bad_table_gets_a_message_that_names_the_row(run, tmp_path, change, words):
    assert run("train", saved(tmp_path, change(table_lines())), "--out", tmp_path / "m.json").failed(2, *words)
    assert not (tmp_path / "m.json").exists()


def test_a_thousands_point_among_decimal_commas_is_refused_by_its_cell(run, tmp_path):
    lines = [line.replace(",", ";").replace(".", ",") for line in table_lines()]
    lines[3] = ";".join([*lines[3].split(";")[:6], "1.250", *lines[3].split(";")[7:]])
    assert run("evaluate", saved(tmp_path, lines)).failed(2, "row 4", "amplitude_uv_mean", "'1.250'")


def test_a_spreadsheets_table_reads_the_same(tmp_path):
    plain = read_table(saved(tmp_path, table_lines())).rows
    lines = [line.replace(",", ";").replace(".", ",").replace("normal", " Normal ") + ";" for line in table_lines()]
    other = read_table(saved(tmp_path, ["Our subjects;;", "", *lines, ";;;"], "utf-16")).rows
    assert [(row.label, row.features) for row in other] == [(row.label, row.features) for row in plain]


def test_evaluation_learns_nothing_from_the_subject_left_out(run, tmp_path):
    noise = np.random.default_rng(1).uniform(1, 2, ROWS.shape)
    only = [word for name in ("default", "wisard", "sofm-6") for word in ("--only", name)]
    result = run("evaluate", saved(tmp_path, table_lines(noise)), "--json", "--seeds", 2, *only).json
    assert (result["subjects"], result["folds"]) == (18, 18)
    assert max(max(model["correct_by_seed"]) for model in result["models"].values()) <= 10  # seen, they score 18


def test_evaluate_prints_its_table_the_rules_and_the_map(run, tmp_path):
    options = ["--folds", 3, "--seeds", 1, "--only", "kmeans", "--rules", "--map", tmp_path / "map.png"]
    ran = run("evaluate", saved(tmp_path, table_lines()), *options)
    assert ran.out.splitlines()[3].split()[:2] == ["kmeans", "18"]
    assert "then neurogenic" in ran.out
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("floors", "seeds"),
    [({"default": 30, "hybrid": 28, "wisard": 26, "sofm": 26, "gbml": 23}, 1), ({"backprop": 27}, 5)],
    ids=["the first seed", "the median of five"],
)
def test_the_papers_subjects_reach_the_floors(run, data, floors, seeds):
    """The benchmark runs five seeds of every model."""
    only = [word for name in floors for word in ("--only", name)]
    models = run("evaluate", data("cyprus34/subjects.csv"), "--json", "--seeds", seeds, *only).json["models"]
    assert {name: min(models[name]["correct"], floor) for name, floor in floors.items()} == floors


def test_the_shipped_model_knows_its_muscles_as_they_are_measured_today(data):
    shipped = model_file.load()
    assert (shipped.muscle, shipped.electrode, shipped.method) == (
        "biceps brachii, deltoid",
        "concentric needle",
        "pursuit",
    )
    assert shipped.measurement_revision == MEASUREMENT_REVISION
    for folder in ("n2001/A01", "n2001/C01", "n2001/M05", "algiers/N01"):
        analyses = [needlemg.analyze(needlemg.read(path)) for path in data(folder).glob("*.hea")]
        muscle = gather(analyses)
        classifiers = shipped.classifier.parts("")
        norms = choose("", subject_of(analyses).age, (), ())
        for kind, share in muscle.shares(list(classifiers)).items():
            own = classifiers[kind]
            row = muscle.mean(kind)[own.columns] - shipped.classifier.adjustment(kind, norms, own.measures).offset
            # Rounding differs between processors, and can tip a marginal unit in or out.
            assert share < 0.3 or np.abs(own.known - row).mean(1).min() < 0.02, "run `make model`"


@pytest.mark.workers
def test_a_table_of_muscles_is_evaluated_by_subject(run, data, tmp_path):
    header, *rows = data("algiers/recordings.csv").read_text().splitlines()
    rows = [row for row in rows if int(row[1:3]) <= (4 if row[0] == "H" else 8)]
    table = saved(tmp_path, [header, *(f",{data('algiers')}/".join(row.rsplit(",", 1)) for row in rows)])
    result = run("evaluate", table, "--folds", 3, "--seeds", 1, "--json").json
    assert (result["subjects"], result["muscles"]) == (len({row[:3] for row in rows}), len(rows))
    default = result["models"]["default"]
    assert sum(default["shares"][each] for each in ("correct", "wrong", "inconclusive")) == pytest.approx(1, abs=1e-3)
    low, high = default["intervals"]["balanced_accuracy"]
    assert low < default["balanced_accuracy"] < high
    assert default["consistent_with"]["true_class_remains"] >= default["shares"]["correct"]
    assert sum(each["muscles"] for each in default["calibration"]["bins"]) == len(rows)
    assert result["models"]["sofm"]["balanced_accuracy"] == default["voters"]["sofm"]
    assert "H01 left deltoid" in default["answers"]


def test_a_subjects_muscles_are_never_parted_between_folds():
    subjects = [f"s{at // 3}" for at in range(36)]
    cohort = Cohort(subjects, subjects, np.repeat(["normal", "myopathic"], 18), None)
    for folds in (None, 3):
        splits = subject_folds(cohort, folds)
        assert sorted(np.concatenate([test for _, test in splits])) == list(range(36))
        assert not any(set(train // 3) & set(test // 3) for train, test in splits)


@pytest.mark.workers
def test_the_first_bad_row_is_named_even_when_a_later_one_fails_sooner(run, tmp_path):
    (tmp_path / "slow.txt").write_text("1.5\n" * 500_000 + "text\n" * 50_000 + "1\n")
    lines = ["subject,label,path", "a,normal,slow.txt", "b,normal,b.txt", "c,myopathic,c.txt", "d,myopathic,d.txt"]
    for name in "bcd":
        (tmp_path / f"{name}.txt").touch()
    assert run("train", saved(tmp_path, lines), "--out", tmp_path / "m.json").failed(2, "row 2")


def test_one_muscle_cannot_have_two_labels(run, tmp_path):
    lines = ["subject,label,muscle,path", "a,normal,Deltoid,x", "A,myopathic,deltoid,y"]
    assert run("evaluate", saved(tmp_path, lines)).failed(2, "row 3", "row 2", "calls")


def test_a_model_from_recordings_is_applied_with_its_own_method(run, tmp_path):
    lines = ["subject,label,path"]
    for seed, label in enumerate(["normal", "neurogenic"] * 2):
        recording = synthesize(label, seconds=3, units=3, seed=seed).recording
        write(tmp_path / f"s{seed}" / "site.hea", recording)
        lines.append(f"s{seed},{label},s{seed}")
    table = saved(tmp_path, lines)
    assert run("train", table, "--out", tmp_path / "m.json", "--duration-rule", "1999").status == 0
    result = run("diagnose", tmp_path / "s3", "--model", tmp_path / "m.json", "--json").json
    assert result["features"]["duration_ms_mean"] == pytest.approx(
        model_file.load(tmp_path / "m.json").features[3, 0], abs=1e-3
    )
    assert "no myopathic subjects" in " ".join(result["warnings"])
    by_default = needlemg.diagnose(needlemg.analyze(needlemg.read(tmp_path / "s3" / "site.hea")), tmp_path / "m.json")
    assert (by_default.duration_rule, result["duration_rule"]) == ("clinical", "1999")
    assert by_default.probabilities == pytest.approx(result["probabilities"])
    assert "found by sofm" in needlemg.diagnose(needlemg.analyze(recording, "sofm"), tmp_path / "m.json").reason
    assert "backprop-140" in run("evaluate", table, "--only", "backprop-140", "--seeds", 1).out
    write(tmp_path / "flat.hea", needlemg.Recording(np.zeros(40_000), 20_000))
    ran = run("evaluate", saved(tmp_path, [*lines, "dead,normal,flat.hea"]), "--seeds", 1, "--json")
    assert (ran.json["models"]["default"]["answers"]["dead"], "dead has no muscle" in ran.err) == ("inconclusive", True)
    write(tmp_path / "s0" / "copy.hea", needlemg.read(tmp_path / "s3" / "site.hea"))
    assert run("evaluate", table).failed(2, "row 5", "row 2")


@pytest.fixture(scope="module")
def model_text(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    arguments = ["train", saved(folder, table_lines()), "--out", folder / "m.json", "--description", "Our lab"]
    assert needlemg.cli.run(list(map(str, arguments))) == 0
    return (folder / "m.json").read_text()


def test_a_model_file_is_plain_data_with_its_description_and_evaluation(model_text, tmp_path):
    (tmp_path / "m.json").write_text(model_text)
    model = model_file.load(tmp_path / "m.json")
    assert (model.description, model.evaluation["models"]["default"]["correct"]) == ("Our lab", 18)
    assert model.classifier.panel.vote(ROWS).tolist() == LABELS.tolist()
    assert json.loads(model_text)["format"] == 5
    assert '"s1"' not in model_text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[:5000], "is damaged"),
        (lambda text: text.replace('"rows":8', '"rows":9'), "checksum"),
        (lambda text: text.replace('"format":5', '"format":6', 1), "a newer needlemg"),
        (lambda text: "[]", "not a needlemg model"),
    ],
)
def test_a_damaged_or_newer_model_is_refused(run, record_path, model_text, tmp_path, change, words):
    (tmp_path / "m.json").write_text(change(model_text))
    assert run("diagnose", record_path, "--model", tmp_path / "m.json").failed(2, words)


def test_training_never_overwrites_another_kind_of_file(run, tmp_path):
    table = saved(tmp_path, table_lines())
    assert run("train", table, "--out", table).failed(2, "not a model")

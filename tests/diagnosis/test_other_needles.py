"""A finding is for the kind of needle that the model was trained on."""

import dataclasses

import pytest

import needlemg
from needlemg.diagnosis.reference.values import UNITS, Value
from needlemg.diagnosis.training import model_file


@pytest.fixture(scope="module")
def analyses(myopathic_sites):
    return [needlemg.analyze(site) for site in myopathic_sites]


def test_a_monopolar_recording_gets_its_measurements_and_no_finding(run, data):
    result = run("diagnose", data("r00108/R00108.hea"), "--json").json
    assert (result["answer"], result["known_muscle"], result["normal_values"]) == ("inconclusive", False, [])
    assert "recorded with a monopolar needle" in result["reason"]
    assert result["features"]["amplitude_uv_mean"] > 0


@pytest.mark.parametrize(
    ("electrode", "finding"),
    [
        ("Monopolar 37 mm", "inconclusive"),
        ("EMG needle (monopolar)", "inconclusive"),
        ("needle (mono polar)", "inconclusive"),
        ("Teca mono-polar 37 mm", "inconclusive"),
        ("EMG needle (co-axial)", "myopathic"),
        ("single-fiber", "inconclusive"),
        ("Ag/AgCl surface electrodes", "inconclusive"),
        ("concentric needle, surface ground", "myopathic"),
        ("Neuroline 38 mm", "myopathic"),
    ],
)
def test_another_kind_of_needle_bars_a_finding_and_another_make_does_not(analyses, electrode, finding):
    assert needlemg.diagnose(analyses, electrode=electrode).finding == finding


def test_a_model_or_normal_values_of_ones_own_serve_a_monopolar_needle(analyses):
    values = (Value("biceps brachii", UNITS, "duration_ms", 10, 1),)
    for own in ({"electrode": "monopolar needle"}, {"reference": values}):
        model = dataclasses.replace(model_file.load(), **own)
        assert needlemg.diagnose(analyses, model, muscle="biceps", electrode="monopolar").finding == "myopathic"

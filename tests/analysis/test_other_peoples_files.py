import csv

import pytest

import needlemg
from needlemg.formats.writing import write


def test_another_bids_set_goes_by_its_subjects_and_muscles(run, emg, tmp_path):
    folder = tmp_path / "set" / "sub-01" / "emg"
    write(folder / "sub-01_task-grip_emg.edf", emg.recording)
    (folder / "sub-01_task-grip_channels.tsv").write_text(
        "name\ttype\ttarget_muscle\nEMG\tEMG\tflexor carpi radialis\n"
    )
    (tmp_path / "set" / "dataset_description.json").write_text('{"Name": "Grip", "BIDSVersion": "1.11.0"}')
    assert run("batch", tmp_path / "set", "--out", tmp_path / "out", "--jobs", 1).status == 0
    *_, subject = csv.DictReader((tmp_path / "out" / "results.csv").read_text("utf-8-sig").splitlines())
    assert "sub-01" in str(subject)
    assert "flexor carpi radialis" in subject["reference"]


def test_a_channel_answers_to_its_name_without_the_unit_below_it(tmp_path):
    rows = [f"{at // 10 + 1},{at % 10},{at % 7 / 1000},{at % 3 / 1000}" for at in range(100)]
    (tmp_path / "a.csv").write_text("\n".join(["Frame,Sub Frame,EMG1,EMG2", ",,V,V", *rows]))
    assert needlemg.read(tmp_path / "a.csv", channel="EMG1", rate_hz=10_000).samples_uv[6] == pytest.approx(6000)

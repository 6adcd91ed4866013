"""A potential is drawn large enough for its cursors, and to a scale that can be read."""

import dataclasses

import numpy as np
import pytest

from needlemg import analyze
from needlemg.report.palette import CURSOR, INK, MAGNIFIED, PALE
from needlemg.report.potential_figures import at_one_gain, graticule_for, potential


@pytest.fixture(scope="module")
def sized(emg):
    unit = analyze(emg.recording).units[0]

    def of_size(amplitude_uv, cursors=unit.cursors):
        waveform_uv = unit.waveform_uv * amplitude_uv / unit.amplitude_uv
        return dataclasses.replace(unit, waveform_uv=waveform_uv).with_cursors(*cursors)

    return of_size


def points(drawing, colour):
    return np.concatenate([stroke for line in drawing.lines if line.colour == colour for stroke in line.strokes])


@pytest.mark.parametrize(("amplitude_uv", "gain_uv"), [(55, 20), (199, 50), (201, 100), (1646, 500), (9000, 5000)])
def test_each_potential_fills_its_graticule_and_measures_true_on_it(sized, amplitude_uv, gain_uv):
    unit = sized(amplitude_uv)
    drawn = potential(unit, "Unit 1", counted=True)
    wide, tall = np.ptp(points(drawn, PALE), axis=0)
    assert f"{gain_uv}/div" in [label.text for label in drawn.labels]
    assert np.ptp(points(drawn, INK)[:, 1]) / tall * 4 * gain_uv == pytest.approx(amplitude_uv, rel=0.02)
    assert np.ptp(points(drawn, INK)[:, 1]) >= 0.4 * tall
    assert np.ptp(points(drawn, CURSOR)[:, 0]) / wide * 6 * 5 == pytest.approx(unit.duration_ms, abs=0.1)
    assert any(line.colour == MAGNIFIED for line in drawn.lines) == (gain_uv > 100)


def test_cursors_that_are_far_apart_get_a_slower_sweep_and_stay_in_the_picture(sized):
    unit = sized(300, (0, len(sized(300).waveform_uv) - 1))
    drawn = potential(unit, "Unit 1", counted=True)
    cursors, graticule = points(drawn, CURSOR)[:, 0], points(drawn, PALE)[:, 0]
    assert graticule_for(unit).sweep_ms > 5
    assert graticule.min() < cursors.min() < cursors.max() < graticule.max()


def test_at_one_gain_the_heights_are_as_the_amplitudes_and_the_bar(sized):
    drawn = at_one_gain([sized(each) for each in (1600, 100, 400)])
    *heights, bar = (np.ptp(np.concatenate(line.strokes)[:, 1]) for line in drawn.lines)
    assert [label.text for label in drawn.labels] == ["500 µV"]
    assert 500 * np.array(heights) / bar == pytest.approx([100, 400, 1600], rel=0.02)

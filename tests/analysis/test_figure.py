"""The figure of a decomposition tells the truth about each train, and can be read whatever it holds."""

import dataclasses
import itertools
import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text
from matplotlib.transforms import Bbox

import needlemg
from needlemg.analysis.contractions.finding import Contraction, Timeline
from needlemg.analysis.exports import WRITERS
from needlemg.analysis.figures.curves import Curve, smoothed_rate_hz, thinned
from needlemg.analysis.figures.saving import content_of
from needlemg.analysis.window import Window
from needlemg.measurement.activity import Activity

LONG = "Tibialis anterior, right leg, $second$ visit <b> 前脛骨筋 " * 3 + "W" * 200


@pytest.fixture(scope="module")
def plain(emg):
    return needlemg.analyze(emg.recording)


def experiment(plain, units, contractions, force_name="Force", channels=(), period_s=2.0):
    """Return a result with made-up trains at 12 Hz, in ramps to 105 N from an offset of 5 N. Its signal is noise."""
    seconds, random = period_s * contractions, np.random.default_rng(1)
    recording = needlemg.Recording(random.normal(0, 20, round(seconds * 20_000)), 20_000)
    starts_s = period_s * np.arange(contractions)[:, None]
    within_s = np.arange(0.3 * period_s, 0.7 * period_s, 1 / 12)
    made = [
        dataclasses.replace(
            plain.units[at % 3],
            id=at + 1,
            firings_s=(starts_s + within_s + random.normal(0, 0.008, (contractions, len(within_s)))).ravel(),
            estimated_accuracy=None if at % 4 == 3 else 0.95,
            waveforms_uv={name: plain.units[0].waveform_uv / (1 + each) for each, name in enumerate(channels)},
        )
        for at in range(units)
    ]
    phases = np.arange(round(100 * seconds)) / 100 % period_s / period_s
    force = needlemg.Force(np.interp(phases, [0.2, 0.5, 0.8], [5, 105, 5]), 100, "N", force_name or "", mvc=400)
    result = dataclasses.replace(plain, units=tuple(made), recording=recording, seconds=seconds, activity=None)
    whole = result.with_contractions(force if force_name else None)
    return dataclasses.replace(whole, channels=dict.fromkeys(channels, result))


def panels(figure):
    return {axes.get_label(): axes for axes in figure.axes}


def words_in(figure):
    return " ".join(each.get_text() for each in figure.texts)


def drawn_texts(figure, monkeypatch):
    """Return each text that is really drawn, with its box. Matplotlib also keeps labels for ticks that are not."""
    drawn, draw = [], Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            drawn.append((text, Text.get_window_extent(text, renderer)))

    monkeypatch.setattr(Text, "draw", noting)
    content_of(figure, "svg", [])  # which draws at 72 dots an inch
    figure.set_dpi(72)
    return drawn


@pytest.mark.parametrize(
    "make",
    [
        lambda plain: experiment(plain, 0, 1, force_name=None),
        lambda plain: experiment(plain, 0, 2),
        lambda plain: dataclasses.replace(experiment(plain, 1, 3, LONG, (LONG, "B")), name=LONG, warnings=(LONG,)),
        lambda plain: experiment(plain, 1, 1, force_name=None, channels=[f"wire {at}" for at in range(12)]),
        lambda plain: experiment(plain, 25, 30),
    ],
    ids=["nothing", "only a force", "long names", "12 channels", "25 units in 30 contractions"],
)
def test_no_label_overprints_a_trace_or_another_label_or_leaves_the_page(plain, make, monkeypatch):
    figure = make(plain).plot()
    texts = drawn_texts(figure, monkeypatch)
    curves = [each for axes in figure.axes for each in (*axes.lines, *axes.patches)]
    boxes = [Bbox.intersection(each.get_window_extent(), each.axes.bbox) for each in curves]
    assert figure.get_figwidth() * 25.4 == pytest.approx(180)
    assert min(text.get_size() for text, _ in texts) >= 7
    assert not [text for text, box in texts if not all(figure.bbox.contains(*each) for each in box.corners())]
    assert not [text for text, box in texts if box.count_overlaps([each for each in boxes if each])]
    assert not [(a, b) for (a, one), (b, other) in itertools.combinations(texts, 2) if one.fully_overlaps(other)]


def test_each_of_30_contractions_has_its_number_over_it(plain):
    figure = experiment(plain, 1, 30).plot()
    to_seconds = panels(figure)["force"].transData.inverted()
    numbers = [each for each in figure.texts if each.get_text().isdigit()]
    middles_s = [to_seconds.transform(each.get_transform().transform(each.get_position()))[0] for each in numbers]
    assert [int(each.get_text()) for each in numbers] == list(range(1, 31))
    assert middles_s == pytest.approx(np.arange(1, 60, 2), abs=0.05)


def test_the_second_axis_is_in_percent_of_the_mvc_without_the_offset(plain):
    axes = panels(experiment(plain, 1, 2).plot())
    assert np.interp([5, 105], axes["force"].get_ylim(), axes["percent"].get_ylim()) == pytest.approx([0, 25])


def test_grey_follows_the_estimated_accuracy_and_not_the_grade(plain):
    changes = [
        {"estimated_accuracy": 0.97, "grade": "poor", "flaw": "distant"},
        {"estimated_accuracy": 0.7, "grade": "good", "flaw": ""},
        {"estimated_accuracy": None, "grade": "good", "flaw": ""},
        {"estimated_accuracy": 0.99, "grade": "poor", "flaw": "rejected"},
    ]
    units = tuple(dataclasses.replace(plain.units[0], id=at, **each) for at, each in enumerate(changes, 1))
    figure = dataclasses.replace(plain, units=units).plot()
    greys = [np.ptp(to_rgb(line.get_color())) == 0 for line in panels(figure)["whole raster"].lines]
    assert greys == [False, True, True]
    assert re.search(r"Unit 1 0.97 Unit 2 0.70 Unit 3 unknown .* The rejected unit 4 is not drawn", words_in(figure))


def test_the_histogram_has_the_intervals_of_the_plain_variation(plain):
    firings_s = np.cumsum([0.2, 0.105, 0.105, 0.205, 0.9, 0.485])
    figure = dataclasses.replace(plain, units=(dataclasses.replace(plain.units[0], firings_s=firings_s),)).plot()
    counts, edges_ms, _ = panels(figure)["intervals 1"].patches[0].get_data()
    assert edges_ms[:-1].repeat(counts.astype(int)).tolist() == [100, 100, 200, 480]
    assert "CV 0.80 n = 4" in words_in(figure)  # a standard deviation of 179.6 ms over a mean of 225 ms


def test_a_units_potentials_on_two_channels_share_one_scale_with_negative_up(plain):
    axes = panels(experiment(plain, 1, 1, channels=("A", "B")).plot())
    first, second = (axes[f"potential 1 {at}"] for at in (1, 2))
    assert first.lines[0].get_ydata() == pytest.approx(2 * second.lines[0].get_ydata())
    assert first.get_ylim() == second.get_ylim()
    assert first.yaxis_inverted()


def test_a_window_is_drawn_on_the_recordings_clock(emg):
    axes = panels(needlemg.analyze(emg.recording, start_s=1, end_s=3.5).plot())
    assert {axes[name].get_xlim() for name in ("whole signal 1", "whole raster", "rate 1")} == {(1, 3.5)}
    assert np.isfinite(axes["whole signal 1"].lines[0].get_ydata()).all()


def test_a_steady_rate_has_no_dip_at_its_ends_and_no_line_across_a_pause():
    times_s, rates_hz = smoothed_rate_hz(np.r_[np.linspace(1, 2, 11), np.linspace(2.6, 3.6, 5)], None, None)
    assert rates_hz[times_s < 2] == pytest.approx(10)
    assert rates_hz[(times_s > 2.6) & (times_s < 3.6)] == pytest.approx(4)
    assert np.isnan(np.interp([2.05, 2.3, 2.55], times_s, rates_hz)).all()


def test_a_step_in_rate_is_smoothed_by_a_hann_window_of_400_ms():
    curve = smoothed_rate_hz(np.r_[np.linspace(0, 2, 21), np.linspace(2.05, 4, 40)], None, None)
    outer_quarter = 1 / 4 - 1 / (2 * np.pi)  # of a Hann window's area
    expected_hz = [10, 10 + 10 * outer_quarter, 15, 20 - 10 * outer_quarter, 20]
    assert np.interp([1.8, 1.9, 2, 2.1, 2.2], *curve) == pytest.approx(expected_hz, abs=0.02)


def test_a_rate_is_not_drawn_across_a_short_rest_or_lost_signal():
    firings_s = np.r_[np.linspace(1, 2, 11), np.linspace(2.4, 3.4, 11)]
    timeline = Timeline((Contraction(0.9, 2.1), Contraction(2.3, 3.5)), 0, 4, "force", None, np.zeros((0, 2)))
    lost = Activity(np.where(np.arange(400) // 10 == 22, np.nan, 1.0), *Window(0, 4))
    assert np.interp(2.2, *smoothed_rate_hz(firings_s, None, None)) < 4
    assert np.isnan(np.interp(2.2, *smoothed_rate_hz(firings_s, timeline, None)))
    assert np.isnan(np.interp(2.2, *smoothed_rate_hz(firings_s, None, lost)))


def test_a_thinned_curve_keeps_its_extremes_and_its_breaks():
    values = np.zeros(100_000)
    values[[777, 50_001, 90_000]] = 3, np.nan, -2
    thin = thinned(Curve(np.arange(100_000) / 1000, values), 1)
    assert (len(thin.values), np.nanmax(thin.values), np.nanmin(thin.values)) == (201, 3, -2)
    assert thin.times_s[np.isnan(thin.values)] == pytest.approx([50.5], abs=0.5)


def test_a_longer_recording_hardly_makes_a_larger_file(plain):
    short, long = (len(WRITERS[".svg"](experiment(plain, 2, count, period_s=10))) for count in (6, 30))
    assert long < 1.5 * short

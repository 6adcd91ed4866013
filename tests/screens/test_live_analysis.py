"""What the screen is told about the stream."""

import itertools
import time

import numpy as np
import pytest

from desk import SCALE
from needlemg.device.timeline import Block
from needlemg.screens.shared.live_analysis import LiveAnalysis, Stream
from needlemg_sim import synthesize


def analysed(samples_uv, first_index=7000):
    site = Stream(first_index, itertools.count(1))
    return [site.take(first_index + at, samples_uv[at : at + 1000]) for at in range(0, len(samples_uv), 1000)]


def test_each_unit_has_its_template_rate_and_count_and_a_site_has_given_enough_after_5_s():
    emg = synthesize(seconds=7, units=3, seed=101)
    told = analysed(emg.recording.samples_uv)
    assert (told[60]["enough"], told[-1]["enough"], told[-1]["effort"]) == (False, True, "slight")
    by_size = sorted(told[-1]["units"], key=lambda unit: np.ptp(unit["template_uv"]))
    for unit, true in zip(by_size, sorted(emg.units, key=lambda unit: np.ptp(unit.template_uv)), strict=True):
        assert np.ptp(unit["template_uv"]) == pytest.approx(np.ptp(true.template_uv), rel=0.15)
        assert (unit["count"], unit["rate_hz"]) == pytest.approx(
            (len(true.firings_s), len(true.firings_s) / 7), rel=0.1
        )
    true_at = 7000 + 20_000 * np.concatenate([unit.firings_s for unit in emg.units])
    assert max(np.abs(true_at - at).min() for at, _ in told[-1]["firings"]) < 60


def test_noise_is_rest_and_never_enough():
    told = analysed(np.random.default_rng(0).normal(0, 20, 130_000))[-1]
    assert (told["effort"], told["gauge"], told["enough"], told["units"]) == ("rest", 0, False, [])


def test_no_unit_after_the_needle_has_moved_gets_the_id_of_one_before():
    analysis, ids = LiveAnalysis(), []
    analysis.start()
    try:
        for seed in (101, 102):
            samples_uv = synthesize(seconds=3, units=3, seed=seed).recording.samples_uv
            before = analysis.latest
            analysis.offer(Block(0, (samples_uv / SCALE.uv_per_count + SCALE.zero_count).astype(np.int16), SCALE))
            deadline = time.monotonic() + 120
            while analysis.latest is before and time.monotonic() < deadline:
                time.sleep(0.01)
            ids.append({unit["id"] for unit in analysis.latest["units"]})
    finally:
        analysis.close()
    assert all(ids)
    assert not ids[0] & ids[1]


def test_a_unit_of_another_size_or_shape_does_not_inherit_an_id_within_one_stream():
    sites_uv = [synthesize(seconds=5, units=3, seed=seed).recording.samples_uv for seed in (1, 51)]
    told = analysed(np.concatenate(sites_uv))
    before, after = ({unit["id"]: np.ptp(unit["template_uv"]) for unit in told[at]["units"]} for at in (99, -1))
    assert sorted(before) == [1, 2, 3]
    assert len(after) >= 3
    assert all(after[unit] == pytest.approx(before[unit], rel=0.3) for unit in before.keys() & after.keys())

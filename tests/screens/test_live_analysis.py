"""What the screen is told about the stream."""

import numpy as np
import pytest

from needlemg.screens.shared.live_analysis import Stream
from needlemg_sim import synthesize


def analysed(samples_uv, first_index=7000):
    site = Stream(first_index)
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

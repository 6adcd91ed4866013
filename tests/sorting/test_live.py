"""Sorting a stream."""

import pickle
from collections import Counter

import numpy as np
import pytest
from bench import cases, live

from needlemg import InputError, LiveSorter, Recording
from needlemg_sim import synthesize
from not_emg import NOT_EMG


def test_r00108_in_blocks_of_50_ms(data):
    counts, _ = live.run(*cases.r00108(data("r00108").parent, "as recorded"))
    assert counts[0] / sum(counts) >= 0.95


def test_how_the_stream_is_cut_up_and_what_comes_later_change_nothing(emg):
    samples_uv = emg.recording.samples_uv
    whole, sorter = LiveSorter(20_000).feed(samples_uv), LiveSorter(20_000)
    cuts = np.sort(np.random.default_rng(0).integers(0, 60_000, 80))
    early = [firing for block in np.split(samples_uv[:60_000], cuts) for firing in sorter.feed(block)]
    assert len(early) > 50
    assert set(early) == {firing for firing in whole if firing.time_s < 2.988}
    for unit in {firing.unit for firing in whole}:  # and no firing comes twice
        assert np.diff([firing.time_s for firing in whole if firing.unit == unit]).min() > 0.02


def test_units_keep_their_numbers_and_their_time_across_missing_samples():
    emg = synthesize(seconds=10, units=3, seed=101)
    samples_uv = emg.recording.samples_uv.copy()
    samples_uv[90_000:120_000] = samples_uv[150_000:150_128] = np.nan
    truth = {unit: each[(each < 4.5) | (each > 6)] for unit, each in cases.truth_of(emg).items()}
    (hits, misses, false_firings), _ = live.run(Recording(samples_uv, 20_000), truth)
    assert false_firings <= 1
    assert hits > 20 * misses


def test_after_a_jump_each_new_unit_gets_one_new_number_and_no_discharge_comes_under_two():
    emg = synthesize(seconds=10, units=3, moves_s=[5], seed=0)
    firings = LiveSorter(20_000).feed(emg.recording.samples_uv)
    early, late = (Counter(each.unit for each in firings if start < each.time_s < start + 3.5) for start in (1, 6.5))
    old, new = ({unit for unit, count in each.items() if count > 20} for each in (early, late))
    assert (len(old), len(new), old & new) == (3, 3, set())
    assert len(firings) == pytest.approx(sum(len(unit.firings_s) for unit in emg.units), abs=3)


def test_its_memory_does_not_grow(emg):
    sorter, sizes = LiveSorter(20_000), []
    for _ in range(7):
        assert sorter.feed(emg.recording.samples_uv)
        sizes.append(len(pickle.dumps(sorter)))
    assert max(sizes[4:]) < 1.1 * max(sizes[:4])


@pytest.mark.parametrize("name", NOT_EMG)
def test_what_is_not_emg_never_fires(name):
    assert LiveSorter(20_000).feed(NOT_EMG[name]) == []


def test_a_bad_rate_or_block_is_refused():
    for use in (
        lambda: LiveSorter(5),
        lambda: LiveSorter(20_000).feed([[1.0]]),
        lambda: LiveSorter(20_000).feed([np.inf]),
    ):
        with pytest.raises(InputError):
            use()

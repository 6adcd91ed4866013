"""Activity at rest, against the truth of two generators."""

import numpy as np
import pytest
from bench import rest as bench
from bench.drawn_discharges import drawn

import needlemg
from needlemg.formats.writing import write
from needlemg.measurement.spontaneous.kinds import KINDS
from needlemg_sim import synthesize, synthesize_rest


@pytest.mark.parametrize("kind", [*KINDS, "voluntary"])
def test_each_kind_is_named_on_both_generators(kind):
    right = [bench.named_rightly(each, kind, seed) for each in (bench.from_fibres, drawn) for seed in range(4)]
    assert sum(right) >= 7


@pytest.mark.parametrize("kind", bench.ARTEFACTS)
def test_mains_spikes_the_heart_and_the_needle_are_no_discharge(kind):
    assert sum(bench.named_rightly(bench.from_fibres, kind, seed) for seed in range(10)) >= 9


def test_a_fibrillation_written_by_hand_has_its_rate_size_and_times():
    samples_uv = np.random.default_rng(0).normal(0, 3, 100_000)
    spike_uv = np.interp(np.arange(60), [0, 20, 28, 42, 59], [0, 40, -80, 15, 0])
    for start in range(2000, 99_000, 5000):
        samples_uv[start : start + 60] += spike_uv
    (found,) = needlemg.analyze(needlemg.Recording(samples_uv, 20_000, polarity="true"), rest=True).rest.discharges
    assert (found.kind, found.rate_hz, found.amplitude_uv) == (
        "fibrillation",
        pytest.approx(4, 0.01),
        pytest.approx(120, 0.15),
    )
    np.testing.assert_allclose(found.times_s, 0.101 + np.arange(20) / 4, atol=0.002)


def test_a_healthy_contraction_is_not_relaxed_and_has_no_discharge(data):
    for header in sorted(data("n2001/C04").glob("*.hea"))[:5]:
        analysis = needlemg.analyze(needlemg.read(header), rest=True)
        assert (analysis.rest.relaxed, analysis.rest.discharges) == (False, ())
        assert "not relaxed" in " ".join(analysis.warnings)


def test_the_command_says_what_it_heard_and_that_it_is_tested_on_synthetic_signals(run, tmp_path):
    write(tmp_path / "r.hea", synthesize_rest("myotonic", seed=1).recording)
    said = run("analyze", tmp_path / "r.hea", "--rest").out
    assert all(words in said for words in ("myotonic discharge", "synthetic signals only"))
    answer = run("analyze", tmp_path / "r.hea", "--rest", "--json").json
    assert (answer["relaxed"], answer["units"], answer["spontaneous"][0]["kind"]) == (True, [], "myotonic")
    write(tmp_path / "short.hea", synthesize_rest(seconds=0.5).recording)
    assert run("analyze", tmp_path / "short.hea", "--rest").failed(2, "under 1 s")


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_fibrillation_during_effort_is_not_counted_as_a_small_motor_unit(seed):
    working = synthesize("normal", seconds=8, units=2, seed=seed).recording
    fibres = synthesize_rest("fibrillation", seconds=8, amplitude_uv=250, seed=seed).recording
    units = needlemg.analyze(needlemg.Recording(working.samples_uv + fibres.samples_uv, 20_000)).units
    assert sorted(unit.flaw for unit in units if not unit.distant) == ["", "", "brief and regular, like a fibrillation"]

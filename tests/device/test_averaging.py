"""Oversampling: the firmware over the simulator's model of the circuit and the ADC."""

import io
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from bench.front_end import streamed_uv

import needlemg
from needlemg import DeviceError, Recording
from needlemg.device.electrodes import check_electrodes
from needlemg_sim import Faults, front_end, interpreter, simulator

RELEASE = "a294a5828d37dd4cef7b0c21c7b2e3d4304a8a84"
TIMES_S = np.arange(20_000) / 20_000
SILENCE = Recording(np.zeros(20_000), 20_000)
NOISE = Recording(np.random.default_rng(0).normal(0, 300, 20_011), 20_000)


def codes_of(port, seconds):
    with needlemg.open_board(port) as board:
        blocks = list(board.blocks(seconds))
    return np.concatenate([block.codes for block in blocks]), [at for block in blocks for at in block.presses]


@pytest.mark.parametrize(("range_uv", "plain_uv", "most_uv"), [(2500, 3.9, 2.2), (10_000, 14, 5)])
def test_averaging_halves_the_noise(range_uv, plain_uv, most_uv):
    assert streamed_uv(SILENCE, range_uv, "plain").std() == pytest.approx(plain_uv, rel=0.03)
    assert front_end.ANALOGUE_NOISE_UV < streamed_uv(SILENCE, range_uv, "averaged").std() <= most_uv


def test_the_droop_is_corrected_up_to_8_khz():
    tones_hz = np.array([100, 1000, 3000, 5000, 6500, 8000])
    tones = Recording(90 * np.sin(2 * np.pi * tones_hz[:, None] * TIMES_S).sum(axis=0), 20_000)
    plain, averaged = (np.fft.rfft(streamed_uv(tones, 2500, each))[tones_hz] for each in ("plain", "averaged"))
    assert np.abs(20 * np.log10(np.abs(averaged / plain))).max() < 0.15


def test_a_clipped_stretch_stays_at_the_rail_and_zero_stays_at_mid_scale(needlemg_simulator):
    source = Recording(4000 * np.sin(2 * np.pi * 200 * TIMES_S), 20_000)
    codes, _ = codes_of(needlemg_simulator(source, circuit=True).port, 0.5)
    beyond = 1 - 2 / np.pi * np.arcsin(2500 / 4000)
    assert [np.mean(codes == rail) for rail in (0, 4095)] == pytest.approx([beyond / 2] * 2, abs=0.015)
    quiet, _ = codes_of(needlemg_simulator(SILENCE, circuit=True).port, 0.5)
    assert quiet.mean() == pytest.approx(2048, abs=0.1)
    assert np.abs(quiet[:5] - 2048).max() < 8  # the filter has no past to start from


@pytest.mark.skipif(not interpreter.has_micropython(), reason="no MicroPython with viper here")
def test_viper_and_cpython_average_alike(needlemg_simulator):
    ports = [needlemg_simulator(NOISE, circuit=True, interpreter=each).port for each in ("micropython", "cpython")]
    np.testing.assert_array_equal(*(codes_of(port, 0.3)[0] for port in ports))


@pytest.mark.parametrize(("stall_s", "loses"), [(0.5, False), (2, True)])
def test_a_stall_loses_no_more_than_in_plain_sampling_and_a_press_keeps_its_sample(needlemg_simulator, stall_s, loses):
    whole, _ = codes_of(needlemg_simulator(NOISE, circuit=True).port, 4)
    port = needlemg_simulator(NOISE, circuit=True, faults=Faults(stalls=((1, stall_s),)), presses_s=[0.2503, 1.2]).port
    codes, presses = codes_of(port, 4)
    assert (codes < 0).any() == loses
    np.testing.assert_array_equal(codes[codes >= 0], whole[codes >= 0])
    assert presses == [5006, 24_000]


def test_the_rp2040s_wide_codes_take_ten_times_their_share():
    ramp_uv = np.abs(np.linspace(-5000, 5000, 200_000)) - 2500
    counts = {
        chip: np.bincount(np.concatenate(list(front_end.conversions(ramp_uv, 600, chip, 16))))
        for chip in ("RP2040", "RP2350")
    }
    wide = [512, 1536, 2560, 3584]
    assert counts["RP2040"][wide] / np.median(counts["RP2040"]) == pytest.approx([10] * 4, rel=0.05)
    assert counts["RP2350"][wide] / np.median(counts["RP2350"]) == pytest.approx([1] * 4, rel=0.1)


def test_plain_sampling_outlasts_a_reset_and_is_written_in_the_recording(needlemg_simulator, run, tmp_path):
    port = needlemg_simulator(SILENCE, circuit=True, faults=Faults(reset_at_s=1)).port
    assert run("devices", "--port", port, "--json").json["boards"][0]["sampling"] == "averaged"
    assert "plain sampling" in run("devices", "--port", port, "--sampling", "plain").out
    with pytest.raises(DeviceError, match="reset"):
        codes_of(port, 2)
    run("record", "--port", port, "--seconds", "0.2", "--out", tmp_path / "take")
    assert "sampling: plain" in (tmp_path / "take.hea").read_text()
    assert run("devices", "--port", port, "--sampling", "fast").failed(2, "averaged or plain")


def test_a_board_with_the_released_firmware_still_works(needlemg_simulator, monkeypatch, tmp_path):
    command = ["git", "archive", "--format=zip", RELEASE, "firmware"]
    stored = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    if stored.returncode:
        pytest.skip("this clone lacks the release")
    with zipfile.ZipFile(io.BytesIO(stored.stdout)) as archive:
        archive.extractall(tmp_path)
    monkeypatch.setattr(simulator, "firmware_folder", lambda: tmp_path / "firmware")
    port = needlemg_simulator(NOISE, presses_s=[0.25]).port
    codes, presses = codes_of(port, 1)
    np.testing.assert_array_equal(codes, front_end.convert(NOISE.samples_uv[:20_000], 600))
    assert presses == [5000]
    with needlemg.open_board(port) as board:
        board.select_sampling("plain")
        for newer in (lambda: board.select_sampling("averaged"), lambda: check_electrodes(board)):
            with pytest.raises(DeviceError, match="needlemg flash"):
                newer()

"""The firmware on a stock MicroPython image, on an emulated RP2040, read by the ordinary host code."""

import contextlib
import math
import os
import re
import subprocess
import sys
import time

import numpy as np
import pytest

import needlemg
from needlemg.device import self_test
from needlemg.device.frames import pattern_codes
from needlemg_sim import front_end

pytestmark = [
    pytest.mark.chip,
    pytest.mark.skipif(not os.environ.get("MICROPYTHON_UF2"), reason="MICROPYTHON_UF2 is not set"),
]
SLOW_S = 120  # the emulator runs far below real time
WATCHDOG_ENABLED = 1 << 30


def mpremote(chip, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", chip.port, *arguments]
    done = subprocess.run(command, capture_output=True, timeout=SLOW_S)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


# mpremote gives each statement 10 s, which the emulator on a busy computer can need to hash one file.
NEEDLEMG_WITH_A_LONGER_TIMEOUT = f"""
import functools
from mpremote.transport_serial import SerialTransport
from needlemg.cli import main
SerialTransport.exec_raw = functools.partialmethod(SerialTransport.exec_raw, timeout={SLOW_S})
main()
"""


def needlemg_flash(chip, *arguments):
    command = [sys.executable, "-c", NEEDLEMG_WITH_A_LONGER_TIMEOUT, "flash", "--port", chip.port, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


@pytest.fixture(scope="module")
def codes(data):
    return front_end.convert(front_end.at_the_needle(needlemg.read(data("n2001/A03/N2001A03BB57.hea"))), 600)


@pytest.fixture(scope="module")
def chip(codes):
    from emulator import Emulator

    with contextlib.closing(Emulator(os.environ["MICROPYTHON_UF2"], codes)) as chip:
        chip.mcu.gpio[front_end.REVISION_B_PIN].set_input_value(False)
        mpremote(chip, "exec", "f = open('main.py', 'w'); f.write('print(42)'); f.close()")
        chip.refusal = needlemg_flash(chip)
        done = needlemg_flash(chip, "--force")
        assert done.returncode == 0, done.stderr
        yield chip


@contextlib.contextmanager
def opened(chip, sampling):
    with needlemg.open_board(chip.port, timeout_s=SLOW_S) as board:
        board.select_sampling(sampling)
        yield board


def averaged(codes, samples):
    """As docs/reference/protocol.md says."""
    sums = np.resize(codes, (samples, 16)).sum(axis=1, dtype=np.int64)
    weighted = np.convolve(np.r_[[sums[0]] * 4, sums], [5, -24, 294, -24, 5], "valid")
    return np.clip((weighted + 2048) // 4096, 0, 4095)


def received(board, seconds, **options):
    blocks = list(board.blocks(seconds, **options))
    return np.concatenate([block.codes for block in blocks]), [at for block in blocks for at in block.presses]


def test_flash_sets_another_program_aside_only_when_asked(chip):
    assert chip.refusal.returncode == 2
    assert "--force" in chip.refusal.stderr
    assert b"print(42)" in mpremote(chip, "cat", ":main.py.1.bak")


def test_every_sample_is_right_across_three_wraps_of_the_ring_at_20_khz(chip, codes):
    switch = chip.mcu.gpio[front_end.FOOT_SWITCH_PIN]
    switch.set_input_value(True)
    chip.at_sample = {
        30_000: lambda: switch.set_input_value(False),
        32_000: lambda: switch.set_input_value(True),
    }
    with opened(chip, "plain") as board:
        got, presses = received(board, 2.5)
    np.testing.assert_array_equal(got, codes[:50_000])
    rate_hz = 40_000e9 / (chip.conversions[42_000] - chip.conversions[2000])
    print(f"{rate_hz:.2f} samples a second; a press at sample 30000 was stamped {presses}")
    assert rate_hz == pytest.approx(20_000, rel=1e-3)
    assert presses == [pytest.approx(30_000, abs=10)]


def test_every_averaged_sample_is_right_across_a_wrap_of_the_ring_and_a_blocked_write(chip, codes):
    switch = chip.mcu.gpio[front_end.FOOT_SWITCH_PIN]
    switch.set_input_value(True)
    chip.at_sample = {
        16 * 4000: lambda: chip.stall(True),
        16 * 6000: lambda: switch.set_input_value(False),
        16 * 7000: lambda: switch.set_input_value(True),
        16 * 10_000: lambda: chip.stall(False),
    }
    with opened(chip, "averaged") as board:
        got, presses = received(board, 0.9)
        assert board.status()["faults"] == 0
    np.testing.assert_array_equal(got, averaged(codes, 18_000))
    assert 200_000e9 / (chip.conversions[202_000] - chip.conversions[2000]) == pytest.approx(320_000, rel=1e-3)
    assert presses == [pytest.approx(6000, abs=30)]  # it may wait for a block to be averaged
    assert chip.held_writes > 0


def test_the_electrode_check_sounds_one_lead_at_a_time_and_reads_the_drive(chip):
    chip.mcu.adc.channel_values[1] = 4000
    with opened(chip, "plain") as board:
        assert board._link.ask("reference")["reference_drive"] == pytest.approx((4000 - 2048) / 2048, abs=0.01)
        for lead, pin in front_end.TONE_PINS.items():
            edges = []
            removers = [
                chip.mcu.gpio[each].add_listener(lambda *_, each=each, edges=edges: edges.append(each))
                for each in front_end.TONE_PINS.values()
            ]
            received(board, 0.02, source=lead)
            for remove in removers:
                remove()
            assert set(edges) == {pin}
            assert len(edges) >= 2 * 0.02 * front_end.TONE_HZ


def test_start_and_stop_repeat_and_the_range_pin_follows(chip, codes):
    with opened(chip, "plain") as board:
        for range_uv, level in ((10_000, True), (2500, False), (2500, False)):
            board.select_range(range_uv)
            assert chip.mcu.gpio[front_end.RANGE_PIN].output_value == level
            assert board.scale.uv_per_count == pytest.approx(range_uv / 2048, rel=1e-6)
            np.testing.assert_array_equal(received(board, 0.05)[0], codes[:1000])
        np.testing.assert_array_equal(received(board, 0.25, source="test")[0], pattern_codes(0, 5000))
        assert board.status()["faults"] == 0


def test_calibration_survives_a_restart(chip):
    with needlemg.open_board(chip.port, timeout_s=SLOW_S) as board:
        board.select_range(10_000)
        board.store_calibration(4.9, 2040, 7.5)
    mpremote(chip, "exec", "pass")
    with needlemg.open_board(chip.port, timeout_s=SLOW_S) as board:
        board.select_range(10_000)
        assert (board.scale.calibration, board.scale.zero_count) == ("measured", 2040)
        assert board.scale.uv_per_count == pytest.approx(4.9)


def test_an_amplifiers_gain_survives_a_restart_and_can_be_forgotten(chip):
    with needlemg.open_board(chip.port, timeout_s=SLOW_S) as board:
        board.store_amplifier(1000, 3.3, "stated")
    mpremote(chip, "exec", "pass")
    with needlemg.open_board(chip.port, timeout_s=SLOW_S) as board:
        assert (board.scale.front_end, board.scale.range_uv) == ("amplifier", 1650)
        assert board.scale.uv_per_count == pytest.approx(3300 / 4096, rel=1e-6)
        board.forget_amplifier()
        assert board.scale.front_end == "needlemg"


class Capacitor:
    """The self-test's 10 kΩ and 1 µF, charged by the emulated pin."""

    def __init__(self, chip):
        self._clock, self._share, self._level, self._at_ns = chip.mcu.clock, 0.5, False, chip.mcu.clock.nanos
        self._pin, self._noise = chip.mcu.gpio[front_end.SELF_TEST_PIN], np.random.default_rng(0)
        self.remove = self._pin.add_listener(lambda *_: self.code(self._clock.nanos))

    def code(self, now_ns):
        self._share = self._level + (self._share - self._level) * math.exp((self._at_ns - now_ns) / 10e6)
        self._level, self._at_ns = self._pin.output_value, now_ns
        return min(max(round(4096 * self._share + self._noise.normal(0, 2)), 0), 4095)


def test_the_self_test(chip):
    """Only the rate fails, since the emulator is far slower than this computer's clock."""
    capacitor = Capacitor(chip)
    chip.follow = capacitor.code
    try:
        with opened(chip, "plain") as board:
            checks = self_test.self_test(board)
            print(self_test.report(board, checks, needlemg.__version__))
    finally:
        chip.follow = None
        capacitor.remove()
    assert [check.verdict for check in checks] == ["FAIL", "pass", "pass", "pass", "pass"]
    pin = chip.mcu.gpio[front_end.SELF_TEST_PIN]
    assert not (pin.input_enable or pin.output_enable or pin.pullup_enabled or pin.pulldown_enabled)


def test_mpremote_gets_into_a_streaming_board_and_the_watchdog_lets_it_stay(chip):
    board = needlemg.open_board(chip.port, timeout_s=SLOW_S)
    next(board.blocks())
    assert chip.mcu.read_uint32(0x40058000) & WATCHDOG_ENABLED
    board._link.close()  # the host vanishes
    assert b"42" in mpremote(chip, "exec", "print(6 * 7)")
    assert not chip.mcu.read_uint32(0x40058000) & WATCHDOG_ENABLED


HEAP_LOCKED = """
import micropython, time
from needlemg_fw import rings, sampler
from needlemg_fw.instrument import Instrument
sampler.LAP_SAMPLES = 4096  # so that the count runs out
def spin(us):  # stands in for sleeping, and counts what the processor has to spare
    began, turns = time.ticks_us(), 0
    while time.ticks_diff(time.ticks_us(), began) < us:
        turns += 1
    return turns
turns_a_us = spin(30000) / 30000
board = Instrument()
while not board.sampler.running:
    board.step()
board.sampler.frame_number = (1 << 25) - 128  # so that the index wraps, a whole ring from now
began, spare = time.ticks_us(), 0
micropython.heap_lock()
while board.sampler.frame_number != 16:
    if not board.step():
        spare += spin(4000)
board.rest()
micropython.heap_unlock()
print('load', 1 - spare / turns_a_us / time.ticks_diff(time.ticks_us(), began))
board.sampler.close()
"""


@pytest.mark.parametrize(("sampling", "most_load"), [("plain", 0.25), ("averaged", 0.7)])
def test_streaming_allocates_nothing_and_stays_light_as_the_counts_wrap(chip, codes, sampling, most_load):
    from mpremote.transport_serial import SerialTransport

    from needlemg.device.frames import SAMPLES, FrameDecoder, unpack

    switch = chip.mcu.gpio[front_end.FOOT_SWITCH_PIN]
    chip.at_sample = {
        9000: lambda: switch.set_input_value(False),
        10_000: lambda: switch.set_input_value(True),
    }
    with contextlib.closing(SerialTransport(chip.port, timeout=1)) as transport:
        transport.enter_raw_repl()
        transport.exec_raw_no_follow(HEAP_LOCKED)
        transport.serial.write(f"sampling {sampling}\nstart\n".encode())
        output, deadline = b"", time.monotonic() + 5 * SLOW_S
        while not output.endswith(b"\x04>") and time.monotonic() < deadline:
            output += transport.serial.read(4096)
        transport.exit_raw_repl()
    load = re.search(rb"load (0\.\d+)", output)
    assert load, output[-300:]
    print(f"{float(load[1]):.1%} of the processor")
    assert float(load[1]) <= most_load
    frames = [frame for frame in FrameDecoder().feed(output) if frame.kind == SAMPLES]
    assert [frame.sample_index for frame in frames] == [128 * number % 2**32 for number in range(-128, 16)]
    expected = codes[: 144 * 128] if sampling == "plain" else averaged(codes, 144 * 128)
    np.testing.assert_array_equal(unpack(b"".join(frame.payload for frame in frames)), expected)

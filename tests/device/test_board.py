"""The firmware in the simulator, through the host's link."""

import errno
import itertools
import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import serial

import needlemg
from needlemg import DeviceError, Recording
from needlemg.device import board as board_module
from needlemg.device import ports
from needlemg.device.calibration import calibrate
from needlemg.device.frames import EVENT, REPEAT, FrameDecoder
from needlemg.device.link import message_fields
from needlemg_sim import Faults, interpreter

UV_PER_COUNT = 5000 / 4096
CODES = np.random.default_rng(0).integers(4096, size=30_011)  # a prime, so that no loop lines up with the ring
SOURCE = Recording((CODES - 2048) * UV_PER_COUNT, 20_000)
needs_micropython = pytest.mark.skipif(not interpreter.has_micropython(), reason="no MicroPython with viper here")
posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


@pytest.fixture
def board_with(needlemg_simulator):
    boards = []

    def start(source=SOURCE, **options):
        boards.append(needlemg.open_board(needlemg_simulator(source, **options).port, timeout_s=2))
        return boards[-1]

    yield start
    for board in boards:
        board.close()


def codes_of(board, seconds, **options):
    return np.concatenate([block.codes for block in board.blocks(seconds, **options)])


def lost_and_rest_right(codes):
    lost = codes < 0
    np.testing.assert_array_equal(codes[~lost], np.resize(CODES, len(codes))[~lost])
    return int(lost.sum())


@pytest.mark.parametrize("chip", ["RP2040", "RP2350", "RP2350-RISCV"])
@pytest.mark.parametrize("running_on", [pytest.param("micropython", marks=needs_micropython), "cpython"])
def test_every_sample_arrives_and_each_start_replays_from_the_first(board_with, chip, running_on):
    board = board_with(chip=chip, interpreter=running_on)
    assert board.machine == f"needlemg simulator on {running_on} with {chip}"
    for seconds in (3.3, 0.01):
        np.testing.assert_array_equal(codes_of(board, seconds), np.resize(CODES, round(seconds * 20_000)))


def test_the_stream_outlasts_the_dma_count(board_with):
    codes = codes_of(board_with(), 215)
    assert len(codes) > 1 << 22
    assert lost_and_rest_right(codes) == 0


def test_each_range_has_its_scale_and_clips_at_it(board_with):
    board = board_with(Recording(np.tile([1000.0, -4000.0, 12_000.0], 100), 20_000))
    for range_uv, expected_uv in ((2500, [1000, -2500, 2500]), (10_000, [1000, -4000, 10_000])):
        board.select_range(range_uv)
        assert next(board.blocks()).samples_uv[:3] == pytest.approx(expected_uv, abs=range_uv / 2000)
    with pytest.raises(needlemg.InputError, match="2500 and 10000"):
        board.select_range(5000)


def test_real_time_is_kept(board_with):
    board = board_with(real_time=True)
    began = time.monotonic()
    assert lost_and_rest_right(codes_of(board, 0.5)) == 0
    assert time.monotonic() - began >= 0.5  # samples cannot arrive before they are taken


def test_a_stall_of_half_a_second_costs_nothing(board_with):
    assert lost_and_rest_right(codes_of(board_with(faults=Faults(stalls=((0.3, 0.5), (1.5, 0.7)))), 3)) == 0


@pytest.mark.parametrize("stall_s", [0.9, 2, 30])
def test_a_longer_stall_gives_a_gap_of_known_size(board_with, stall_s):
    board = board_with(faults=Faults(stalls=((1, stall_s),)))
    lost = lost_and_rest_right(codes_of(board, stall_s + 3))
    assert lost == board.status()["skipped_samples"]
    assert stall_s - 0.83 <= lost / 20_000 <= stall_s


@pytest.mark.parametrize("fault", ["flip", "drop", "insert"])
def test_damaged_bytes_become_gaps_never_wrong_samples(board_with, fault):
    codes = codes_of(board_with(faults=Faults(**{fault: 2e-4})), 10)
    assert len(codes) == 200_000
    assert 0.02 < lost_and_rest_right(codes) / len(codes) < 0.07  # 1 - (1 - 2e-4) ** 206 is 4%


def test_a_fast_crystal_stretches_the_signal(board_with):
    tone = Recording(1000 * np.sin(2 * np.pi * 100 * np.arange(40_000) / 20_000), 20_000)
    codes = codes_of(board_with(tone, faults=Faults(clock_error_ppm=50_000)), 2)
    assert np.abs(np.fft.rfft(codes - 2048)).argmax() / 2 == pytest.approx(100 / 1.05, abs=0.5)


def test_a_bouncing_foot_switch_gives_one_event_at_its_sample_even_in_a_stall(board_with):
    board = board_with(presses_s=[0.25, 1.2], faults=Faults(stalls=((1, 0.5),)))
    assert [index for block in board.blocks(2) for index in block.presses] == [5000, 24_000]


def test_no_press_is_lost_or_doubled_when_every_event_and_half_of_its_repeats_are_lost(board_with, monkeypatch):
    board = board_with(presses_s=[0.25, 0.5, 1.2])
    frames, toss = board._link.frames, itertools.cycle([False, True])
    monkeypatch.setattr(
        board._link,
        "frames",
        lambda: [each for each in frames() if each.kind != EVENT and (each.kind != REPEAT or next(toss))],
    )
    assert [index for block in board.blocks(2) for index in block.presses] == [5000, 10_000, 24_000]


def test_a_host_that_vanishes_leaves_the_board_ready(needlemg_simulator):
    port = needlemg_simulator(SOURCE).port
    first = needlemg.open_board(port)
    first.select_range(10_000)
    next(first.blocks())
    first._link._send(b"sta")
    first._link.close()
    with needlemg.open_board(port) as second:
        assert second.scale.range_uv == 10_000
        second.select_range(2500)
        assert lost_and_rest_right(codes_of(second, 1)) == 0


def test_a_board_left_at_the_repl_is_started_again(needlemg_simulator):
    port = needlemg_simulator(SOURCE).port
    with serial.serial_for_url(port, timeout=5) as link:
        link.write(b"\x03")
        assert link.read_until(b">>> ").endswith(b">>> ")
    with needlemg.open_board(port, timeout_s=2) as board:
        assert lost_and_rest_right(codes_of(board, 0.1)) == 0


def test_typed_commands_work_and_garbled_ones_change_nothing(needlemg_simulator):
    lines = [
        b"range 10000",
        b"rangf 2500",
        b"\xfe\x00",
        b"calibrate 10000 nan 2048 1",
        b"start",
        b"range 2500",
        b"stop",
    ]
    decoder, replies = FrameDecoder(), []
    with serial.serial_for_url(needlemg_simulator(SOURCE, real_time=True).port, timeout=0.05) as link:
        link.write(b"\r\n".join(lines) + b"\r\n")
        for _ in range(200):
            replies += [fields for frame in decoder.feed(link.read(4096)) if "tag" in (fields := message_fields(frame))]
            if len(replies) == len(lines):
                break
    assert ["error" in reply for reply in replies] == [False, True, True, True, False, True, False]
    assert (replies[-1]["range_uv"], replies[-1]["calibration"]) == (10_000, "nominal")


def test_an_exception_in_the_loop_is_reported_and_the_board_carries_on(needlemg_simulator):
    simulator = needlemg_simulator(SOURCE)
    with needlemg.open_board(simulator.port, timeout_s=8) as board:
        (simulator._folder / "needlemg_calibration.json.new").mkdir()  # so that writing the flash fails
        board._link._send(b"\rstart\rstop\rcalibrate 2500 1.22 2048 3\r")
        status = board.status()
        assert (status["faults"], status["calibration"]) == (1, "nominal")
        assert "Error" in status["last_fault"]
        assert lost_and_rest_right(codes_of(board, 0.1)) == 0


def test_calibration_corrects_the_gain_and_offset_and_survives_a_reset(needlemg_simulator):
    steady = Recording(np.full(100, 1500.0), 20_000)
    port = needlemg_simulator(steady, faults=Faults(gain_error=0.06, offset_counts=-31, reset_at_s=3)).port
    with needlemg.open_board(port) as board:
        assert next(board.blocks()).samples_uv[0] == pytest.approx(1552, abs=2)
        sensitive, wide = calibrate(board)
        assert (sensitive.gain_error, wide.gain_error) == pytest.approx((0.06, 0.06), abs=0.002)
        assert (sensitive.zero_count, wide.zero_count) == (2017, 2017)
        assert sensitive.noise_uv == pytest.approx(1.7, rel=0.1)
        with pytest.raises(DeviceError, match="reset"):
            codes_of(board, 4)
    with needlemg.open_board(port) as board:
        assert board.scale.calibration == "measured"
        assert next(board.blocks()).samples_uv[0] == pytest.approx(1500, abs=3)


def test_a_wrong_reference_voltage_is_named(needlemg_simulator, run):
    for gain_error, warned in ((3 / 3.3 - 1, True), (0.01, False)):
        done = run("calibrate", "--port", needlemg_simulator(SOURCE, faults=Faults(gain_error=gain_error)).port)
        assert ("VREF" in done.err) == warned


def test_calibrating_without_its_signal_stores_nothing(needlemg_simulator, run):
    port = needlemg_simulator(SOURCE, faults=Faults(gain_error=-0.9)).port
    assert run("calibrate", "--port", port).failed(1, "calibration lead")
    assert run("devices", "--port", port, "--json").json["boards"][0]["calibration"] == "nominal"


@pytest.mark.parametrize(("host_speaks", "remedy"), [(2, "needlemg flash"), (0, "on this computer")])
def test_a_protocol_mismatch_says_which_side_to_update(needlemg_simulator, monkeypatch, host_speaks, remedy):
    monkeypatch.setattr(board_module, "PROTOCOL", host_speaks)
    with pytest.raises(DeviceError, match=remedy):
        needlemg.open_board(needlemg_simulator(SOURCE).port)


@posix
def test_a_pty_works_and_is_busy_while_open(needlemg_simulator):
    port = needlemg_simulator(SOURCE, pty=True).port
    with needlemg.open_board(port) as board:
        with pytest.raises(DeviceError, match="busy"):
            needlemg.open_board(port)
        assert lost_and_rest_right(codes_of(board, 2)) == 0


def test_a_port_that_is_absent_busy_or_not_ours_says_so(board_with):
    with pytest.raises(DeviceError, match="no port"):
        needlemg.open_board("/dev/needlemg-absent" if os.name == "posix" else "COM250")
    with pytest.raises(DeviceError, match="busy"):
        needlemg.open_board(board_with().port)
    with socket.create_server(("127.0.0.1", 0)) as stranger:
        url = f"socket://127.0.0.1:{stranger.getsockname()[1]}"
        with pytest.raises(DeviceError, match="does not answer as a needlemg board"):
            needlemg.open_board(url, timeout_s=0.4)
    with pytest.raises(DeviceError, match="Nothing is listening"):
        needlemg.open_board(url)


def test_a_permission_error_names_the_remedy(monkeypatch):
    def refuse(*_, **__):
        raise serial.SerialException(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(DeviceError, match="dialout"):
        needlemg.open_board("/dev/ttyACM0")


def test_auto_takes_the_one_pico_and_never_guesses(needlemg_simulator, monkeypatch, run):
    pico = SimpleNamespace(device=needlemg_simulator(SOURCE).port, vid=0x2E8A, pid=5)
    plugged = [SimpleNamespace(device="a modem", vid=0x1234, pid=5)]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: plugged)
    assert run("calibrate").failed(1, "No board")
    plugged.append(pico)
    (found,) = run("devices", "--check", "--json").json["boards"]
    assert (found["port"], found["wrong_samples"], found["missing_samples"]) == (pico.device, 0, 0)
    assert ports.resolve("auto") == pico.device
    plugged.append(pico)
    assert run("calibrate").failed(1, "Several")


def test_the_link_test_fails_on_a_bad_link(needlemg_simulator, run):
    assert run("devices", "--check", "--port", needlemg_simulator(SOURCE, faults=Faults(drop=1e-4)).port).failed(
        1, "failed"
    )


def test_the_fixture_gives_an_open_board(needlemg_board):
    assert np.ptp(np.concatenate([block.samples_uv for block in needlemg_board.blocks(1)])) > 70


def test_a_lab_streaming_layer_outlet_gets_microvolts_on_the_sample_clock(board_with, monkeypatch):
    from needlemg.device.lsl import Outlet

    pylsl = pytest.importorskip("pylsl")
    pushed = []  # a real outlet would announce itself to the whole network
    fake = SimpleNamespace(push_chunk=lambda values, last_s: pushed.append((values, last_s)))
    monkeypatch.setattr(pylsl, "StreamOutlet", lambda info: fake)
    board = board_with(faults=Faults(drop=1e-4))
    outlet = Outlet(board, "emg")
    for block in board.blocks(3):
        outlet.push(block)
    values = np.concatenate([chunk for chunk, _ in pushed])[:, 0]
    assert 0 < np.isnan(values).sum() < len(values) == 60_000
    # This board runs far ahead of the host's clock, which the stamps follow by no more than 0.03%.
    assert pushed[-1][1] - pushed[0][1] == pytest.approx((60_000 - len(pushed[0][0])) / 20_000, rel=3.01e-4)


LOCKED = """
import sys, micropython
sys.path.insert(0, sys.argv[1])
from board import pico
board = pico.load(sys.argv[2])
board.install_modules()
from needlemg_fw.instrument import Instrument
firmware = Instrument()
firmware._start("needle")
board.clock.sleep_ms(500)
# The chip's own registers and USB allocate nothing; their models here do, so they are replaced.
ready, sent = [(None, 4)], [0]
def write(frame):
    sent[0] += 1
    return len(frame)
class Poll:
    def ipoll(self, timeout):
        return ready
firmware._poll, firmware._write = Poll(), write
sys.modules["machine"].mem32 = {board.adc.base + 8: 0}
firmware._switch.presses = 1
micropython.heap_lock()
while firmware.step():
    pass
micropython.heap_unlock()
print(sent[0])
"""


@needs_micropython
@pytest.mark.parametrize("averaged", [False, True])
def test_the_streaming_loop_runs_with_the_heap_locked(needlemg_simulator, tmp_path, averaged):
    with socket.create_server(("127.0.0.1", 0)) as cable:
        settings = {
            **needlemg_simulator(SOURCE, circuit=averaged)._settings,
            "port": cable.getsockname()[1],
            "token": "t",
        }
        (tmp_path / "settings.json").write_text(json.dumps(settings))
        arguments = [str(Path(sys.modules["needlemg_sim"].__file__).parent), str(tmp_path / "settings.json")]
        done = subprocess.run(
            [*interpreter.command("micropython"), "-c", LOCKED, *arguments], capture_output=True, timeout=60
        )
    assert done.stdout.split() == [b"98"], done.stdout + done.stderr  # 78 frames, one event and 19 repeats


FLOATING = """
import sys
sys.path.insert(0, sys.argv[1])
from board import pico, pins
pico.load(sys.argv[2]).install_modules()
from needlemg_fw.instrument import Instrument
def show():
    floating = [n for n, pin in pins.Pin.claimed.items() if pin.input_enabled and not (pin.driven or pin.pulled_up)]
    print(floating, pins.Pin.claimed[7].driven)
pins.Pin(7, pins.Pin.IN)  # as another program may leave it before a soft reset
firmware = Instrument()
show()
for source in ("level", "needle", "sweep", None):
    firmware._signals.select(source)
    show()
"""


@pytest.mark.parametrize("chip", ["RP2040", "RP2350"])
def test_no_pin_is_left_as_a_floating_input_which_an_rp2350_would_latch(needlemg_simulator, tmp_path, chip):
    with socket.create_server(("127.0.0.1", 0)) as cable:
        settings = {**needlemg_simulator(SOURCE, chip=chip)._settings, "port": cable.getsockname()[1], "token": "t"}
        (tmp_path / "settings.json").write_text(json.dumps(settings))
        arguments = [str(Path(sys.modules["needlemg_sim"].__file__).parent), str(tmp_path / "settings.json")]
        done = subprocess.run(
            [*interpreter.command("auto"), "-c", FLOATING, *arguments], capture_output=True, text=True, timeout=60
        )
    assert done.stdout.splitlines() == ["[] False", "[] True", "[] False", "[] True", "[] False"], done.stderr

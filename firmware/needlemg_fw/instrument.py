"""Runs the main loop, which answers commands, streams frames, and keeps going whatever the host does."""

import binascii
import os
import select
import sys
import time

import machine

from . import PROTOCOL, VERSION, commands, framing, panel, wiring
from .amplifier import Amplifier
from .averaging import COUNTER_MASK
from .calibration import Calibration
from .chip import Chip
from .framing import FRAME_NUMBER_MASK, FRAME_SAMPLES, FRAME_SHIFT
from .sampler import RATE_HZ, Sampler
from .signals import Signals

_IDLE_MS = 4  # shorter than a frame, which lasts 6.4 ms
_FAULT_PAUSE_MS = 200
_WATCHDOG_MS = 8000  # a write to a stalled host blocks for far less
_COMMAND_BYTES_A_STEP = 16  # limited so that a flood from the host cannot starve the stream
_REPEAT_FRAMES = 4  # the latest press is sent again after this many frames, in case it was damaged
_WATCHED_US = 60_000_000  # spare time is measured over about the last minute
_PLAIN_FILE = "needlemg_plain"  # this file exists in the flash while averaging is off


class Instrument:
    def __init__(self) -> None:
        self._chip = Chip()
        self.sampler = Sampler(self._chip)
        self._switch = panel.FootSwitch(self.sampler)
        self._led = panel.Led(self._chip)
        self._calibration = Calibration()
        self._amplifier = Amplifier()
        if not self._chip.wireless:
            machine.Pin(wiring.REGULATOR_MODE_PIN, machine.Pin.OUT).value(1)
        self._range_pin = machine.Pin(wiring.RANGE_PIN, machine.Pin.OUT)
        self._select_range(wiring.DEFAULT_RANGE_UV)
        self._signals = Signals(self._chip)
        self._averaged = _PLAIN_FILE not in os.listdir()

        self._read_into = sys.stdin.buffer.readinto
        self._write = sys.stdout.buffer.write
        self._poll = select.poll()
        self._poll.register(sys.stdin, select.POLLIN)
        self._poll.register(sys.stdout, select.POLLOUT)
        self._lines = commands.LineReader()
        self._byte = bytearray(1)
        self._frame = framing.new_frame(framing.SAMPLES, FRAME_SAMPLES * 3 // 2)
        self._event = framing.new_frame(framing.EVENT, 1)
        self._repeat = framing.new_frame(framing.REPEAT, 1)
        self._pattern = bytearray(2 * FRAME_SAMPLES)

        self._stream = 0
        self._source = "needle"
        self._presses_seen = 0
        self._event_waiting = self._pressed = False
        self._faults = 0
        self._last_fault: str | None = None
        self._faulted = False
        self._spare_us = self._watched_us = self._woke_us = 0  # these times cover the latest stream

    def run(self) -> None:
        """Serve until Ctrl-C, which leaves a quiet board at the REPL for mpremote."""
        try:
            watchdog = machine.WDT(timeout=_WATCHDOG_MS)
            self._send({"notice": "boot"})
            while True:
                watchdog.feed()
                try:
                    if not self.step():
                        self.rest()
                except Exception as error:
                    self._recover(error)
        except KeyboardInterrupt:
            pass
        finally:
            machine.mem32[self._chip.watchdog_control] = 0  # machine.WDT has no way to stop it
            self._stop()
            self._switch.close()
            self.sampler.close()
            self._led.show(0)

    def step(self) -> bool:
        """Make one pass of the loop, and return False if no more work is waiting. Only a command allocates."""
        ready = self._ready()
        if ready & select.POLLIN:
            self._read_command()
        sampler = self.sampler
        if not sampler.running:
            self._led.show(panel.TROUBLE if self._faulted else panel.IDLE)
            return bool(ready & select.POLLIN)
        self._led.show(panel.TROUBLE if sampler.skipped_frames else panel.STREAMING)
        if self._switch.presses != self._presses_seen:
            self._stamp_press()
        if not sampler.frame_ready() or not ready & select.POLLOUT:
            return bool(ready & select.POLLIN)
        if self._event_waiting:
            self._event_waiting = self._write(self._event) != len(self._event)
        elif self._pressed and not sampler.frame_number % _REPEAT_FRAMES:
            self._write(self._repeat)
        if sampler.pack_into(self._frame):
            if self._source == "test":
                framing.fill_test_pattern(self._pattern, sampler.frame_number)
                framing.pack(self._frame, self._pattern, 0)
            framing.seal(self._frame, self._stream, sampler.frame_number, 0)
            # A stalled host cuts the frame short; it then goes again, whole, if the ring still holds it.
            if self._write(self._frame) == len(self._frame):
                sampler.advance(1)
        return sampler.frame_ready()

    def rest(self) -> None:
        """Sleep, and count the time that the interrupt did not take as spare. Allocates nothing."""
        began_us = time.ticks_us()
        interrupt_us = self.sampler.interrupt_us()
        time.sleep_ms(_IDLE_MS)
        if not self.sampler.running:
            return
        now_us = time.ticks_us()
        interrupt_us = (self.sampler.interrupt_us() - interrupt_us) & COUNTER_MASK
        self._spare_us += max(0, time.ticks_diff(now_us, began_us) - interrupt_us)
        self._watched_us += time.ticks_diff(now_us, self._woke_us) & COUNTER_MASK
        self._woke_us = now_us
        if self._watched_us > _WATCHED_US:
            self._spare_us >>= 1
            self._watched_us >>= 1

    def _ready(self) -> int:
        ready = 0
        for entry in self._poll.ipoll(0):
            ready |= entry[1]
        return ready

    def _stamp_press(self) -> None:
        self._presses_seen = self._switch.presses
        offset = self.sampler.offset_of(self._switch.count_at_press)
        frame_number = (self.sampler.frame_number + (offset >> FRAME_SHIFT)) & FRAME_NUMBER_MASK
        framing.seal_event(self._event, self._stream, frame_number, offset % FRAME_SAMPLES, self._presses_seen)
        framing.seal_event(self._repeat, self._stream, frame_number, offset % FRAME_SAMPLES, self._presses_seen)
        self._event_waiting = self._pressed = True

    def _read_command(self) -> None:
        for _ in range(_COMMAND_BYTES_A_STEP):
            self._read_into(self._byte)
            line = self._lines.push(self._byte[0])
            if line:
                self._answer(line)
                return
            if not self._ready() & select.POLLIN:
                return

    def _answer(self, line: bytes) -> None:
        tag = None
        try:
            tag, verb, arguments = commands.parse(line)
            reply = self._obey(verb, arguments)
            reply["reply"] = verb
        except ValueError as error:
            reply = {"error": str(error)}
        reply["tag"] = tag
        self._send(reply)

    def _obey(self, verb: str, arguments: list[str]) -> dict[str, object]:
        if verb in ("range", "calibrate", "amplifier") and self.sampler.running:
            raise ValueError("stop first: a stream has one scale")
        if verb in ("sampling", "reference") and self.sampler.running:
            raise ValueError("stop first: the ADC is in use")
        if verb in ("range", "calibrate") and self._amplifier.scale:
            raise ValueError("the board has your own amplifier, with one range")
        if verb == "start":
            self._start(arguments[0] if arguments else "needle")
        elif verb == "stop":
            self._stop()
        elif verb == "range":
            self._select_range(int(arguments[0]))
        elif verb == "calibrate":
            self._calibration.store(int(arguments[0]), float(arguments[1]), int(arguments[2]), float(arguments[3]))
        elif verb == "amplifier" and arguments == ["none"]:
            self._amplifier.forget()
        elif verb == "amplifier":
            self._amplifier.store(float(arguments[0]), float(arguments[1]), arguments[2])
        elif verb == "sampling":
            self._select_sampling(arguments[0] == "averaged")
        reply = self._status()
        if verb == "reference":
            reply.update(self._signals.leads())
        if verb == "identify":
            reply.update(self._identity())
        return reply

    def _start(self, source: str) -> None:
        self._source = source
        self._stream = (self._stream + 1) & 0xFF
        self._event_waiting = self._pressed = self._faulted = False
        self._signals.select(source)
        self._spare_us = self._watched_us = 0
        self._woke_us = time.ticks_us()
        self.sampler.start(self._averaged and source != "sweep")  # a mean would hide a missing code
        self._presses_seen = self._switch.presses = 0

    def _stop(self) -> None:
        if self.sampler.running:
            self._watched_us += time.ticks_diff(time.ticks_us(), self._woke_us) & COUNTER_MASK
        self.sampler.stop()
        self._signals.select(None)

    def _select_sampling(self, averaged: bool) -> None:
        if averaged and not self._averaged:
            os.remove(_PLAIN_FILE)
        elif not averaged:
            open(_PLAIN_FILE, "w").close()
        self._averaged = averaged

    def _select_range(self, range_uv: int) -> None:
        self._range_uv = range_uv
        self._range_pin.value(wiring.RANGES[range_uv][1])

    def _front_end(self) -> str:
        if self._amplifier.scale:
            return "amplifier"
        ours = self._signals.revision_b() or self._calibration.measured()
        return "needlemg" if ours and not self._amplifier.unreadable else "unknown"

    def _identity(self) -> dict[str, object]:
        amplifier = self._amplifier.scale
        return {
            "device": "needlemg",
            "protocol": PROTOCOL,
            "firmware": VERSION,
            "machine": self._chip.machine,
            "serial": binascii.hexlify(machine.unique_id()).decode(),
            "calibration_signal": {"uv": wiring.CALIBRATION_UV, "hz": wiring.CALIBRATION_HZ},
            "electrode_tone": wiring.TONE,
            "ranges_uv": [amplifier["range_uv"]] if amplifier else sorted(wiring.RANGES),
        }

    def _status(self) -> dict[str, object]:
        status = dict(self._amplifier.scale or self._calibration.scale(self._range_uv))
        status["front_end"] = self._front_end()
        status["spare_share"] = self._spare_us / max(self._watched_us, 1)
        status["rate_hz"] = RATE_HZ
        status["sampling"] = "averaged" if self._averaged else "plain"
        status["streaming"] = self.sampler.running
        status["stream"] = self._stream
        status["source"] = self._source
        status["skipped_samples"] = self.sampler.skipped_frames * FRAME_SAMPLES
        status["faults"] = self._faults
        status["last_fault"] = self._last_fault
        return status

    def _recover(self, error: Exception) -> None:
        self._stop()
        self._faults += 1
        self._faulted = True
        self._last_fault = repr(error)[:120]
        self._send({"notice": "fault", "fault": self._last_fault})
        time.sleep_ms(_FAULT_PAUSE_MS)

    def _send(self, fields: dict[str, object]) -> None:
        self._write(framing.message(self._stream, fields))

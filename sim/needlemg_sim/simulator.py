"""Provides a simulated board that a host opens like a real one."""

import contextlib
import itertools
import json
import math
import select
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from needlemg.device.sources import firmware_folder
from needlemg.errors import InputError
from needlemg.formats import read
from needlemg.recording import Floats, Recording
from needlemg_sim import front_end
from needlemg_sim.faults import Damage, Faults
from needlemg_sim.interpreter import boot
from needlemg_sim.ports import PtyPort, TcpPort

_CHUNK_BYTES = 1 << 16
_PRESS_S = 0.1
_IMAGES = ("RP2040", "RP2350", "RP2350-RISCV")  # as MicroPython names them
_AVERAGED_CONVERSIONS = 16
_SELF_TEST_S = 7  # the self-test's noise lasts this long before it repeats


class Simulator:
    """Runs the firmware on `recordings`, joined end to end and looped. Open `port` to talk to the board.

    With `real_time=False` the board's clock runs as fast as the host reads, and waits for a slow host.

    `circuit` adds the front end's response and noise and the ADC's faults, and lets the firmware average its
    conversions. With `amplifier_gain` the board is a bare Pico behind a plain amplifier, and `circuit` adds only the
    ADC's faults.

    `on_received` is given the host's bytes as they enter the cable, on the cable's thread.
    """

    def __init__(
        self,
        recordings: Recording | Sequence[Recording],
        *,
        real_time: bool = True,
        listen: tuple[str, int] = ("127.0.0.1", 0),
        pty: bool = False,
        faults: Faults | None = None,
        presses_s: Sequence[float] = (),
        circuit: bool = False,
        amplifier_gain: float | None = None,
        chip: str = "RP2040",
        interpreter: str = "auto",
        on_received: Callable[[bytes], object] | None = None,
    ) -> None:
        recordings = [recordings] if isinstance(recordings, Recording) else recordings
        faults = faults or Faults()
        if not recordings:
            raise InputError("The simulator needs a recording to replay.")
        if chip not in _IMAGES:
            raise InputError(f"Unknown chip {chip!r}: choose {', '.join(_IMAGES)}.")
        if amplifier_gain is not None and not 0 < amplifier_gain < math.inf:
            raise InputError("The amplifier's gain must be above 0.")
        needle_uv = np.concatenate([front_end.at_the_needle(each, faults.clock_error_ppm) for each in recordings])
        needle_uv = front_end.with_hum(needle_uv, faults.hum_uv, faults.mains_hz)
        self._chip, self._faults, self._circuit = chip.partition("-")[0], faults, circuit
        self._real_time = real_time
        self._interpreter = interpreter
        self._on_received = on_received
        self._damage = Damage(faults)
        with contextlib.ExitStack() as stack:
            temporary = tempfile.TemporaryDirectory(prefix="needlemg-sim-", ignore_cleanup_errors=True)
            self._folder = Path(stack.enter_context(temporary))
            if not circuit:
                (self._folder / "needlemg_plain").touch()  # this turns the firmware's averaging off, so replay is exact
            wiring = self._bare_pico(needle_uv, amplifier_gain) if amplifier_gain else self._own_board(needle_uv)
            self._settings = {
                "real_time": real_time,
                "clock_error_ppm": faults.clock_error_ppm,
                "chip": self._chip,
                "image": chip,
                "script": _script(faults, presses_s),
                "busy_ms": faults.busy_ms,
                **wiring,
                "range_pin": front_end.RANGE_PIN,
                "foot_switch_pin": front_end.FOOT_SWITCH_PIN,
                "firmware": str(firmware_folder()),
                "flash": str(self._folder),
            }
            self._host = stack.enter_context(contextlib.closing(PtyPort() if pty else TcpPort(*listen)))
            self._plug_in()
            stack.callback(self._unplug)
            self._resources = stack.pop_all()
        self.port: str = self._host.name
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._carry, name="needlemg-cable", daemon=True)
        self._thread.start()

    @property
    def pid(self) -> int:
        """The id of the process that runs the firmware."""
        return self._process.pid

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._resources.close()

    def _own_board(self, needle_uv: Floats) -> dict[str, Any]:
        """Return the settings that say how the Pico is wired on needlemg's own board."""
        faults = self._faults
        lead_off = any(map(math.isinf, faults.electrodes_ohms))
        inputs_uv = {"calibration": front_end.calibration_signal()}
        for lead, ohms in zip(front_end.TONE_PINS, faults.electrodes_ohms, strict=False):
            inputs_uv[lead] = front_end.check_tone(math.inf if lead_off else ohms)
        seen_uv = {name: front_end.through_circuit(each) for name, each in inputs_uv.items()}
        seen_uv["needle"] = front_end.through_circuit(needle_uv) if self._circuit else needle_uv
        codes: dict[str, str] = {}
        for (name, each), (level, gain) in itertools.product(seen_uv.items(), enumerate(front_end.GAINS)):
            codes |= self._prepare_codes(
                name, [level], self._amplified(each, gain, front_end.REFERENCE_UV), adc_faults=self._circuit
            )
        return {
            "codes": codes,
            "squares": {
                "calibration": (front_end.CALIBRATION_PIN, front_end.CALIBRATION_HZ),
                **{lead: (pin, front_end.TONE_HZ) for lead, pin in front_end.TONE_PINS.items()},
            },
            "analogue": front_end.lead_readings(faults.electrodes_ohms),
            "grounded_pins": [front_end.REVISION_B_PIN],
        }

    def _bare_pico(self, needle_uv: Floats, gain: float) -> dict[str, Any]:
        """Return the settings for a bare Pico behind a plain amplifier.

        Only the self-test's pin affects the signal. While that pin is driven, the amplifier is taken to be off.
        """
        levels, faults = [0, 1], self._faults
        shares = self._amplified(needle_uv, gain, front_end.PICO_REFERENCE_UV)
        codes = self._prepare_codes("needle", levels, shares, adc_faults=self._circuit)
        tests = front_end.SELF_TEST_HZ if faults.self_test_wired else {}
        for source in tests:
            shares = np.tile(front_end.self_test_signal(source), _SELF_TEST_S if source == "sweep" else 1)
            shares += np.random.default_rng(faults.seed).normal(
                0, faults.adc_noise_counts / front_end.CODES, len(shares)
            )
            codes |= self._prepare_codes(source, levels, shares, adc_faults=True)
        squares = {source: (front_end.SELF_TEST_PIN, hz) for source, hz in tests.items()}
        return {"codes": codes, "squares": squares, "analogue": {}, "grounded_pins": []}

    def _amplified(self, input_uv: Floats, gain: float, reference_uv: float) -> Floats:
        """Return the voltage at the ADC's pin, as a share of the ADC's reference, with 0 at mid-scale."""
        faults = self._faults
        shares = input_uv * (gain * (1 + faults.gain_error) / reference_uv) + faults.offset_counts / front_end.CODES
        if faults.clips_at_volts:
            low, high = (1e6 * volts / reference_uv - 0.5 for volts in faults.clips_at_volts)
            return np.clip(shares, low, high)
        return shares

    def _prepare_codes(self, source: str, levels: list[int], shares: Floats, *, adc_faults: bool) -> dict[str, str]:
        """Write a file of a source's codes for each rate of conversion, and return the paths by name.

        The files serve at the given `levels` of the range pin.
        """
        paths: dict[str, str] = {}
        whole_range = front_end.REFERENCE_UV  # as a gain, it turns shares into the front end's terms
        as_given = np.arange(front_end.CODES, dtype="<u2")
        for code in sorted(self._faults.missing_codes):
            as_given[code] = as_given[code - 1]
        for to_a_sample in (1, _AVERAGED_CONVERSIONS) if self._circuit and source != "sweep" else (1,):
            path = self._folder / f"{source} {levels[0]} {to_a_sample}.codes"
            paths |= {f"{source} {level} {to_a_sample}": str(path) for level in levels}
            if adc_faults:
                pieces = front_end.conversions(shares, whole_range, self._chip, to_a_sample)
            else:
                pieces = iter([front_end.convert(shares, whole_range)])
            with path.open("wb") as file:
                file.writelines(as_given[piece].tobytes() for piece in pieces)
        return paths

    def _write_settings(self, port: int, token: str) -> Path:
        path = self._folder / "settings.json"
        text = json.dumps({**self._settings, "port": port, "token": token}, ensure_ascii=False)
        path.write_text(text, encoding="utf-8")
        return path

    def _plug_in(self) -> None:
        self._process, self._cable = boot(self._interpreter, self._write_settings)

    def _unplug(self) -> None:
        self._process.kill()
        self._process.wait()
        self._cable.close()

    def _carry(self) -> None:
        """Carry bytes both ways between the host and the board until closed, and restart the board if
        its process ends.
        """
        to_host = to_board = b""
        while not self._closing.is_set():
            cable = [self._cable.fileno()]
            # With no host, a board in real time loses its bytes, as a real board does. Otherwise the board waits.
            listening = not to_host and (self._real_time or bool(self._host.writers()))
            readable, _, _ = select.select(
                ([] if to_board else self._host.readers()) + (cable if listening else []),
                (self._host.writers() if to_host else []) + (cable if to_board else []),
                [],
                0.05,
            )
            if not to_board and (to_board := self._host.receive()) and self._on_received:
                self._on_received(to_board)
            try:
                if cable[0] in readable:
                    if not (data := self._cable.recv(_CHUNK_BYTES)):
                        raise ConnectionResetError
                    to_host = self._damage(data)
                if to_board:
                    to_board = to_board[self._cable.send(to_board) :]
            except BlockingIOError:
                pass
            except OSError:
                to_host = to_board = b""
                self._host.hang_up()
                self._unplug()
                self._plug_in()
            if to_host:
                to_host = to_host[self._host.send(to_host) :]


def _script(faults: Faults, presses_s: Sequence[float]) -> list[tuple[int, str]]:
    """Return the events that happen to the board, as (sample index, action) in order of time."""
    if not all(0 <= at_s < math.inf for at_s in presses_s):
        raise InputError("A foot-switch press must be at 0 seconds or later.")
    actions = [(faults.disconnect_at_s, "disconnect"), (faults.reset_at_s, "reset")]
    for at_s, length_s in faults.stalls:
        actions += [(at_s, "stall"), (at_s + length_s, "resume")]
    for at_s in presses_s:
        actions += [(at_s, "press"), (at_s + _PRESS_S, "release")]
    timed = [(front_end.sample_at(at_s), action) for at_s, action in actions if at_s is not None]
    return sorted(timed, key=lambda entry: entry[0])


@contextlib.contextmanager
def replaying(path: str) -> Iterator[str]:
    """Replay a file on a simulated board, and yield the board's port. This is what the port sim:FILE opens."""
    with Simulator(read(path), real_time=False) as simulator:
        yield simulator.port

"""Opens a board, changes its settings and streams its samples, for bench scripts and for the recorder."""

import contextlib
import dataclasses
import math
import os
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from needlemg.device import ports
from needlemg.device.frames import PROTOCOL, Frame
from needlemg.device.link import Link, SilenceError, message_fields
from needlemg.device.recorder import BackgroundCapture
from needlemg.device.timeline import Block, Scale, Timeline
from needlemg.errors import DeviceError, InputError
from needlemg.recording import UNKNOWN


class Board:
    """A connected board, real or simulated. Make one with `open_board`."""

    def __init__(self, link: Link, timeout_s: float, resources: contextlib.ExitStack) -> None:
        self._link = link
        self._timeout_s = timeout_s
        self._streaming = False
        identity = _identify(link)
        self.port = link.port
        self.machine = str(identity["machine"])
        self.serial = str(identity["serial"])
        self.firmware = str(identity["firmware"])
        self.ranges_uv: tuple[int, ...] = tuple(identity["ranges_uv"])
        self._calibration_signal = identity["calibration_signal"]
        self._electrode_tone = identity.get("electrode_tone", {})
        self.sampling = str(identity.get("sampling", "plain"))
        self.simulated = self.machine.startswith("needlemg simulator")
        self.scale = self._scale(link.ask("stop"))  # an earlier host may have left it streaming
        self._resources = resources.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._resources:
            self._stop()

    def status(self) -> dict[str, Any]:
        """End any stream, and return the board's status, whose keys are in docs/reference/protocol.md."""
        self._stop()
        return {name: value for name, value in self._link.ask("status").items() if name not in ("tag", "reply")}

    def select_range(self, range_uv: int) -> None:
        if self.scale.front_end != "needlemg" and range_uv != self.ranges_uv[0]:
            self.check_own_front_end("range switching")
        if self.scale.front_end != "amplifier":
            self._switch_range(range_uv)

    def check_own_front_end(self, wanted: str) -> None:
        """Raise InputError unless the board has needlemg's front end. `wanted` names the feature that needs it."""
        if self.scale.front_end == "amplifier":
            raise InputError(
                f"Your own amplifier does not offer {wanted}; only needlemg's front end does. "
                f"Its one range is ±{self.scale.range_uv} µV."
            )
        if self.scale.front_end == UNKNOWN:
            raise InputError(
                f"The board's amplifier is not recognised, and {wanted} needs needlemg's front end. "
                "Run `needlemg calibrate`, with --gain for an amplifier of your own."
            )

    def _switch_range(self, range_uv: int) -> None:
        if range_uv not in self.ranges_uv:
            offered = " and ".join(map(str, self.ranges_uv))
            raise InputError(f"The board has no range of ±{range_uv} µV. It has {offered}.")
        self._stop()
        self.scale = self._scale(self._link.ask(f"range {int(range_uv)}"))

    def select_sampling(self, sampling: str) -> None:
        """Choose "averaged" or "plain" sampling. The board keeps the choice until it is changed."""
        if sampling not in ("averaged", "plain"):
            raise InputError(f"Sampling is averaged or plain, not {sampling!r}.")
        if sampling != self.sampling:
            if "sampling" not in self.status():
                raise DeviceError("The board's firmware cannot average. Update it with `needlemg flash`.")
            self.sampling = str(self._link.ask(f"sampling {sampling}")["sampling"])

    def store_calibration(self, uv_per_count: float, zero_count: int, noise_uv: float) -> None:
        """Keep a measured scale for the selected range on the board."""
        self._stop()
        command = f"calibrate {self.scale.range_uv} {uv_per_count:.7g} {zero_count:d} {noise_uv:.4g}"
        self.scale = self._scale(self._link.ask(command))

    def store_amplifier(self, gain: float, reference_volts: float, origin: str) -> None:
        """Keep the gain of somebody's own amplifier on the board. `origin` is "stated" or "measured"."""
        self._set_amplifier(f"{gain:.7g} {reference_volts:.5g} {origin}")

    def forget_amplifier(self) -> None:
        self._set_amplifier("none")

    def _set_amplifier(self, arguments: str) -> None:
        if "front_end" not in self.status():
            raise DeviceError("The board's firmware cannot keep a gain. Update it with `needlemg flash`.")
        self.scale = self._scale(self._link.ask(f"amplifier {arguments}"))
        self.ranges_uv = tuple(self._link.ask("identify")["ranges_uv"])

    def record(self, path: str | os.PathLike[str], seconds: float | None = None) -> BackgroundCapture:
        """Record to WFDB in the background, in a `with` block, which ends it or else waits for `seconds`."""
        return BackgroundCapture(self, Path(path), self.blocks(seconds), self.status, endless=seconds is None)

    def codes(self, seconds: float, purpose: str, source: str = "needle") -> NDArray[np.int16]:
        """Sample for `seconds`, and return the ADC's codes.

        If any is lost, raise a DeviceError that names the `purpose`.
        """
        blocks = list(self.blocks(seconds, source=source))
        if any(block.missing for block in blocks):
            raise DeviceError(f"Samples were lost during {purpose}. Check the USB cable, and try again.")
        return np.concatenate([block.codes for block in blocks])

    def blocks(self, seconds: float | None = None, *, source: str = "needle") -> Generator[Block]:
        """Start sampling and yield every sample once, in order, for `seconds` or without end.

        Lost samples come as blocks of NaN. Raises DeviceError if the board resets, fails or falls silent.
        """
        if seconds is not None and not 1 / self.scale.rate_hz <= seconds < math.inf:
            raise InputError(f"Cannot sample for {seconds} s. Give a positive number of seconds.")
        started = self._link.ask(f"start {source}")
        self._streaming = True
        self.scale = self._scale(started)
        total = None if seconds is None else round(seconds * self.scale.rate_hz)
        try:
            for block in self._receive(Timeline(started["stream"], self.scale)):
                if total is not None and block.first_index + len(block.codes) >= total:
                    presses = tuple(index for index in block.presses if index < total)
                    yield dataclasses.replace(block, codes=block.codes[: total - block.first_index], presses=presses)
                    break
                yield block
        except DeviceError:
            self._streaming = False
            raise
        self._stop()

    def _receive(self, timeline: Timeline) -> Iterator[Block]:
        silent_s = 0.0
        while self._streaming:
            began = time.monotonic()
            frames = self._link.frames()
            # Capped, so that a host that was itself suspended does not blame the board.
            silent_s += min(time.monotonic() - began, 0.1)
            trouble = next((at for at, frame in enumerate(frames) if self._trouble(frame)), None)
            for block in timeline.place(frames[:trouble]):
                silent_s = 0
                yield block
            if trouble is not None:
                raise DeviceError(self._trouble(frames[trouble]))
            if silent_s > self._timeout_s:
                raise DeviceError(f"The board on {self.port} sent no samples for {self._timeout_s:g} s.")

    def _scale(self, status: dict[str, Any]) -> Scale:
        """Return the scale that a status describes.

        Older firmware does not name its front end, which is then taken for needlemg's only if the board is calibrated
        or simulated.
        """
        vouched = self.simulated or status["calibration"] == "measured"
        stated = {"front_end": "needlemg" if vouched else UNKNOWN, **status}
        return Scale(**{each.name: stated[each.name] for each in dataclasses.fields(Scale) if each.name in stated})

    def _trouble(self, frame: Frame) -> str:
        """Return an error message if the frame announces a reset or a fault, and otherwise ""."""
        fields = message_fields(frame)
        if fields.get("notice") == "boot":
            return f"The board on {self.port} was reset while sampling. Check its cable and power."
        if fields.get("notice") == "fault":
            return f"The firmware on {self.port} stopped sampling after an error: {fields.get('fault')}."
        return ""

    def _stop(self) -> None:
        if self._streaming:
            self._streaming = False
            with contextlib.suppress(DeviceError):  # every sample is in; the next host stops it anyway
                self._link.ask("stop")


def open_board(port: str = "auto", *, timeout_s: float = 4) -> Board:
    """Open a device, a pyserial URL, "auto", or "sim:FILE" (a simulated board replaying FILE flat out).

    `timeout_s` is how long the board may stay silent.
    """
    with contextlib.ExitStack() as resources:
        if port.startswith("sim:"):
            port = resources.enter_context(ports.simulated(port.removeprefix("sim:")))
        link = resources.enter_context(contextlib.closing(Link(ports.resolve(port), timeout_s)))
        return Board(link, timeout_s, resources)


def _identify(link: Link) -> dict[str, Any]:
    try:
        identity = link.ask("identify")
    except SilenceError:
        identity = {}
    protocol = identity.get("protocol")
    if identity.get("device") != "needlemg" or not isinstance(protocol, int):
        raise DeviceError(f"{link.port} does not answer as a needlemg board. If it is a Pico, run `needlemg flash`.")
    if protocol != PROTOCOL:
        remedy = "Update needlemg on this computer" if protocol > PROTOCOL else "Update it with `needlemg flash`"
        raise DeviceError(f"The board speaks protocol {protocol} and this program {PROTOCOL}. {remedy}.")
    return identity

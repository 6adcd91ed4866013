"""Assembles the simulated Pico, offers its parts as the modules that the firmware imports, and boots the firmware."""

import json
import os
import sys

from .adc import Adc
from .clock import Clock
from .dma import Channel, address_of
from .pins import Pin, Pwm
from .usb import Usb

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WATCHDOG_CONTROL = {"RP2040": 0x40058000, "RP2350": 0x400D8000}
_FIRST_PAD = {"RP2040": 0x4001C004, "RP2350": 0x40038004}
_PAD_INPUT_ENABLE = 0x40
_CTRL_D = 4


class Reset(BaseException):
    """Raised when the chip restarts. Nothing in the firmware can catch it."""


class Module:
    def __init__(self, **names: object) -> None:
        for name, value in names.items():
            setattr(self, name, value)


class Pico:
    """The whole simulated chip. Indexing it reads and writes registers, as `machine.mem32` does."""

    def __init__(self, settings: "dict[str, Any]") -> None:
        self._settings = settings
        self.clock = Clock(settings["real_time"], settings["clock_error_ppm"])
        self.usb = Usb(settings["port"], settings["token"], self.clock)
        self.usb.write_ms = settings["busy_ms"]
        self.clock.on_time = self._catch_up
        self.clock.busy = lambda: self.adc.running
        self._power_on()

    def _power_on(self) -> None:
        self._channels: list[Channel] = []
        self.adc = Adc(self._settings["chip"], self.clock, self._channels, self._begin_replay)
        self._script: list[tuple[int, str]] = []
        self._watchdog_us = 0
        self._fed_us = 0
        self.usb.stalled = False
        Pin.claimed.clear()
        Pin.grounded = self._settings["grounded_pins"]

    def _begin_replay(self, to_a_sample: int) -> str:
        settings = self._settings
        self._script = [(sample * to_a_sample, action) for sample, action in settings["script"]]
        self.usb.stalled = False
        # The shorting plug is taken to be in place whenever the calibration signal is on.
        squares = [[number, pin.square_hz] for number, pin in Pin.claimed.items()]
        sounding = [name for name, square in settings["squares"].items() if square in squares]
        name = "{} {} {}".format((sounding or ["needle"])[0], Pin.claimed[settings["range_pin"]].value(), to_a_sample)
        if name not in settings["codes"]:
            raise ValueError("the simulator needs its circuit to convert at this rate")
        return settings["codes"][name]

    def _analogue(self, pin: Pin) -> Module:
        pin.input_enabled = False  # as pico-sdk's adc_gpio_init leaves it

        def read_u16() -> int:
            level, steps = self._settings["analogue"].get(str(pin.number), (0, ()))
            return level + sum(step * Pin.claimed[number].value() for number, step in steps)

        return Module(read_u16=read_u16)

    def _catch_up(self) -> None:
        if self._watchdog_us and self.clock.now_us - self._fed_us > self._watchdog_us:
            raise Reset
        if not self.adc.running:
            self.usb.stalled = False
            return
        due = self.adc.due()
        while self._script and self._script[0][0] <= due:
            sample, action = self._script.pop(0)
            self.adc.convert_until(sample)
            self._act(action)
        self.adc.convert_until(due)

    def _act(self, action: str) -> None:
        if action == "disconnect":
            raise SystemExit
        if action == "reset":
            raise Reset
        if action in ("stall", "resume"):
            self.usb.stalled = action == "stall"
        else:
            level = int(action == "release")
            for bounce in (level, 1 - level, level):
                Pin.claimed[self._settings["foot_switch_pin"]].drive(bounce)

    def _pin_at(self, address: int) -> Pin | None:
        """Find the pin whose pad register this is. Of that register, only the input enable is modelled."""
        number, misaligned = divmod(address - _FIRST_PAD[self._settings["chip"]], 4)
        return None if misaligned else Pin.claimed.get(number)

    def __getitem__(self, address: int) -> int:
        if pin := self._pin_at(address):
            return _PAD_INPUT_ENABLE if pin.input_enabled else 0
        return self.adc.read(address - self.adc.base)

    def __setitem__(self, address: int, value: int) -> None:
        if address == _WATCHDOG_CONTROL[self._settings["chip"]] and not value:
            self._watchdog_us = 0
        elif 0 <= address - self.adc.base <= 0x10:
            self.adc.write(address - self.adc.base, value)
        elif pin := self._pin_at(address):
            pin.input_enabled = bool(value & _PAD_INPUT_ENABLE)
        else:
            raise ValueError("a register that the simulator does not model: " + hex(address))

    def _start_watchdog(self, timeout: int) -> "Pico":
        self._watchdog_us = timeout * 1000
        self.feed()
        return self

    def feed(self) -> None:
        self._fed_us = self.clock.now_us

    def install_modules(self) -> None:
        usb = self.usb
        machine = "needlemg simulator on " + sys.implementation.name + " with " + self._settings["image"]
        modules: dict[str, Any] = {
            "machine": Module(
                mem32=self,
                Pin=Pin,
                PWM=Pwm,
                ADC=self._analogue,
                WDT=self._start_watchdog,
                unique_id=lambda: bytes(8),
            ),
            "rp2": Module(DMA=lambda: Channel(self._channels)),
            "uctypes": Module(addressof=address_of),
            "time": self.clock,
            "select": Module(poll=lambda: usb, POLLIN=usb.POLLIN, POLLOUT=usb.POLLOUT),
            "sys": Module(stdin=usb, stdout=usb, implementation=Module(_machine=machine)),
        }
        if sys.implementation.name != "micropython":
            modules["micropython"] = Module(viper=lambda function: function)
            for library in ("array", "binascii"):
                __import__(library)  # while `sys` is still the real one
        sys.modules.update(modules)
        sys.path.insert(0, self._settings["firmware"])
        os.chdir(self._settings["flash"])

    def run(self) -> None:
        self.install_modules()
        while True:
            try:
                self.usb.interruptible = True
                with open(self._settings["firmware"] + "/main.py") as file:
                    exec(file.read(), {"__name__": "__main__"})
                self._sit_at_prompt()
            except Reset:
                self._power_on()

    def _sit_at_prompt(self) -> None:
        """Act as the REPL until Ctrl-D. Only the prompt and the soft reset are modelled."""
        self.usb.interruptible = False
        byte = bytearray(b"\r")
        while byte[0] != _CTRL_D:
            if byte[0] == 13:
                self.usb.write(b"\r\n>>> ")
            self.usb.readinto(byte)
        self.usb.write(b"MPY: soft reboot\r\n")


def load(settings_path: str) -> Pico:
    with open(settings_path, "rb") as file:  # as bytes, so that it is UTF-8 on Windows too
        return Pico(json.loads(file.read()))

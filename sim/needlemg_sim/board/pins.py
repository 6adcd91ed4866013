"""Models the GPIO pins and their PWM, in place of `machine.Pin` and `machine.PWM`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Pin:
    IN, OUT, PULL_UP, IRQ_FALLING, IRQ_RISING = 0, 1, 1, 4, 8
    claimed: "dict[int, Pin]" = {}
    grounded: "list[int]" = []

    def __init__(self, number: int, mode: int = 0, pull: int | None = None) -> None:
        self.number = number
        self._level = int(pull == Pin.PULL_UP and number not in Pin.grounded)
        self._handler: Callable[[Pin], None] | None = None
        self.square_hz = 0
        self.pulled_up = pull == Pin.PULL_UP
        self.driven = mode == Pin.OUT
        self.input_enabled = True  # whatever the mode, as pico-sdk's gpio_set_function leaves it
        Pin.claimed[number] = self

    def value(self, level: int | None = None) -> int:
        if level is not None:
            self._level = level
        return self._level

    def irq(self, handler: "Callable[[Pin], None] | None", trigger: int = 0, hard: bool = False) -> None:
        self._handler = handler

    def drive(self, level: int) -> None:
        """Change the pin from outside, as a switch does."""
        self._level = level
        if self._handler:
            self._handler(self)


class Pwm:
    def __init__(self, pin: Pin, *, freq: int, duty_u16: int) -> None:
        self._pin, self._hz = pin, freq
        pin.driven = True
        self.duty_u16(duty_u16)

    def duty_u16(self, duty: int) -> None:
        self._pin.square_hz = self._hz if duty == 0x8000 else 0
        self._pin.value(int(duty == 0xFFFF))

    def deinit(self) -> None:
        self.duty_u16(0)

"""`needlemg calibrate`: gives a board its scale in µV."""

import dataclasses
from typing import TYPE_CHECKING, Annotated

from typer import Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.device.board import Board


def command(
    port: options.Port = "auto",
    gain: Annotated[float | None, Option(metavar="G", help="State the gain of your own amplifier.")] = None,
    sine_uv: Annotated[
        float | None,
        Option(
            metavar="UV",
            help="Measure your amplifier's gain from a sine at its input, of this many µV from peak to peak.",
        ),
    ] = None,
    reference_volts: Annotated[
        float | None,
        Option(metavar="V", help="With --gain or --sine-uv: the converter's reference voltage, if it is not 3.3 V."),
    ] = None,
    forget: Annotated[bool, Option("--forget", help="Make the board forget your own amplifier's gain.")] = False,
    json: options.Json = False,
) -> None:
    """Give a board its scale in µV. The board keeps the scale when it is unplugged.

    With no option it measures needlemg's own front end. The calibration lead, which joins core, cannula and
    ground, must then be plugged in, in place of any patient.
    """
    from needlemg.device.amplifier import PICO_REFERENCE_V, check_gain
    from needlemg.device.board import open_board

    own_amplifier = gain is not None or sine_uv is not None
    if sum([gain is not None, sine_uv is not None, forget]) > 1:
        raise InputError("Give only one of --gain, --sine-uv and --forget.")
    if reference_volts is not None and not own_amplifier:
        raise InputError("--reference-volts goes with --gain or --sine-uv.")
    reference_volts = PICO_REFERENCE_V if reference_volts is None else reference_volts
    check_gain(1 if gain is None else gain, reference_volts)
    with open_board(port) as board:
        if own_amplifier:
            _set_amplifier(board, gain, sine_uv or 0, reference_volts)
        elif forget:
            board.forget_amplifier()
        else:
            _calibrate_front_end(board, json)
            return
    scale = board.scale
    if json:
        ranges = [{"range_uv": scale.range_uv, "uv_per_count": scale.uv_per_count, "zero_count": scale.zero_count}]
        about = {name: getattr(scale, name) for name in ("front_end", "calibration", "gain", "reference_volts")}
        terminal.print_json({"format": 1, "ranges": ranges, **about})
    else:
        size = f"±{scale.range_uv} µV, at {scale.uv_per_count:.4g} µV a count"
        terminal.say(f"The board's scale is now from {scale.origin}: {size}.")
    if port.startswith("sim:"):
        terminal.warn(["A sim: board ends with this command. Start one with `needlemg sim`, and use its port."])


def _set_amplifier(board: "Board", gain: float | None, sine_uv: float, reference_volts: float) -> None:
    import numpy as np

    from needlemg.device.amplifier import check_gain, measure_gain, wiring_warnings

    origin = "measured" if gain is None else "stated"
    if gain is None:
        gain = measure_gain(board, sine_uv, reference_volts).gain
        check_gain(gain, reference_volts)
    board.store_amplifier(gain, reference_volts, origin)
    codes = [block.codes for block in board.blocks(1)]
    terminal.warn(f"{each}." for each in wiring_warnings(np.concatenate(codes), board.scale))


def _calibrate_front_end(board: "Board", json: bool) -> None:
    from needlemg.device.calibration import EXPECTED_GAIN_ERROR, calibrate

    measured = calibrate(board)
    if (worst := max(abs(each.gain_error) for each in measured)) > EXPECTED_GAIN_ERROR:
        remedy = "Measure VREF and VCAL: both must be 3.00 V. If VCAL is not, this calibration is wrong."
        terminal.warn([f"the gain is {worst:.0%} out, more than the parts explain. {remedy}"])
    if json:
        terminal.print_json({"format": 1, "ranges": [dataclasses.asdict(each) for each in measured]})
        return
    terminal.print_table(
        ("range µV", "µV a count", "gain error", "zero count", "noise µV rms"),
        [
            (e.range_uv, f"{e.uv_per_count:.4f}", f"{e.gain_error:+.2%}", e.zero_count, f"{e.noise_uv:.2f}")
            for e in measured
        ],
    )
    terminal.say("Stored on the board.")

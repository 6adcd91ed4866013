"""`needlemg sim`: runs a simulated board."""

import contextlib
import sys
import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError


def command(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE...", help="The recordings to replay, one after another and in a loop."),
    ] = None,
    pattern: Annotated[
        str | None,
        Option(metavar="normal|myopathic|neurogenic", help="Replay synthetic EMG of this kind instead of files."),
    ] = None,
    rest: Annotated[
        list[str] | None,
        Option(
            metavar="KIND",
            help="Replay a resting muscle with this kind of discharge. Repeat the option for more kinds.",
        ),
    ] = None,
    drift_mm: Annotated[
        float, Option(metavar="MM", help="With --pattern: how many mm the needle sways either way.")
    ] = 0,
    listen: Annotated[
        str | None,
        Option(
            metavar="HOST:PORT", help="The address to listen on. Without this option it is a free port of 127.0.0.1."
        ),
    ] = None,
    pty: Annotated[bool, Option("--pty", help="Appear as a pseudo-terminal instead of a network port.")] = False,
    flat_out: Annotated[
        bool, Option("--flat-out", help="Run as fast as the host reads, instead of in real time.")
    ] = False,
    circuit: Annotated[
        bool, Option("--circuit", help="Add the front end's frequency response and noise, and the converter's faults.")
    ] = False,
    chip: Annotated[str, Option(metavar="RP2040|RP2350|RP2350-RISCV", help="The chip to simulate.")] = "RP2040",
    interpreter: Annotated[
        str,
        Option(
            metavar="auto|micropython|cpython",
            help="The Python that runs the firmware. With auto, it is MicroPython if that is installed.",
        ),
    ] = "auto",
    press_at: Annotated[
        list[float] | None,
        Option(metavar="SECONDS", help="Press the foot switch at this time. Repeat the option for more presses."),
    ] = None,
    flip: Annotated[float, Option(metavar="CHANCE", help="The chance that a byte to the host is corrupted.")] = 0,
    drop: Annotated[float, Option(metavar="CHANCE", help="The chance that a byte to the host is lost.")] = 0,
    insert: Annotated[
        float, Option(metavar="CHANCE", help="The chance that a stray byte precedes a byte to the host.")
    ] = 0,
    stall: Annotated[
        list[str] | None,
        Option(
            metavar="AT:SECONDS",
            help="Stall the USB link at the time AT, for so many seconds. Repeat the option for more stalls.",
        ),
    ] = None,
    disconnect_at: Annotated[
        float | None, Option(metavar="SECONDS", help="Pull out the cable this long into each stream.")
    ] = None,
    reset_at: Annotated[
        float | None, Option(metavar="SECONDS", help="Reboot the chip this long into each stream.")
    ] = None,
    clock_error_ppm: Annotated[
        float, Option(metavar="PPM", help="How many parts per million too fast the board's clock runs.")
    ] = 0,
    gain_error: Annotated[
        float, Option(metavar="SHARE", help="The share by which the gain is too high, such as 0.03.")
    ] = 0,
    offset_counts: Annotated[
        float, Option(metavar="COUNTS", help="How many counts the zero lies from the middle of the converter's scale.")
    ] = 0,
    amplifier_gain: Annotated[
        float | None, Option(metavar="G", help="Simulate a bare Pico behind a plain amplifier of this gain.")
    ] = None,
    hum_uv: Annotated[float, Option(metavar="UV", help="The peak of the mains hum at the input, in µV.")] = 0,
    mains_hz: Annotated[float, Option(metavar="HZ", help="The hum's frequency.")] = 50,
    clips_at: Annotated[
        str | None, Option(metavar="LOW:HIGH", help="The two voltages at which the amplifier's output clips.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The random seed for the faults and the synthetic EMG.")] = 0,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
) -> None:
    """Run a simulated board. The first line of output is the port to open."""
    from needlemg.formats import read
    from needlemg.formats.folders import expand
    from needlemg_sim import Faults, Simulator, synthesize, synthesize_rest
    from needlemg_sim.interpreter import described

    if sum(bool(source) for source in (files, pattern, rest)) != 1:
        raise InputError("Give recordings to replay, or one of --pattern and --rest for synthetic EMG.")
    if pty and listen:
        raise InputError("Choose --listen or --pty, not both.")
    faults = Faults(
        flip=flip,
        drop=drop,
        insert=insert,
        stalls=tuple(_pair(each, "--stall takes AT:SECONDS, such as 2:0.5") for each in stall or ()),
        disconnect_at_s=disconnect_at,
        reset_at_s=reset_at,
        clock_error_ppm=clock_error_ppm,
        gain_error=gain_error,
        offset_counts=offset_counts,
        hum_uv=hum_uv,
        mains_hz=mains_hz,
        clips_at_volts=_pair(clips_at, "--clips-at takes LOW:HIGH, such as 0.1:2") if clips_at else None,
        seed=seed,
    )
    recordings = [read(path, rate_hz=rate, unit=unit, channel=channel) for path in expand(files or ())]
    if pattern:
        recordings = [synthesize(pattern, seconds=10, drift_mm=drift_mm, drift_period_s=10 / 3, seed=seed).recording]
    if rest:
        recordings = [synthesize_rest(rest, seconds=10, seed=seed).recording]
    terminal.stop_on_termination()
    with (
        contextlib.suppress(KeyboardInterrupt),
        Simulator(
            recordings,
            real_time=not flat_out,
            listen=options.address(listen or "127.0.0.1:0"),
            pty=pty,
            faults=faults,
            presses_s=press_at or (),
            circuit=circuit,
            amplifier_gain=amplifier_gain,
            chip=chip,
            interpreter=interpreter,
        ) as simulator,
    ):
        terminal.say(simulator.port)
        print(described(interpreter), file=sys.stderr, flush=True)
        while True:
            time.sleep(1)


def _pair(text: str, usage: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(":"))
    except ValueError as error:
        raise InputError(f"{usage}, not {text!r}.") from error
    return first, second

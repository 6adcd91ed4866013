"""Reads the text exports of Natus (Nicolet Viking) machines, which have sections of settings, and each trace as one
long value.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.options import ReadOptions
from needlemg.formats.text.cells import number
from needlemg.recording import DAMAGE_NOTE, Floats, Recording

SECTION = re.compile(r"^\[\d[\d.]* - [^\]\n]*\][ \t]*$", re.MULTILINE)
_SAMPLES = re.compile(r"(sweep|longtrace) data ?\(([^)]{1,10})\) ?<(\d{1,10})>")
_SIDES = ("left", "right")


@dataclass(frozen=True, eq=False)
class _Block:
    kind: str
    unit: str
    count: int
    text: str
    settings: dict[str, str]  # the latest value of each setting, up to the end of the block's own section


def is_export(text: str) -> bool:
    return bool(SECTION.search(text[:20_000])) and "=" in text[:20_000]


def read(name: str, stem: str, text: str, options: ReadOptions) -> Recording:
    traces: dict[str, list[_Block]] = {}
    for block in _blocks(text):
        label = f"{block.settings.get('master anatomy', '')} {block.settings.get('channel number', '')}".strip()
        traces.setdefault(label, []).append(block)
    if not traces:
        raise InputError(
            f"{name} is a Natus export with no `Sweep Data` or `LongTrace Data`. Export it with its traces."
        )
    blocks = list(traces.values())[options.pick_channel(name, list(traces))]
    blocks = [each for each in blocks if each.kind == "longtrace"] or blocks  # a sweep is a piece of the long trace
    if len(rates_hz := {_rate_hz(each.settings) for each in blocks}) > 1:
        raise InputError(f"The traces of {name} have different sampling rates. Export them one at a time.")
    samples_uv = np.concatenate([_values(name, each) * options.scale(name, each.unit) for each in blocks])
    words = re.split(r"[\s.,]+", blocks[0].settings.get("master anatomy", ""))
    notes = {
        "muscle": " ".join(word for word in words if word.lower() not in _SIDES).strip(),
        "side": next((word.lower() for word in words if word.lower() in _SIDES), ""),
    }
    if len(blocks) > 1 and blocks[0].kind == "sweep":
        notes[DAMAGE_NOTE] = (
            f"Its {len(blocks)} sweeps were put end to end; the file does not say that none is missing."
        )
    return Recording(
        samples_uv,
        options.rate(name, rates_hz.pop()),
        name=stem,
        other_unit=options.other_unit(blocks[0].unit),
        notes={k: v for k, v in notes.items() if v},
    )


def _blocks(text: str) -> Iterator[_Block]:
    settings: dict[str, str] = {}
    for section in SECTION.split(text):
        found = []
        for line in re.sub(r"/[ \t]*\n", "\0", section).split("\n"):
            key, equals, value = line.partition("=")
            key = " ".join(key.lower().split())
            if samples := _SAMPLES.fullmatch(key):
                found.append((samples[1], samples[2], int(samples[3]), value))
            elif equals and key in ("master anatomy", "channel number", "subsampled(khz)", "sampling frequency(khz)"):
                settings[key] = value.replace("\0", "").strip()
        yield from (_Block(*each, dict(settings)) for each in found)


def _rate_hz(settings: dict[str, str]) -> float | None:
    """Return the rate of the stored samples.

    The subsampled rate is preferred, since the machine samples faster than it stores.
    """
    khz = number(settings.get("subsampled(khz)", settings.get("sampling frequency(khz)", "")))
    return round(1000 * khz, 6) if khz and khz > 0 else None


def _values(name: str, block: _Block) -> Floats:
    """Return a trace's samples.

    A comma can be the decimal mark or the separator, so the reading that gives the announced count is taken.
    """
    for joint in ("", ","):  # a line may be continued within a number, or in place of a separator
        text = block.text.replace(",\0", ",").replace("\0,", ",").replace("\0", joint).strip(" \t,")
        parts = text.split(",")
        paired = len(parts) % 2 == 0 and all(each.strip()[:1].isdigit() for each in parts[1::2])
        readings = [re.split(r",\s+|;", text), parts, map(".".join, zip(parts[::2], parts[1::2], strict=False))]
        for cells in map(list, readings if paired else readings[:2]):
            if len(cells) == block.count and None not in (values := [number(each.strip()) for each in cells]):
                return np.array(values, float)
    raise InputError(
        f"{name} is cut or damaged: a trace announces {block.count:,} samples, and does not hold that many."
    )

"""Draws docs/images/pursuit.png, which shows the steps of the default sorting method on a stretch of R00108.

Run `python -m bench.pursuit_picture`.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bench.tables import data_folder
from needlemg import analyze, read
from needlemg.analysis.editing.traces import Traces, firings_between
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.sharpening.sharpen import Sharpener

_START_S, _END_S = 2.0, 2.09
_NEAR_UNITS = 8


def main() -> None:
    analysis = analyze(read(data_folder() / "r00108/R00108.hea"))
    signal, first, end = analysis.prepared(), round(_START_S * RATE_HZ), round(_END_S * RATE_HZ)
    traces, times_ms = Traces(signal), np.arange(end - first) / SAMPLES_PER_MS
    _, sharp = Sharpener.fit(signal.samples_uv, signal.usable, settings.SHARP_BAND, None)
    figure = Figure(figsize=(9, 6), layout="constrained")
    recorded, sharpened, matched, left = figure.subplots(4, sharex=True, height_ratios=(1, 1, 1.4, 1))
    recorded.plot(times_ms, signal.samples_uv[first:end], "k", linewidth=0.8)
    sharpened.plot(times_ms, sharp[first:end], "k", linewidth=0.8)
    near = analysis.units[:_NEAR_UNITS]
    left.plot(times_ms, traces.samples(near, first, end, "spikes").residual_uv, "k", linewidth=0.8)
    for unit in analysis.units:
        axes, colour = matched if unit in near else left, f"C{unit.id - 1}"
        own_uv = np.subtract(*traces.samples([unit], first, end, "spikes"))
        for at_ms in 1000 * (firings_between(unit, _START_S, _END_S) - _START_S):
            shown = np.abs(times_ms - at_ms) < 3
            axes.plot(times_ms[shown], own_uv[shown], colour, linewidth=1.3)
            axes.text(at_ms, own_uv[shown].min(), str(unit.id), color=colour, ha="center", va="bottom")
    titles = (
        "As recorded, negative up",
        "Sharpened (step 1)",
        "Each unit's template, where it was matched (steps 2 to 5), above 200 Hz",
        "What those leave, enlarged, with two faint units found in it (steps 6 and 7)",
    )
    for axes, title in zip(figure.axes, titles, strict=True):
        axes.set_title(title, loc="left", fontsize=10)
        axes.margins(0, 0.15)
        axes.invert_yaxis()
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_ylabel("× background" if axes is sharpened else "µV")
    left.set_xlabel("ms")
    figure.savefig(Path("docs/images/pursuit.png"), dpi=100)


if __name__ == "__main__":
    main()

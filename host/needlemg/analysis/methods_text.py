"""Writes a paragraph for a paper's methods section from the results' provenance. It claims only what was done."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from needlemg.analysis.provenance import Provenance
from needlemg.conditioning import LOW_PASS_HZ
from needlemg.measurement.firing import PAUSE_S
from needlemg.measurement.spontaneous.rest import Rest
from needlemg.measurement.units import MotorUnit
from needlemg.recording import RATE_HZ
from needlemg.sorting.methods import method_named
from needlemg.version import __version__

_PAPER_1995, _PAPER_1999 = "Pattichis et al. (1995)", "Christodoulou and Pattichis (1999)"
_METHODS = {
    "pursuit": "needlemg's method 'pursuit', which matches templates, resolves superimposed potentials and makes use "
    "of each unit's firing rhythm",
    "sofm-lvq": f"the self-organising feature map with learning vector quantisation of {_PAPER_1999}",
    "sofm": f"the self-organising feature map of {_PAPER_1999}",
    "euclidean": f"the classification by Euclidean distance of {_PAPER_1999}",
    "parametric": f"the parametric pattern recognition of {_PAPER_1995}",
}
_DURATION_RULES = {
    "clinical": "needlemg's clinical rule",
    "1995": f"the rule of {_PAPER_1995}",
    "1999": f"the rule of {_PAPER_1999}",
}
_CONTRACTIONS = {
    "force": "from the force, as its rises from the resting level and back",
    "signal": "from the EMG, as bursts of its power above 200 Hz (a signal with no rest counted as one contraction)",
}
_FIRING = (
    "A unit's firing rate in a contraction was the reciprocal of its mean interval, and its plain coefficient of "
    "variation was the standard deviation of the intervals over their mean; both left out only pauses over "
    f"{1000 * PAUSE_S:g} ms. Its overall firing rate and its trimmed coefficient of variation used only the intervals "
    "within 60% of the commonest interval."
)
_THRESHOLDS = (
    "Recruitment and derecruitment thresholds were the force{unit} at a unit's first and last firing in each "
    "contraction. A threshold was left out if the train was too short, seemed incomplete or went on beyond the "
    "contraction or the recording."
)


class Described(Protocol):
    """The attributes of an `Analysis` that the paragraph needs. An analysis that was stored has them too."""

    @property
    def method(self) -> str: ...
    @property
    def duration_rule(self) -> str: ...
    @property
    def rate_hz(self) -> float: ...
    @property
    def units(self) -> tuple[MotorUnit, ...]: ...
    @property
    def rest(self) -> Rest | None: ...
    @property
    def firings_given(self) -> bool: ...
    @property
    def edits(self) -> Mapping[int, str]: ...
    @property
    def provenance(self) -> Provenance: ...
    @property
    def channels(self) -> Mapping[str, object]: ...


def methods_paragraph(analyses: Sequence[Described]) -> str:
    """Return the paragraph for one result or for many. For a step that applied to only some, it says to how many."""
    if not analyses:
        return f"No recording was analysed with needlemg {__version__}."
    study = _Study(analyses)
    parts = study.signals(), study.decomposition(), study.by_hand(), study.measurements(), study.force()
    return " ".join(sentence for part in parts for sentence in part)


class _Study:
    """The results that a paragraph describes. Each public method yields the sentences on one topic."""

    def __init__(self, analyses: Sequence[Described]) -> None:
        self._all = analyses
        self._contracting = [each for each in analyses if not each.rest]
        self._with_units = [each for each in analyses if each.units]

    def signals(self) -> Iterable[str]:
        subject = "One EMG recording" if len(self._all) == 1 else f"Each of {len(self._all)} EMG recordings"
        rates = _range([each.rate_hz for each in self._all])
        yield f"{subject}, sampled at {rates} Hz, was analysed with needlemg {__version__}."
        if windowed := _having(self._all, "end_s"):
            spans = {(_option(each, "start_s"), _option(each, "end_s")) for each in windowed}
            which = "the window from {:g} to {:g} s".format(*spans.pop()) if len(spans) == 1 else "a chosen window"
            yield f"Only {which} was analysed{self._where(windowed)}."
        filtered = any(each.rate_hz > 2 * LOW_PASS_HZ for each in self._all)  # a slower signal has nothing above that
        limit = f", without frequencies above {LOW_PASS_HZ / 1000:g} kHz" if filtered else ""
        yield f"The signal was processed at {RATE_HZ / 1000:g} kHz{limit}."
        if without_hum := [each for each in self._all if each.rest or not method_named(each.method).published]:
            yield f"Any mains hum was subtracted{self._where(without_hum)}."

    def decomposition(self) -> Iterable[str]:
        automatic = [each for each in self._contracting if not each.firings_given]
        for method, own in _grouped(automatic, [each.method for each in automatic]):
            yield f"Motor units were sought automatically{self._where(own)} by {_METHODS[method]}."
        older = [each for each in automatic if each.provenance.sorted_by != __version__]
        for version, own in _grouped(older, [each.provenance.sorted_by for each in older]):
            yield f"The units had been found by needlemg {version}{self._where(own)}."
        if given := [each for each in self._contracting if each.firings_given]:
            yield f"Firing times were supplied{self._where(given)}, and were measured without a new decomposition."
        if partly_given := _having(automatic, "firings"):
            yield f"Firing times were supplied for some of the channels{self._where(partly_given)}."
        if several := [each for each in self._contracting if _channel_count(each) > 1]:
            counts = _range([_channel_count(each) for each in several])
            yield (
                f"Each of {counts} channels was treated separately{self._where(several)}. Trains whose firings "
                "coincided were taken as one unit, which was measured on the channel where it was largest. Gaps in "
                "a train that had not been edited were filled from the other channels."
            )
        if at_rest := [each for each in self._all if each.rest]:
            yield f"The muscle was taken to be at rest{self._where(at_rest)}, and spontaneous discharges were sought."

    def by_hand(self) -> Iterable[str]:
        """Yield a sentence on manual edits.

        Supplied firings may have been corrected in another program, so the paragraph never says that they were not.
        """
        if edited := [each for each in self._all if each.edits]:
            rejected = sum(unit.rejected for each in edited for unit in each.units)
            count = {0: "", 1: ", and 1 unit was rejected"}.get(rejected, f", and {rejected} units were rejected")
            yield f"The result was edited by hand{self._where(edited, of_all=True)}{count}."
        elif self._with_units and not (_having(self._all, "edits") or _having(self._all, "firings")):
            yield "No firing was corrected by hand."

    def measurements(self) -> Iterable[str]:
        sources = [_option(each, "contractions_from") for each in self._contracting]
        for source, own in _grouped(self._contracting, sources):
            if source:
                yield f"Contractions were found{self._where(own)} {_CONTRACTIONS[source]}."
        if not self._with_units:
            yield from ["No motor unit was found."] if self._contracting else []
            return
        yield _FIRING
        rules = _grouped(self._with_units, [each.duration_rule for each in self._with_units])
        for rule, own in rules:
            where = self._where(own) if len(rules) > 1 else ""
            yield f"The duration of each averaged potential was measured{where} by {_DURATION_RULES[rule]}."
        if moved := sum(unit.cursors_by_examiner for each in self._with_units for unit in each.units):
            yield f"The cursors of {moved} {'potential' if moved == 1 else 'potentials'} were moved by hand."

    def force(self) -> Iterable[str]:
        forced = _having(self._all, "force")
        if not any(each.units for each in forced):
            return
        units = {_option(each, "force_unit") for each in forced}
        unit = next(iter(units)) if len(units) == 1 else None
        if len(forced) < len(self._all):
            yield f"A force was analysed{self._where(forced)}."
        yield _THRESHOLDS.format(unit=f" ({unit})" if unit else "")
        if not (with_mvc := _having(forced, "mvc")):
            yield "No resting offset was subtracted from the thresholds."
            return

        def values(results: Sequence[Described], name: str) -> str:
            numbers = f"{_range([_option(each, name) for each in results])} {unit or ''}".strip()
            return f" ({numbers})" if len(units) == 1 else ""

        yield (
            f"Thresholds were also expressed{self._where(with_mvc)} as a percentage of the stated maximal voluntary "
            f"contraction{values(with_mvc, 'mvc')}."
        )
        if stated := _having(with_mvc, "force_offset"):
            offset = f"a stated resting offset{values(stated, 'force_offset')}"
            yield f"For that percentage only, {offset} was subtracted{self._where(stated)}."
        if measured := [each for each in with_mvc if _option(each, "force_offset") is None]:
            sure = all(_option(each, "contractions_from") == "force" for each in measured)
            offset = "the force's resting level (its median between contractions, or else its lowest reading)"
            offset += "" if sure else ", if the recording showed one,"
            yield f"For that percentage only, {offset} was subtracted{self._where(measured)}."

    def _where(self, some: Sequence[Described], *, of_all: bool = False) -> str:
        """Return words such as " in 2 of the 5 recordings". For all of them it is empty, unless `of_all` is set."""
        if len(some) < len(self._all):
            return f" in {len(some)} of the {len(self._all)} recordings"
        return " in every recording" if of_all and len(some) > 1 else ""


def _option(analysis: Described, name: str) -> Any:
    return analysis.provenance.options.get(name)


def _channel_count(analysis: Described) -> int:
    """Return how many channels were analysed. A stored result names them only in its options."""
    named = _option(analysis, "channel")
    return len(analysis.channels) or (len(named) if isinstance(named, list) else 1)


def _having(analyses: Sequence[Described], option: str) -> list[Described]:
    return [each for each in analyses if _option(each, option) is not None]


def _grouped(analyses: Sequence[Described], keys: Sequence[str]) -> list[tuple[str, list[Described]]]:
    """Return each key with its results, the commonest first."""
    pairs = list(zip(keys, analyses, strict=True))
    return [(key, [each for own, each in pairs if own == key]) for key, _ in Counter(keys).most_common()]


def _range(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{each:,.7g}" for each in (min(values), max(values))))

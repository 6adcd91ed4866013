"""Moves imported firings onto their potentials, and finds the firings that have no potential under them."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from needlemg.conditioning import Signal
from needlemg.conditioning.interpolation import cut_between, subtract
from needlemg.conditioning.spike_band import spike_band
from needlemg.measurement.averaging import spread
from needlemg.recording import SAMPLES_PER_MS, Floats, Mask

_HALF = 3 * SAMPLES_PER_MS  # half the length of the spike that is matched, in samples
_ROUNDS = 3  # each round of alignment sharpens the templates, so the next round places the firings better
_AVERAGED_FIRINGS = 200
_TRIED_FIRINGS, _TRIED_SPIKES = 60, 6
_MIN_AVERAGED_FIRINGS = 3
_MAX_REACH = 6 * SAMPLES_PER_MS  # the most uncertainty that is allowed for, in samples
_DOUBLET_S = 0.010  # a firing so soon after another is checked for a potential of its own
_MIN_CORRELATION = 0.5  # a firing fits if its spike's correlation with the template is above this
_MIN_FITTING_SHARE = 0.3  # the share of a unit's firings that must fit for `stretch_astray` to use that unit
# A stretch is reported when it has 20 firings that do not fit, after each firing that fits has cancelled 3 of them.
# So under a quarter of the firings in a reported stretch fit.
_MIN_MISFITS, _MISFITS_A_FIT = 20, 3
_MIN_SIZE = 0.4  # a potential is present if it has at least this share of the template's size


def power_of_averages(signal: Signal, trains_s: Mapping[int, Floats]) -> float:
    """Return the summed power of the units' average spikes, which is high only where the firings are on potentials."""
    spikes_uv = spike_band(signal.samples_uv)
    return sum(float(np.sum(_template(spikes_uv, train_s * signal.rate_hz) ** 2)) for train_s in trains_s.values())


def aligned(signal: Signal, trains_s: Mapping[int, Floats], uncertainty_s: Mapping[int, Floats]) -> dict[int, Floats]:
    """Move each firing, by no more than its uncertainty, to where its unit's average fits best.

    The other units' averages are subtracted first, so that a larger neighbour does not draw the firing away.
    """
    given = {unit: train_s * signal.rate_hz for unit, train_s in trains_s.items()}
    reaches = {unit: np.minimum(own_s * signal.rate_hz, _MAX_REACH) for unit, own_s in uncertainty_s.items()}
    trains = dict(given)
    residual_uv = spike_band(signal.samples_uv)
    templates = dict(_peeled(residual_uv, trains))
    uncertain = [unit for unit in templates if reaches[unit].any() and len(given[unit]) >= _MIN_AVERAGED_FIRINGS]
    for unit in uncertain * _ROUNDS:
        subtract(residual_uv, trains[unit], -templates[unit])
        model_uv = _best_model(residual_uv, given[unit], trains[unit], reaches[unit])
        trains[unit] = given[unit] + _best_lags(residual_uv, given[unit], model_uv, reaches[unit])[0]
        templates[unit] = _template(residual_uv, trains[unit])
        subtract(residual_uv, trains[unit], templates[unit])
    last = len(residual_uv) - 1
    return {
        unit: np.unique(np.where(uncertainty_s[unit] > 0, np.clip(train, 0, last) / signal.rate_hz, trains_s[unit]))
        for unit, train in trains.items()
    }


def without_false_doublets(signal: Signal, trains_s: Mapping[int, Floats]) -> dict[int, Floats]:
    """Return the trains without firings that were listed twice.

    Of two firings that are close together, the one that fits worse is removed if the unit's potential is not there.
    """
    kept_s = dict(trains_s)
    paired = {unit: _paired(train_s) for unit, train_s in trains_s.items()}
    judged = [unit for unit, own in paired.items() if own.any() and (~own).sum() >= _MIN_AVERAGED_FIRINGS]
    if not judged:
        return kept_s
    residual_uv = spike_band(signal.samples_uv)
    templates = dict(
        _peeled(residual_uv, {unit: own[~paired[unit]] * signal.rate_hz for unit, own in trains_s.items()})
    )
    doubtful = {}
    for unit in judged:
        train = trains_s[unit] * signal.rate_hz
        sizes = _sizes(residual_uv, train, templates[unit])
        firsts = np.flatnonzero(np.diff(trains_s[unit]) < _DOUBLET_S)
        doubtful[unit] = np.unique(np.where(sizes[firsts] < sizes[firsts + 1], firsts, firsts + 1))
        subtract(residual_uv, train[np.setdiff1d(np.flatnonzero(paired[unit]), doubtful[unit])], templates[unit])
    for unit, own in doubtful.items():
        sizes = _sizes(residual_uv, trains_s[unit][own] * signal.rate_hz, templates[unit])
        kept_s[unit] = np.delete(trains_s[unit], own[sizes < _MIN_SIZE])
    return kept_s


def stretch_astray(signal: Signal, trains_s: Mapping[int, Floats]) -> tuple[float, float] | None:
    """Return the start and the end, in seconds, of the worst stretch in which firings have no matching potential.

    Return None if there is no such stretch. Only units whose firings fit elsewhere are considered.
    """
    spikes_uv = spike_band(signal.samples_uv)
    times_s: list[Floats] = [np.zeros(0)]
    fits: list[Mask] = [np.zeros(0, bool)]
    for train_s in trains_s.values():
        train = train_s * signal.rate_hz
        template_uv, own_uv = _template(spikes_uv, train), _spikes(spikes_uv, train)
        fit = own_uv @ template_uv > _MIN_CORRELATION * np.linalg.norm(own_uv, axis=1) * np.linalg.norm(template_uv)
        if fit.mean() >= _MIN_FITTING_SHARE:  # otherwise the whole train is misplaced, or is too faint to judge
            times_s.append(train_s)
            fits.append(fit)
    order = np.argsort(pooled_s := np.concatenate(times_s))
    totals = np.r_[0, np.cumsum(np.where(np.concatenate(fits)[order], -_MISFITS_A_FIT, 1))]
    gains = totals - np.minimum.accumulate(totals)
    if gains.max() < _MIN_MISFITS:
        return None
    end = int(gains.argmax())
    return float(pooled_s[order[totals[:end].argmin()]]), float(pooled_s[order[end - 1]])


def _sizes(samples_uv: Floats, train: Floats, template_uv: Floats) -> Floats:
    """Return the multiple of the template that lies under each firing."""
    return _spikes(samples_uv, train) @ template_uv / max(float(template_uv @ template_uv), 1e-9)


def _paired(train_s: Floats) -> Mask:
    """Return a mask of the firings that are close enough to a neighbour to form a doublet."""
    close = np.diff(train_s) < _DOUBLET_S
    return np.r_[close, False] | np.r_[False, close]


def _peeled(residual_uv: Floats, trains: Mapping[int, Floats]) -> Iterator[tuple[int, Floats]]:
    """Yield each unit's number and template, largest first, and subtract the template from the residual in place."""
    marked = [unit for unit, train in trains.items() if len(train)]
    for unit in sorted(marked, key=lambda unit: -float(np.ptp(_template(residual_uv, trains[unit])))):
        template_uv = _template(residual_uv, trains[unit])
        subtract(residual_uv, trains[unit], template_uv)
        yield unit, template_uv


def _spikes(samples_uv: Floats, train: Floats, margin: int = 0) -> Floats:
    return cut_between(samples_uv, train - _HALF - margin, 2 * (_HALF + margin) + 1)


def _template(samples_uv: Floats, train: Floats) -> Floats:
    return _spikes(samples_uv, spread(train, _AVERAGED_FIRINGS)).mean(axis=0)


def _best_model(samples_uv: Floats, given: Floats, train: Floats, reach: Floats) -> Floats:
    """Return the average that explains most of the unit's spikes once the firings have moved to fit it.

    Very imprecise firings give an average that is too blurred to use. So averages that are aligned on a single spike
    are tried too.
    """
    tried = slice(None, None, -(-len(given) // _TRIED_FIRINGS))
    given, train, reach = given[tried], train[tried], reach[tried]
    models_uv = [_template(samples_uv, train)]
    for spike_uv in _spikes(samples_uv, spread(train, _TRIED_SPIKES)):
        lags, _ = _best_lags(samples_uv, given, spike_uv, 2 * reach)
        models_uv.append(_template(samples_uv, given + lags - np.median(lags)))
    return max(models_uv, key=lambda model_uv: float(np.median(_best_lags(samples_uv, given, model_uv, reach)[1])))


def _best_lags(samples_uv: Floats, train: Floats, template_uv: Floats, reach: Floats) -> tuple[Floats, Floats]:
    """Return the lag in samples at which the template fits each firing best, and the power that it then explains."""
    margin = int(np.ceil(reach.max())) + 2
    matches = sliding_window_view(_spikes(samples_uv, train, margin), len(template_uv), axis=1) @ template_uv
    lags = np.arange(-margin, margin + 1)
    best = np.where(np.abs(lags) <= reach[:, None] + 1, matches, -np.inf).argmax(axis=1)
    before, at, after = (matches[np.arange(len(train)), best + step] for step in (-1, 0, 1))
    between = np.clip((after - before) / (2 * np.maximum(2 * at - before - after, 1e-9)), -0.5, 0.5)
    return np.where(reach > 0, lags[best] + between, 0), 2 * at - template_uv @ template_uv

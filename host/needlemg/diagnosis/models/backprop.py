"""Classify with a neural network, trained by backpropagation with momentum (Pattichis et al. 1995, section V)."""

import itertools
from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.special import expit

from needlemg.diagnosis.models.voter import Voter, one_hot, spread_of
from needlemg.recording import Floats, Indices

_INITIAL_WEIGHT = 0.5  # the first weights are random, up to this far either side of zero


class Backprop(Voter):
    """A neural network with two hidden layers of logistic nodes, trained by backpropagation.

    Each feature is divided by its mean absolute value in training. The weights are updated after each subject.

    `hidden` gives the number of nodes in each of the two hidden layers.
    `gain` is the learning rate.
    `momentum` is the share of the previous update that is added to the next.
    `stop_error` ends training when the squared error, summed over all subjects and outputs, falls below it.
    `max_epochs` is the greatest number of passes through the subjects.
    `random_state` seeds the first weights and the order of the subjects.

    After `fit`, `epochs_` is the number of passes made, and `converged_` says whether `stop_error` was reached.
    """

    def __init__(
        self,
        hidden: tuple[int, int] = (40, 10),
        *,
        gain: float = 0.1,
        momentum: float = 0.1,
        stop_error: float = 0.9,
        max_epochs: int = 3000,
        random_state: int | None = 0,
    ) -> None:
        self.hidden = hidden
        self.gain = gain
        self.momentum = momentum
        self.stop_error = stop_error
        self.max_epochs = max_epochs
        self.random_state = random_state

    def _scores(self, X: Floats) -> Floats:
        return _forward(X / self.divisors_, self.layers_)

    @classmethod
    def _learn_together(cls, voters: Sequence[Self], X: Floats, classes: Indices) -> None:
        first = voters[0]
        if len(first.hidden) != 2 or min(*first.hidden, first.max_epochs) < 1:
            raise ValueError("Backpropagation needs two hidden layers and an epoch.")
        randoms = [np.random.default_rng(voter.random_state) for voter in voters]
        divisors = spread_of(np.abs(X).mean(axis=1))
        inputs, targets = X / divisors[:, None], one_hot(classes, len(first.classes_))
        # A layer has shape (networks, inputs + 1, outputs); its last row is the bias.
        layers: list[Floats] = [
            np.stack([random.uniform(-_INITIAL_WEIGHT, _INITIAL_WEIGHT, (before + 1, after)) for random in randoms])
            for before, after in itertools.pairwise((X.shape[2], *first.hidden, len(first.classes_)))
        ]
        steps = [np.zeros_like(layer) for layer in layers]
        learning = np.arange(len(voters))
        for epoch in range(1, first.max_epochs + 1):
            order = learning, np.stack([randoms[at].permutation(X.shape[1]) for at in learning], axis=1)
            _epoch(inputs[order], targets[order], layers, steps, first.gain, first.momentum)
            errors = ((_forward(inputs[learning], layers) - targets[learning]) ** 2).sum(axis=(1, 2))
            done = (errors < first.stop_error) | (epoch == first.max_epochs)
            for place in np.flatnonzero(done):
                voter = voters[learning[place]]
                voter.divisors_ = divisors[learning[place]]
                voter.layers_ = [layer[place].copy() for layer in layers]
                voter.epochs_, voter.converged_ = epoch, bool(errors[place] < first.stop_error)
            if done.all():
                return
            if done.any():
                learning = learning[~done]
                layers, steps = [layer[~done] for layer in layers], [step[~done] for step in steps]


def _forward(values: Floats, layers: Sequence[Floats]) -> Floats:
    for layer in layers:
        values = expit(values @ layer[..., :-1, :] + layer[..., -1:, :])
    return values


def _epoch(
    inputs: Floats, targets: Floats, layers: list[Floats], steps: list[Floats], gain: float, momentum: float
) -> None:
    """Train several networks in place, for one pass. `inputs` and `targets` have shape (subjects, networks, values)."""
    outputs = [np.ones((len(layer), 1, layer.shape[1])) for layer in layers]
    for subject, target in zip(inputs[:, :, None], targets[:, :, None], strict=True):
        values = subject
        for output, layer in zip(outputs, layers, strict=True):
            output[..., :-1] = values
            values = expit(output @ layer)
        deltas = gain * (target - values) * values * (1 - values)
        for depth in (2, 1, 0):
            steps[depth] *= momentum
            steps[depth] += np.einsum("nki,nko->nio", outputs[depth], deltas)
            if depth:
                values = outputs[depth][..., :-1]
                deltas = deltas @ layers[depth][:, :-1].mT * values * (1 - values)
            layers[depth] += steps[depth]

"""The corrected result of a recording, as an edits file or a study has saved it."""

import dataclasses
import hashlib
from dataclasses import dataclass

import numpy as np

from needlemg.analysis.provenance import Provenance
from needlemg.analysis.result import Analysis
from needlemg.formats.trains import Firings
from needlemg.recording import InputFile, Recording


@dataclass(frozen=True, eq=False, kw_only=True)
class SavedEdits(Firings):
    """A saved result with its edits. Used as firings, it gives the trains of the units that were not rejected."""

    analysis: Analysis  # with the edits
    samples: str  # the `digest` of the signal that was edited

    def is_of(self, recording: Recording) -> bool:
        """Say whether these edits were made on that recording's signal, with the same polarity."""
        sign = "inverted" if self.analysis.inverted else "true"
        return self.samples == digest(recording) and recording.polarity in (None, sign)

    def result(self, recording: Recording) -> Analysis:
        """Return what the editor exports and `analyze` gives. `recording` is the one that was edited."""
        analysis, earlier = self.analysis, self.analysis.provenance
        imported = {name: earlier.options[name] for name in ("firings", "edits") if earlier.options.get(name)}
        provenance = dataclasses.replace(Provenance.of(recording), sorted_by=earlier.sorted_by).adding(
            [each for each in earlier.inputs if each.name in imported.values()],
            **{**analysis.options, **imported},
        )
        if self.file:
            provenance = provenance.adding([self.file], edits=self.file.name)
        return dataclasses.replace(
            analysis, name=recording.name, marks=tuple(recording.marks), recording=recording, provenance=provenance
        )


def saved_edits(corrected: Analysis, samples: str, file: InputFile | None) -> SavedEdits:
    """Wrap a corrected analysis as `SavedEdits`.

    `file` is the file that holds the edits, or None if there are none yet.
    """
    firings = corrected.kept_firings
    return SavedEdits(
        firings.trains_s, firings.notes, ours=True, edited=True, file=file, analysis=corrected, samples=samples
    )


def digest(recording: Recording) -> str:
    """Return a hash of the samples and their rate, which is the same whichever file holds them."""
    hashed = hashlib.sha256(np.ascontiguousarray(recording.samples_uv).data)
    hashed.update(repr(recording.rate_hz).encode())
    return hashed.hexdigest()

"""Records what made a result: the version of needlemg, the files that it read, and the options that it was given."""

import dataclasses
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from needlemg.recording import Floats, Force, InputFile, Recording
from needlemg.version import __version__

UNRECORDED_VERSION = "0.1.0"  # the version number of every release that stored no provenance


@dataclass(frozen=True)
class Provenance:
    """The input files, the options and the version of needlemg that made a result."""

    inputs: tuple[InputFile, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    sorted_by: str = __version__  # the version that found the units; for a stored result it may be an older one

    @classmethod
    def of(cls, recording: Recording) -> Self:
        """Return the recording's files and how they were read, or a hash of its samples if no file holds them."""
        if recording.read_from and recording.read_from.holds(recording.samples_uv):
            return cls(recording.read_from.files, recording.read_from.options)
        return cls((of_samples(recording.name, recording.samples_uv),), {"rate_hz": recording.rate_hz})

    @classmethod
    def joined(cls, parts: Sequence["Provenance"]) -> Self:
        """Return all the parts' inputs. An option on which the parts differ is a list, with a value for each."""
        options = {}
        for name in dict.fromkeys(name for part in parts for name in part.options):
            values = [part.options.get(name) for part in parts]
            options[name] = values[0] if all(each == values[0] for each in values) else values
        sorted_by = " and ".join(dict.fromkeys(part.sorted_by for part in parts)) or __version__
        return cls(tuple(dict.fromkeys(each for part in parts for each in part.inputs)), options, sorted_by)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        inputs = tuple(InputFile(**each) for each in document["inputs"])
        return cls(inputs, dict(document["options"]), str(document.get("sorted_by", document["version"])))

    @property
    def version(self) -> str:
        return __version__

    def adding(self, inputs: Iterable[InputFile] = (), **options: Any) -> Self:
        """Return a copy with more inputs and options. A new option replaces an old one of the same name."""
        inputs = tuple(dict.fromkeys([*self.inputs, *inputs]))
        return dataclasses.replace(self, inputs=inputs, options={**self.options, **options})

    def with_force(self, force: Force) -> Self:
        given = {name: each for name, each in (("mvc", force.mvc), ("force_offset", force.offset)) if each is not None}
        return self.adding(
            force.files or [of_samples(force.name, force.values)], force=force.name, force_unit=force.unit, **given
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "version": self.version,
            "inputs": [dataclasses.asdict(each) for each in self.inputs],
            "options": dict(self.options),
            **({} if self.sorted_by == self.version else {"sorted_by": self.sorted_by}),
        }


def of_samples(name: str, samples: Floats) -> InputFile:
    """Describe an array that came from no file as an input. The hash is of its values, as little-endian doubles."""
    return InputFile(name, hashlib.sha256(np.ascontiguousarray(samples, "<f8").data).hexdigest(), None)

"""Find where muscles fall on a model's Kohonen map, so that the map can be drawn."""

from collections.abc import Iterable
from dataclasses import dataclass

from needlemg.diagnosis.finding.answer import Estimate
from needlemg.diagnosis.finding.model import Model
from needlemg.recording import Floats

Node = tuple[int, int]  # row, column


@dataclass(frozen=True)
class Chart:
    """A Kohonen map, with the nodes of the training muscles and of the examined muscle."""

    kind: str  # the kind of evidence; each kind has its own map
    nodes: list[list[str]]  # the class of each node, row by row
    known: list[tuple[str, int, int]]  # each training muscle's class and node
    earlier: list[tuple[str, int, int]]  # the date and node of the subject's earlier studies
    subject: Node | None


def chart(
    model: Model, muscle: str, estimate: Estimate | None, earlier: Iterable[tuple[str, Estimate | None]] = ()
) -> Chart:
    """Return the map for the kind of evidence in `estimate`, or the model's first map if `estimate` is None.

    `earlier` gives the date and the estimate of each of the subject's earlier studies.
    """
    parts, classes = model.classifier.parts(muscle), model.classifier.classes
    kind = estimate.kind if estimate else next(iter(parts))
    part = parts[kind]

    def nodes(means: Floats) -> list[Node]:
        return [(row, column) for row, column in part.sofm.locate(part.position(means)).tolist()]

    return Chart(
        kind,
        [[classes[each] for each in line] for line in part.sofm.node_classes_.reshape(part.sofm.side, -1)],
        [(classes[label], *node) for label, node in zip(part.labels, nodes(part.known), strict=True)],
        [(when[:10], *nodes(each.mean[None])[0]) for when, each in earlier if each and each.kind == kind],
        nodes(estimate.mean[None])[0] if estimate else None,
    )

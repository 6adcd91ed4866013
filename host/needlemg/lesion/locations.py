"""This module loads the locations that a lesion can have, the diseases, and the patterns of separate nerves."""

from dataclasses import dataclass

from needlemg.lesion.figures import COMMONNESS, SHARES, figures, rows

WIDESPREAD = "widespread neurogenic disease"
NO_PATTERN = "no known pattern"


@dataclass(frozen=True, eq=False)
class Location:
    """Where a lesion can lie: a root, a part of a plexus, a nerve at one level, or the whole body."""

    name: str
    kind: str  # root, plexus or nerve; for a disease, neurogenic, myopathic or mixed
    commonness: float


@dataclass(frozen=True, eq=False)
class Focal(Location):
    """A location at one point of the anatomy: a root, a part of a plexus, or a nerve at one level."""

    beyond: str  # the next location toward the spinal cord, where a lesion affects all that a lesion here does
    begins_a_nerve: bool
    next_root: str  # for a root, the neighbour below it
    syndrome: str  # the name by which a referring doctor knows its lesion, if it has one

    @property
    def toward_the_cord(self) -> list["Focal"]:
        """This location, and each location between it and the spinal cord."""
        return [self, *(FOCAL[self.beyond].toward_the_cord if self.beyond else [])]

    @property
    def nerve(self) -> str:
        """The nerve that this location lies on, which is the fibular or the tibial below the sciatic."""
        return next((each.name for each in self.toward_the_cord if each.begins_a_nerve), "")


@dataclass(frozen=True, eq=False)
class Disease(Location):
    """One form of a disease of both sides. Its four tables give, by zone, how often it causes each sign."""

    form: str
    begins_in: str  # the limb that it affects first, if that is always the same
    muscles: dict[str, float]
    sensory_responses: dict[str, float]
    slowed_throughout: dict[str, float]
    slowed_at_a_segment: dict[str, float]
    # What the findings must include before the disease is named: two findings, two regions, widespread muscles, sensory
    # loss, slowing, or never.
    named_only_with: str
    counts_twice: str  # what counts twice against the disease: asymmetry, a normal region, or nothing


@dataclass(frozen=True, eq=False)
class Pattern:
    """A way in which several separate nerves are damaged together."""

    name: str
    commonness: float
    one_disease: bool  # the name is then the answer, whichever nerves are affected
    slowing_share: float  # how often such damage slows conduction where it lies
    nerves: dict[str, float]

    def odds(self, nerve: Location) -> float:
        """Return how much rarer the pattern is with this nerve in it than without. It is 0 for one that it spares."""
        return self.nerves.get(nerve.name, self.nerves.get("any other", 0))


def _focal(row: dict[str, str]) -> Focal:
    return Focal(
        row["location"],
        row["kind"],
        COMMONNESS[row["how common"]],
        beyond=row["lies beyond"],
        begins_a_nerve=row["begins a nerve"] == "yes",
        next_root=row["next root"],
        syndrome=row["syndrome"],
    )


def _disease(row: dict[str, str]) -> Disease:
    return Disease(
        row["disease"],
        row["kind"],
        COMMONNESS[row["how common"]],
        form=row["form"],
        begins_in=row["begins in"],
        muscles=figures(row["muscles affected"]),
        sensory_responses=figures(row["sensory responses reduced"]),
        slowed_throughout=figures(row["slowed throughout"]),
        slowed_at_a_segment=figures(row["slowed at a segment"]),
        named_only_with=row["named only with"],
        counts_twice=row["counts twice against it"],
    )


def _pattern(row: dict[str, str]) -> Pattern:
    return Pattern(
        row["pattern"],
        COMMONNESS[row["how common"]],
        one_disease=row["one disease"] == "yes",
        slowing_share=SHARES[row["slows conduction"]],
        nerves=figures(row["nerves"]),
    )


FOCAL = {row["location"]: _focal(row) for row in rows("locations.csv")}
DISEASES = tuple(map(_disease, rows("diseases.csv")))
PATTERNS = tuple(map(_pattern, rows("patterns.csv")))
ROOTS = tuple(each for each in FOCAL.values() if each.kind == "root")  # from the highest to the lowest

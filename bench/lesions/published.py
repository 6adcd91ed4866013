"""Runs `localize` on published cases, and compares its answers with the location that the authors gave."""

from collections.abc import Iterator

from bench.lesions.patients import NEUROGENIC, NORMAL
from needlemg.examination.graded import GradedMuscle
from needlemg.lesion.localization import localize

# Each case has the authors' location, the locations of ours that would be right, the abnormal muscles, the normal
# muscles, and the source.
PUBLISHED = (
    ("A cervical root", ("C5 root", "C6 root"), "supraspinatus;deltoid;brachioradialis", "", "Hong Kong Med J 11:399"),
    (
        "The whole brachial plexus",
        ("brachial plexus",),
        "supraspinatus;deltoid;biceps;pronator teres;triceps;APB;extensor indicis",
        "cervical paraspinals;rhomboids",
        "An abstract",
    ),
    (
        "Upper trunk and median nerve",
        ("upper trunk and median nerve, at or above the elbow",),
        "biceps;deltoid;brachioradialis;infraspinatus;pronator teres;FPL;APB;FDI",
        "",
        "An abstract",
    ),
    (
        "Accessory, long thoracic and suprascapular nerves",
        ("neuralgic amyotrophy",),
        "trapezius;serratus anterior;infraspinatus;supraspinatus",
        "",
        "doi:10.1016/j.neurol.2021.11.004",
    ),
    (
        "Suprascapular and anterior interosseous nerves",
        ("neuralgic amyotrophy",),
        "supraspinatus;infraspinatus;FPL",
        "",
        "An abstract",
    ),
    ("Radial nerve", ("radial nerve, at or above the spiral groove",), "EIP;brachioradialis", "triceps", "An abstract"),
    (
        "Ulnar nerve, deep branch",
        ("ulnar nerve, deep branch",),
        "FDI;third interosseous;adductor pollicis",
        "",
        "An abstract",
    ),
    (
        "Femoral nerve",
        ("femoral nerve",),
        "rectus femoris;vastus lateralis;vastus medialis;iliopsoas",
        "",
        "doi:10.1097/PHM.0000000000001924",
    ),
)


def table(abnormal: str, normal: str, grades: dict[str, str] = NEUROGENIC) -> list[GradedMuscle]:
    """Return a table of the right side, from two lists of names that semicolons divide."""
    rows = ((abnormal, grades), (normal, NORMAL))
    return [GradedMuscle(name, "right", own) for names, own in rows for name in names.split(";") if name]


def rows() -> Iterator[tuple[object, ...]]:
    for theirs, right, abnormal, normal, source in PUBLISHED:
        found = localize(table(abnormal, normal))
        rank = next((each.rank for each in found.lesions if each.site in right), "not listed")
        yield theirs, found.lesions[0].site if found.lesions else "none", rank, len(found.leading), source

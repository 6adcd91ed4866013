"""How an amendment says what changed in a text."""

import pytest

from needlemg.study.amendment import changed

SIGNED = "There is mild denervation in the right C7 myotome. Sensory conduction is preserved. Repeat in three months."


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (SIGNED, SIGNED.replace("mild", "severe"), "replaced “mild” with “severe” after “There is”."),
        (SIGNED, SIGNED.replace("There is", "There is no"), "added “no” after “There is”."),
        (SIGNED, f"Urgent. {SIGNED}", "added “Urgent.” at the start."),
        (
            SIGNED,
            SIGNED.replace("right C7", "left C8").removesuffix(" Repeat in three months."),
            "replaced “right C7” with “left C8” after “denervation in the”; "
            "removed “Repeat in three months.” after “conduction is preserved.”.",
        ),
        (SIGNED, SIGNED.replace(". ", ".\n"), "only the spacing changed."),
        ("", SIGNED, "written, where there was nothing."),
        ("A normal study.", SIGNED, f"from “A normal study.” to “{SIGNED}”"),
        (SIGNED, "", f"from “{SIGNED}” to nothing"),
        (
            "轻度失神经。" + "感觉传导正常。" * 9,
            "重度失神经。" + "感觉传导正常。" * 9,
            "replaced “轻” with “重” at the start.",
        ),
    ],
)
def test_a_long_text_is_not_printed_again_and_only_its_changes_are_given(before, after, words):
    assert changed("conclusion", before, after) == f"Conclusion: {words}"


def test_a_text_with_many_changes_is_given_whole_as_it_was_and_as_it_is():
    after = SIGNED.replace("mild", "severe").replace("C7", "L5").replace("three", "six")
    assert changed("conclusion", SIGNED, after) == f"Conclusion: from “{SIGNED}” to “{after}”"

"""This module writes the notes beside the ranking: its conditions, what weakens it, and what was not examined."""

from collections.abc import Iterator, Sequence

from needlemg.examination.sentences import listing
from needlemg.lesion import advice, regions
from needlemg.lesion.answers import Answer
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.figures import EXPECTED_SHARE
from needlemg.lesion.findings import FIBRILLATIONS_APPEAR_WEEKS, OLD_AGE, RESPONSES_FALL_WEEKS, Examined
from needlemg.lesion.locations import FOCAL, Focal
from needlemg.lesion.naming import CAUDA_EQUINA, Component, is_enough
from needlemg.lesion.paths import MUSCLES
from needlemg.lesion.ranking import Ranking
from needlemg.lesion.wording import named


def about_the_answer(ranking: Ranking) -> Iterator[str]:
    """Yield the notes on a lesion that has been located."""
    examined, (first, *tied) = ranking.examined, ranking.leading
    for component in first.named.components:
        yield from _about_a_component(component, examined)
    if [part.location.kind for part in first.named.parts] == ["root"]:
        yield from _about_a_root(first, examined)
    kinds = {part.location.kind for each in ranking.leading for part in each.named.parts}
    if {"root", "plexus"} <= kinds:
        yield "Needle EMG often cannot tell a root from the plexus. Sensory nerve conduction can: a root spares it."
    elif "root" in kinds and not tied:
        yield from _against_the_plexus(first, examined)
    if not (examined.muscles and is_enough(first.explains)):
        yield from not_examined(examined)
    if advice.is_widespread(ranking):
        yield from _about_the_regions(examined)


def _about_a_component(component: Component, examined: Examined) -> Iterator[str]:
    if component.name == "multiple mononeuropathies":
        yield "Multiple mononeuropathies can mean a vasculitis, which is treatable and should be looked for soon."
    for location in dict.fromkeys(part.location for part in component.parts):
        if isinstance(location, Focal) and location.syndrome:
            yield f"With the usual symptoms, {location.syndrome} is the name for a lesion of the {location.name}."
    roots = {part.location for part in component.parts if part.location.kind == "root"}
    lumbosacral = len(roots) > 1 and regions.of_a_root(component.parts[0].location) == "lumbosacral"
    if component.name == CAUDA_EQUINA or (lumbosacral and component.side == "both"):
        yield (
            "Several lumbosacral roots on both sides point to the spinal canal, as in lumbar stenosis or another "
            "lesion of the cauda equina. With new symptoms of the bladder or the bowel, that is urgent."
        )


def _about_a_root(root: Answer, examined: Examined) -> Iterator[str]:
    if len({each.path.nerve for each in examined.muscles_among(root.explains)}) == 1:
        which = f"muscles that the {root.named.title} explains"
        if len(root.explains) == len(examined.abnormal):
            which = "abnormal muscles"
        yield f"The {which} share one nerve. A radiculopathy needs two that differ in nerve."


def _against_the_plexus(root: Answer, examined: Examined) -> Iterator[str]:
    """Name the normal sensory responses that a lesion of the plexus would have reduced, had it caused the changes."""
    of_the_limbs = [each for each in root.explains if regions.limb_of(each.path)]
    plexuses = [
        location
        for location in FOCAL.values()
        if location.kind == "plexus" and all(location in each.path.shares for each in of_the_limbs)
    ]
    smallest = [each for each in plexuses if not any(other.beyond == each.name for other in plexuses)]
    sides = {each.side for each in of_the_limbs}
    normal = (each for each in examined.findings if each.path.sign == "sensory" and not each.abnormal)
    telling = [
        each
        for each in normal
        if each.side in sides and any(each.path.shares.get(location, 0) >= EXPECTED_SHARE for location in smallest)
    ]
    if telling and not examined.is_within(RESPONSES_FALL_WEEKS):
        yield f"A root spares sensory responses, so it is favoured over the plexus by the normal {named(telling)}."


def _about_the_regions(examined: Examined) -> Iterator[str]:
    involved = regions.involved(examined.muscles)
    if len(involved) < advice.REGIONS_OF_A_WIDESPREAD_DISEASE:
        which = f"Only the {involved[0]} region has" if involved else "No region has"
        yield f"{which} enough muscles with both chronic change and ongoing denervation to count as involved."
        return
    missing = f" Not sampled: {listing(left)}." if (left := regions.not_sampled(examined.muscles)) else ""
    if uncounted := [each for each in regions.with_an_abnormal_muscle(examined.muscles) if each not in involved]:
        missing += f" Too few muscles have both large units and denervation to count: {listing(uncounted)}."
    if not any(each.kind == "sensory" for each in examined.conduction):
        missing += " No sensory conduction was entered, so a neuropathy has not been looked for."
    if not any(each.kind == "motor" for each in examined.conduction):
        missing += " No motor conduction was entered, so a treatable conduction block has not been looked for."
    if lost := [each for each in examined.abnormal if each.path.sign in ("sensory", "slowing")]:
        missing += f" Motor neuron disease would not explain the {named(lost)}."
    yield (
        f"Of Gold Coast's four regions, {len(involved)} would count: {listing(involved)}.{missing} No table can "
        "diagnose motor neuron disease, which needs progression, and other causes to be excluded."
    )


def about_the_table(table: Sequence[Sampled], examined: Examined) -> Iterator[str]:
    """Yield the notes on how the grades and results were read. `table` has every row, even those that were left out."""
    muscles = examined.muscles
    remarks = {
        "This leans on the software's suggested grades for the {}.": [
            each for each in muscles if each.leans_on_suggestions
        ],
        "The changes in the {} are too slight to count for much.": [
            each for each in muscles if each.interpretation == "doubtful"
        ],
        "Fasciculations with no denervation, as in the {}, do not count as a lesion's sign.": [
            each for each in muscles if each.interpretation == "fasciculating" and examined.abnormal
        ],
        "Left out, since the anatomy does not list them: {}.": [
            each for each in table if each.interpretation and not each.listed
        ],
    }
    yield from (sentence.format(named(own)) for sentence, own in remarks.items() if own)
    myopathic, neurogenic = (
        [each for each in muscles if each.interpretation == kind] for kind in ("myopathic", "neurogenic")
    )
    if myopathic and neurogenic:
        yield (
            f"The changes are myopathic in the {named(myopathic)}, and neurogenic in the {named(neurogenic)}. "
            "A lesion of nerve does not explain myopathic changes, nor a myopathy neurogenic ones."
        )
    yield from _about_the_time(examined)
    yield from _about_the_age(examined)


def _about_the_time(examined: Examined) -> Iterator[str]:
    if not examined.is_within(FIBRILLATIONS_APPEAR_WEEKS):
        return
    yield (
        "The symptoms began within the last three weeks, and muscles take that long to fibrillate. A quiet muscle is "
        "therefore weak evidence, and a later examination may show more."
    )
    if examined.conduction and examined.is_within(RESPONSES_FALL_WEEKS):
        yield "Responses take about ten days to fall after a lesion, so one of normal size is weak evidence too."
    if chronic := [each for each in examined.muscles if each.chronic]:
        yield f"Large units take months to form, so those in the {named(chronic)} are older than the symptoms."


def _about_the_age(examined: Examined) -> Iterator[str]:
    if own := [
        each for each in examined.findings if each.abnormal and each.path.in_health_over_60 > each.path.in_health
    ]:
        fact = f"Healthy people over {OLD_AGE} often have a small or absent response in the {{}}"
        if examined.age is None:
            yield f"{fact.format(named(own))}. No age was given, so that was not allowed for."
        elif of_age := examined.of_old_age:
            yield f"{fact.format(named(of_age))}, so that counts for little."


def not_examined(examined: Examined) -> Iterator[str]:
    """Yield the notes on what was not examined, for a table that locates no lesion.

    A root counts as sampled if a muscle that it often affects was sampled.
    """
    muscles = examined.muscles
    if not muscles:
        if examined.conduction:
            yield "No muscle was sampled, and conduction alone seldom shows a lesion of a root."
        return
    if missing := regions.not_sampled(muscles):
        yield f"No muscle was sampled in these regions: {listing(missing)}."
    for side in dict.fromkeys(each.side for each in muscles):
        for limb, zones in regions.LIMBS.items():
            own = [each.path for each in muscles if each.side == side and each.path.zone in zones]
            usual = (path for path in MUSCLES.values() if path.zone in zones and path.ease == 1)
            roots = {root for path in usual for root, share in path.roots.items() if share > 0.5}
            left = sorted(root for root in roots if all(path.roots.get(root, 0) < EXPECTED_SHARE for path in own))
            if own and left:
                names = listing([root.removesuffix(" root") for root in left], "or")
                yield f"No muscle of {names} was sampled in the {f'{side} {limb}'.strip()}."
    if len(examined.sides) == 1:
        yield f"Only the {examined.sides[0]} side was sampled."
    if not any("paraspinal" in each.path.name for each in muscles):
        yield "No paraspinal muscle was sampled."
    if not examined.conduction:
        yield "No nerve conduction was entered, and an entrapment can leave every muscle normal."

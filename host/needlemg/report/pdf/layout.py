"""The first page leads with the examiner's table, as a clinic's report does."""

from needlemg import __version__
from needlemg.examination import grades, suggestions, summary
from needlemg.examination.examination import Examination
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.sentences import capitalized
from needlemg.lesion.localization import LIMITS, Localization
from needlemg.lesion.muscle_map import MAP_KEY, MuscleMap
from needlemg.report import lesion
from needlemg.report.pdf import detail
from needlemg.report.pdf.paper import QUIET, Cell, Paper, isolated

_GRADED_WIDTHS = (42, 8, 10, 10, 10, 18, 10, 9, 9, 17, 14, 17)
_MEASURED_WIDTHS = (22, 28, 19, 21, 24, 21, 24, 23)


def render(examination: Examination) -> bytes:
    paper = Paper(examination.running_head)
    paper.add_page()
    _summary(paper, examination)
    credits = summary.about_model(examination)
    recorded = [each for each in examination.muscles if each.recorded]
    for muscle in recorded:
        detail.add(paper, muscle, paper.height_mm(credits, 6.5) if muscle is recorded[-1] else 0)
    if recorded:
        paper.say(credits, 6.5, colour=QUIET)
    return bytes(paper.output())


def _summary(paper: Paper, examination: Examination) -> None:
    paper.say("Needle EMG report", 15, "B")
    paper.say(
        "SIMULATED: these signals came from a simulated board, not from an examination." * examination.simulated, 9, "B"
    )
    paper.say("      ".join(f"{name}: {isolated(text)}" for name, text in examination.about.items()), 9)
    paper.say(examination.referral and f"Referral: {isolated(examination.referral)}", 9)
    paper.say(examination.notes and f"Notes: {examination.notes}")
    headings = ["Muscle, nerve and roots", *(column.short for column in grades.COLUMNS)]
    paper.grid(_GRADED_WIDTHS, headings, [_graded_rows(each) for each in examination.muscles if each.examined], 7.5)
    paper.say("\n".join(examination.remarks), 7.5, "B")
    paper.say(f"{grades.KEY} {examination.about_jitter}", 6.5, colour=QUIET)

    if examination.conduction:
        paper.heading("Nerve conduction, from another machine")
        paper.say(examination.conduction.expandtabs(4))

    paper.heading("The examiner's conclusion")
    paper.say(examination.conclusion or "None was written.", 9)
    for signature in examination.signatures:
        paper.say(signature.words, style="B")
        paper.say("\n".join(signature.changes), 7, colour=QUIET)
    paper.say("\n".join(examination.misdated), 7.5, "B")
    paper.say(examination.standing, style="B")

    if placed := lesion.section(examination):
        _lesion(paper, *placed)
    if recorded := [each for each in examination.muscles if each.recorded]:
        paper.heading("The software's measurements and suggestions")
        rows = [[(cell.strip(), "", 1) for cell in summary.row(each).cells] for each in recorded]
        paper.grid(_MEASURED_WIDTHS, summary.HEADINGS, [[row] for row in rows], 6.8)
        for muscle in (each for each in recorded if each.diagnosis.grounds.abnormal_measures):
            paper.say(f"{muscle.heading}: {muscle.diagnosis.grounds.abnormal_measures}", 7)
        for muscle in (each for each in recorded if each.diagnosis.caution):
            paper.say(f"{muscle.heading}: {muscle.diagnosis.caution}", 7.5, "B")
        paper.say(summary.KEY, 6.5, colour=QUIET)
    limits = f"needlemg {__version__} is for research and teaching, and its finding is a suggestion, not a diagnosis."
    paper.say(limits, 6.5, colour=QUIET)


def _lesion(paper: Paper, found: Localization, drawn: MuscleMap) -> None:
    paper.heading("Where a lesion could lie: the software's suggestion")
    paper.say(found.headline, style="B")
    if found.lesions:
        rows = [[(text, "B" * row.abnormal, 1) for text in (row.muscle, *row.marks, row.nerve)] for row in drawn.rows]
        widths = (50, *(13 if len(root) > 2 else 8 for root in drawn.roots), 36)
        paper.grid(widths, ["Muscle", *drawn.roots, "Nerve"], [rows], 7)
    ranks = (f"{each.rank}. {capitalized(each.title)}. {each.words}" for each in found.lesions[: lesion.MOST_DESCRIBED])
    paper.say("\n".join([*ranks, *found.notes]), 7.5)
    paper.say(f"{MAP_KEY} {LIMITS}" * bool(found.lesions), 6.5, colour=QUIET)


def _graded_rows(muscle: ExaminedMuscle) -> list[list[Cell]]:
    cells = [(each.symbol or "–", "B" * each.abnormal + "I" * each.suggested, 1) for each in suggestions.cells(muscle)]
    rows = [[(f"{muscle.heading}\n{muscle.innervation}".strip(), "", 1), *cells]]
    if comment := muscle.grades.get(grades.COMMENT):
        rows.append([("", "", 1), (" ".join(comment.split()), "", len(cells))])
    if muscle.jitter_sites:
        rows.append(
            [("", "", 1), (muscle.jitter.words, "B" if muscle.jitter.verdict == "increased" else "", len(cells))]
        )
    for each in muscle.earlier[:1]:
        rows.append([(f"  on {each.created[:10]}", "I", 1), *((symbol or "–", "I", 1) for symbol in each.symbols)])
        rows += [[("", "", 1), (f"Then: {' '.join(each.words.split())}", "I", len(cells))]] * bool(each.words)
    return rows

"""No label of the bedside screen is cut off or overlaps another; and the check itself finds such faults."""

import pytest
from labels import Tour

from needlemg_sim import synthesize_rest
from needlemg_sim.synthesis.junctions import synthesize_pairs

pytestmark = pytest.mark.browser


@pytest.fixture
def examining(served, emg):
    """A study with a site at rest, a working one and one for jitter, whose board has just sent a signal."""
    desk = served.desk
    desk.start("2026-0147", 58, "first dorsal interosseous", "right")
    desk.take_in([synthesize_rest("fibrillation", seconds=2, amplitude_uv=150, seed=1).recording], at_rest=True)
    desk.take_in([emg.recording])
    desk.post("/go", step="jitter")
    desk.stream(synthesize_pairs([25, 60], seconds=6, seed=1)[0].samples_uv)
    desk.post("/keep")
    desk.post("/offer", protocol="Lumbosacral radiculopathy")
    desk.act("grade", muscle="m1", grades={"fibrillations": "1+", "other_discharges": "complex repetitive"})
    ulnar = {"nerve": "ulnar", "side": "right", "fibres": "motor", "latency_ms": 3.4, "amplitude": 2.1}
    results = [{"result": "reduced"}, *({"result": each, "segment": "elbow"} for each in ("slowed", "block"))]
    desk.act("conduction_results", **ulnar, results=results, velocity_m_s=31)
    desk.act("weeks", value=12)
    for unit in (2, 3):
        desk.act("judge_unit", site="epoch-002", unit=unit, verdict="reject")
    desk.undo()
    desk.client.post("/api/protocols", json={"name": "Foot drop", "muscles": ["tibialis anterior"]})
    for step in ("rest", "strong", "muscle", "slight"):
        desk.post("/go", step=step)
        desk.stream(emg.recording.samples_uv)
    return desk


def test_every_label_of_the_bedside_can_be_read(page, served, examining):
    tour = Tour(page, f"{served.url}#examine")

    def visit(stop, *touched, awaited="dialog"):
        tour.touch(*touched)
        tour.look(stop, awaited)
        page.keyboard.press("Escape")

    tour.look("examine", "#counter")
    visit("filters", "#setup")
    visit("look back", "#look-back")
    visit("jitter", "[data-step=jitter]", awaited="[data-step=jitter][aria-pressed=true]")
    visit("chooser", "[data-step=muscle]", awaited="#listed button")
    visit("review of a discharge", "[data-view=review]", awaited="#rename")
    visit("replay at rest", "#listen")
    visit("review of a pair", "#units .pair", awaited="#pair")
    visit("review of a unit", "#units .tile", awaited="#merge")
    visit("replay of a unit", "#listen")
    visit("editor at the bedside", "#firings", awaited="#traces")
    tour.touch("[data-view=studies]")
    page.select_option("#new-study [name=protocol]", "Lumbosacral radiculopathy")
    visit("studies", awaited=".study")
    visit("protocols", "#protocols")
    visit("clock", "#clock")
    visit("summary", "[data-view=summary]", awaited="#table")
    visit("grading", "#table tbody")
    visit("conduction", "#to-conduction", awaited="#conduction")
    visit("nerves", "#add-nerve")
    visit("nerve", "[data-nerve='right ulnar motor'] .result")
    visit("muscle", "#add-muscle")
    visit("details", "#correct-details")
    visit("history", "#show-history")
    tour.touch("#correct-details")
    page.fill("#details [name=notes]", "Numb in the ring and little fingers since a fall in March.")
    page.keyboard.press("Escape")
    visit("unsaved text", "#unsaved")
    visit("signing", "#sign")
    examining.act("sign", examiner="Dr Okonkwo")
    visit("amending", "#amend")
    visit("report", "[data-view=report]", awaited="#paper")
    examining.act("amend", reason="A grade was wrong.")
    visit("report of an amendment", awaited="#resume")
    visit("resuming", "#resume")
    visit("question", "[data-view=summary]", "#cancel-amendment")
    tour.end()


def test_the_check_finds_each_kind_of_fault_and_a_dialog_that_it_was_not_shown(page, served):
    tour = Tour(page, f"{served.url}#studies")
    tour.look("as it is", "#forms")
    page.evaluate("""() => {
      document.body = document.createElement("body");
      document.body.innerHTML = `<div>
        <button style="width: 2em">Spilt</button> <button style="width: 3em; overflow-wrap: anywhere">Broken</button>
        <p style="width: 2em; overflow: hidden">Clipped</p> <select style="width: 3em"><option>Listed</option></select>
        <p>Under</p> <p style="margin-top: -1.2em">Over</p> <canvas style="width: 300px; height: 150px"></canvas>
        <div style="height: 2em; overflow: auto"><p style="margin-top: 9em">Reached by scrolling</p></div></div>`;
      document.querySelector("canvas").getContext("2d").fillText("Painted", 290, 20);
    }""")
    assert sorted(page.evaluate("faultyLabels()")) == [
        "“Broken” in #page is broken in the middle of a word",
        "“Clipped” in #page is cut off",
        "“Listed” in #page is cut off",
        "“Painted” in #page is cut off",
        "“Spilt” in #page is cut off",
        "“Under” in #page overlaps “Over” in #page",
    ]
    assert {"grading", "player", "question", "editor", "review"} <= set(tour.missed())

"""At the bedside, the editor's Undo names each edit of its site, back to the first."""

from desk import Desk
from needlemg_sim.synthesis.junctions import synthesize_pairs


def test_undo_reaches_the_first_edit_past_a_verdict_on_a_pair(tmp_path):
    recording, _ = synthesize_pairs([25], seconds=8, seed=1)
    desk = Desk(tmp_path / "studies")
    desk.start("J1", 40, "frontalis")
    desk.post("/go", step="jitter")
    desk.stream(recording.samples_uv)
    desk.post("/keep", muscle_id="m1", step="jitter", id="keep the site")
    (site,) = desk.get().json()["jitter"]["sites"]
    about = {"site": site["name"], "unit": site["pairs"][0]["unit"]}
    assert desk.act("judge_unit", **about, verdict="accept").is_success
    assert desk.act("judge_pair", **about, pair=0, verdict="reject").is_success
    names = []
    while offered := desk.get(f"/editor/{site['name']}").json()["reversals"]["undo"]:
        names.append(offered["words"])
        assert desk.act("undo", of=offered["revision"]).is_success
    assert names[0].startswith("Rejected the pair")
    assert names[1:] == [f"Accepted unit {about['unit']}."]

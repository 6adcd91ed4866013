"""A recording that ends before it was asked to is never passed over in silence."""

import pytest
from bench.bedside_rig import server, tap
from test_scope_moments import FedScope, sine_uv

import needlemg
from needlemg.formats.plausibility import about_samples
from needlemg.recording import RATE_HZ


def test_a_cut_short_recording_stays_listed_and_warns_whoever_reads_it(tmp_path):
    fed = FedScope(tmp_path)
    fed.stream(sine_uv(125, 1))
    fed.post("start")
    fed.stream(sine_uv(125, 1))
    fed.stream(sine_uv(125, 1), "second")
    for _ in range(4):
        fed.post("minute")
    (name,) = next(each["files"] for each in fed.bench["results"] if each["cut_short"])
    warnings = list(about_samples(needlemg.read(tmp_path / name)))
    assert "The recording was cut short. The board's stream began again." in warnings


@pytest.mark.browser
def test_the_page_names_the_recording_that_ended_with_the_server(page, needlemg_simulator, tmp_path):
    expect = pytest.importorskip("playwright.sync_api").expect
    port = needlemg_simulator(needlemg.Recording(sine_uv(125, 1), RATE_HZ), amplifier_gain=1000, real_time=True).port
    with server(port, tmp_path, command="scope") as (url, process):
        page.goto(url)
        tap(page, "#record")
        expect(page.locator("#saved")).to_contain_text("Recording capture-")
        tap(page, "#held")
        held_range = page.inner_text("#range")
        process.kill()
        (name,) = (path.name for path in tmp_path.glob("capture-*.hea"))
        expect(page.locator("#saved")).to_have_text(f"needlemg is not running. The recording {name} ended with it.")
        expect(page.locator("#mark")).to_be_disabled()
        expect(page.locator("#range")).to_have_text(held_range)
    with server(port, tmp_path, url.removeprefix("http://").strip("/"), "scope"):
        expect(page.locator("#saved")).to_have_text(f"The recording {name} ended when needlemg stopped.")

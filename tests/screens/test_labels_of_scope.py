"""No label of the scope is cut off or overlaps another."""

import pytest
from labels import Tour

from needlemg.screens.scope.instrument import Scope


@pytest.mark.browser
def test_every_label_of_the_scope_can_be_read(page, serve, needlemg_simulator, emg, tmp_path):
    port = needlemg_simulator(emg.recording, real_time=True).port
    tour = Tour(page, serve(Scope(tmp_path, port, None)))
    tour.look("scope", "#rms")
    tour.touch("#record")
    tour.look("scope, recording", "#record >> text=Stop")
    tour.touch("#record", "#held", "#cursors")
    tour.look("scope, held", "#saved >> text=capture-")
    tour.touch("#setup")
    tour.look("scope, filters", "dialog")
    tour.end()

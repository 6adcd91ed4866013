"""No label of the editor of firings is cut off or overlaps another."""

import numpy as np
import pytest
from bench.bedside_rig import press
from labels import Tour

import needlemg
from needlemg.analysis.editing.edits_file import EditsFile
from needlemg.screens.editor.viewer import Viewer


@pytest.mark.browser
def test_every_label_of_the_editor_can_be_read(page, serve, emg, tmp_path):
    file = EditsFile(tmp_path / "edits", emg.recording, needlemg.analyze(emg.recording))
    ramps = np.interp(np.arange(400) % 200, [30, 100, 170], [0, 123.4, 0])
    tour = Tour(page, serve(Viewer(file, needlemg.Force(ramps, 100, "N", mvc=400))))
    tour.look("editor", "#contraction-steps")
    press(page, "l", "ArrowRight", "d")
    tour.look("editor, after an edit")
    press(page, "x", "j")
    tour.look("editor, merging")
    press(page, "Enter", "g", "z")
    tour.look("editor, after a merge")
    tour.touch("#keys")
    tour.look("editor, keys", "#editor-keys")
    tour.end()

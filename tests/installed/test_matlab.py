import subprocess
import sys

import numpy as np
import scipy.io


def test_a_matlab_file_is_read_by_a_process_that_has_imported_nothing_else(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"emg_uv": np.tile([-170.0, 30.0], 100), "fs": 10_000})
    program = "import needlemg; print(needlemg.read('a.mat').samples_uv[0])"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["-170.0"], done.stderr

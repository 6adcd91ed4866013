import shutil

import pytest

from desk import Desk
from needlemg_sim import synthesize, synthesize_rest


@pytest.fixture(scope="session")
def examined(tmp_path_factory, myopathic_sites):
    desk = Desk(tmp_path_factory.mktemp("examined") / "studies")
    desk.start("=cmd()", 44, "biceps brachii", "left", "")
    desk.take_in(myopathic_sites)
    desk.take_in([synthesize_rest("fibrillation", amplitude_uv=150, seed=1).recording], at_rest=True)
    desk.post("/muscles", muscle="@<i>soleus", side="right")
    desk.take_in([synthesize("myopathic", seconds=2, units=5, seed=seed).recording for seed in range(211, 214)], "m2")
    desk.post("/go", muscle_id="m1")
    return desk.clinic.folder


@pytest.fixture
def desk(examined, tmp_path):
    return Desk(shutil.copytree(examined, tmp_path / "studies"))

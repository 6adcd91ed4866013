"""What the wheel holds, and the Python interface."""

import re
from pathlib import Path

import scipy.io

import needlemg

HERE = Path(__file__).parent


def test_the_package_comes_from_the_wheel_with_no_development_tool_beside_it(installed, environment):
    program = "import importlib.util, needlemg; print(needlemg.__file__, importlib.util.find_spec('httpx2'))"
    file, tool = installed("-c", program, program="python").out.split()
    assert (Path(file).is_relative_to(environment), tool) == (True, "None")


def test_the_wheel_the_command_and_the_firmware_state_one_version(installed, environment):
    [firmware] = environment.rglob("needlemg/firmware/needlemg_fw/__init__.py")
    assert re.search('VERSION = "(.*)"', firmware.read_text())[1] == needlemg.__version__
    assert any(environment.rglob(f"needlemg-{needlemg.__version__}.dist-info"))
    done = installed("--version")
    assert (done.out, done.heavy) == (f"needlemg {needlemg.__version__}\n", set())


def test_each_module_imports_alone(installed):
    imported = installed(HERE / "import_alone.py", "needlemg", "needlemg_sim", program="python").out.split()
    host = HERE.parents[1] / "host"
    files = [path.relative_to(host).with_suffix("") for path in host.rglob("*.py") if path.stem != "__main__"]
    assert {".".join(path.parts).removesuffix(".__init__") for path in files} <= set(imported)


def test_a_circle_that_only_one_order_of_imports_meets_is_seen(installed, tmp_path):
    (tmp_path / "toy").mkdir()
    sources = {"__init__": "", "a": "A = 1\nfrom toy.b import B", "b": "from toy.a import A\nB = 1"}
    for name, source in sources.items():
        (tmp_path / "toy" / f"{name}.py").write_text(source)
    installed.variables["PYTHONPATH"] = str(tmp_path)
    assert "circular import" in installed(HERE / "import_alone.py", "toy", program="python", status=1).err


def test_the_anatomy_and_the_filters_need_no_heavy_library(installed):
    program = "import needlemg.diagnosis.reference.anatomy, needlemg.conditioning, needlemg.formats"
    assert not installed("-c", program, program="python").heavy


def test_a_program_reads_a_matlab_file_first_of_all(installed, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"emg_uv": [-170.0, 30.0] * 100, "fs": 10_000})
    program = "import needlemg; print(needlemg.read('a.mat').samples_uv[0])"
    assert installed("-c", program, program="python").out == "-170.0\n"

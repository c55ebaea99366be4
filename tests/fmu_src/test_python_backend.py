"""The faults of pythonfmu that a Python FMU works round. Those that crash are tried in a process of their own."""

import subprocess
import sys
import textwrap

import fmpy

import solarfmu
from tests.support import ROOT


def in_own_process(code, *arguments):
    command = [sys.executable, "-c", textwrap.dedent(code), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=300)
    assert done.returncode == 0, done.stderr[-2000:]
    return done


def test_it_survives_many_instantiations_and_the_process_ends_cleanly():
    done = in_own_process("""
        import gc, sys
        from solarfmu.components import MixedTank
        from tests.support import one_step
        one_step(MixedTank, "python")
        paths = len(sys.path)
        for _ in range(150):
            T = one_step(MixedTank, "python", T_start=300.0, UA=0.0)["T_tank"]
            gc.collect(0)
        print(T, len(sys.path) - paths)
    """)
    assert done.stdout.split() == ["300.0", "0"]


def test_two_fmus_of_one_name_each_run_their_own_code(tmp_path):
    for value in (1.5, 2.5):
        (tmp_path / "same.py").write_text(f"""
from dataclasses import dataclass
from solarfmu.components import Component, output
@dataclass
class Same(Component):
    y: float = output("", "")
    def step(self, dt: float) -> None:
        self.y = {value}
""")
        [path] = solarfmu.build(tmp_path / "same.py", backend="python", out=tmp_path)
        assert fmpy.simulate_fmu(str(path), stop_time=60)["y"][-1] == value


def test_it_needs_neither_solarfmu_nor_numpy_and_says_why_a_run_is_cut_short(tmp_path):
    [path] = solarfmu.build(ROOT / "docs" / "examples" / "my_heater.py", backend="python", out=tmp_path)
    code = """
        import sys, fmpy
        fmpy.read_model_description(sys.argv[1])
        from fmpy import simulate_fmu
        sys.modules["solarfmu"] = None
        print(simulate_fmu(sys.argv[1], stop_time=60, start_values={"m_dot": 1.0})["Q_u"][-1])
        simulate_fmu(sys.argv[1], stop_time=60, start_values={"m_dot": -1.0}, validate=False)
    """
    done = in_own_process(code, path)
    assert done.stdout.split()[0] == "2000.0"
    assert "m_dot = -1 kg/s: must be from 0" in done.stderr
    fmpy.extract(str(path), str(tmp_path / "open"))
    code = "import sys; sys.path.insert(0, sys.argv[1]); __import__(open(sys.argv[1] + '/slavemodule.txt').read())"
    subprocess.run([sys.executable, "-S", "-c", code, tmp_path / "open" / "resources"], check=True)


def test_building_works_after_a_loaded_fmu_has_brought_its_own_pythonfmu(tmp_path):
    [path] = solarfmu.build("Pipe", backend="python", out=tmp_path)
    code = """
        import sys, fmpy, solarfmu
        fmpy.simulate_fmu(sys.argv[1], stop_time=60)
        [path] = solarfmu.build("Pipe", backend="python", settings={"T_in": "301.5 K"}, out=sys.argv[2])
        print(fmpy.simulate_fmu(str(path), stop_time=60)["T_out"][-1])
    """
    assert in_own_process(code, path, tmp_path / "again").stdout.split() == ["301.5"]

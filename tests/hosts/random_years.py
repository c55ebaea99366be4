"""A random plant's year as one FMU, at any host step, against the master's year.

`python -m tests.hosts.random_years SEED...` prints each plant's part of the figures in docs/plant-fmu.md.
"""

import sys
import tempfile
from ctypes import c_double

import numpy as np
from fmpy import fmi2

import solarfmu
from tests.hosts.running import run_in
from tests.scenarios.random_plants import RandomPlant
from tests.support import Fmu

HEATS = ("solar_kWh", "auxiliary_kWh", "delivered_kWh")
YEAR = 365 * 86400  # s


class RandomYear:
    """A seed's plant in Greensboro. Its FMU holds the hourly weather, so every host step has the same inputs."""

    def __init__(self, seed, folder):
        self.plant = RandomPlant(seed)
        self.scenario = self.plant.scenario | {"simulation": {"step": 3600}, "weather": {"file": "pvlib:723170TYA.CSV"}}
        [self.path] = solarfmu.build(self.scenario, backend="native", with_weather=True, out=folder)
        self.terms = dict(zip(HEATS, self._terms(), strict=True))
        self.outputs = [name for terms in self.terms.values() for name in terms]

    def _terms(self):
        """For each of `HEATS`, the outputs that add up to it, with their signs.

        The taps get what their tanks deliver, less what the pipes on the way lose or store.
        """
        plant = self.plant
        tanks = [name for name, part in plant.parts.items() if part["type"] == "MixedTank"]
        stops = [stop for tap in plant.taps for line in plant.circuits[tap]["path"] for stop in line.split(" -> ")]
        servers = [*plant.loads, *(tank for tank in tanks if f"{tank}.tap" in stops)]
        pipes = [stop for stop in stops if stop.startswith("pipe")]
        yield {f"{name}.Q_u": 1 for name in tanks}
        yield {f"{name}.Q_aux": 1 for name in [*tanks, *plant.loads]}
        on_the_way = {f"{name}.{heat}": -1 for name in pipes for heat in ("Q_loss", "Q_stored")}
        yield {f"{name}.Q_delivered": 1 for name in servers} | on_the_way

    def by_master(self, step):
        summary = solarfmu.run(self.scenario, step=step).summary
        assert summary["unconverged_steps"] == 0
        return {heat: summary[heat] for heat in HEATS}

    def in_host(self, host, dt):
        table = run_in(host, self.path, dt=dt, steps=YEAR // dt, outputs=[f"fmu.{name}" for name in self.outputs])
        return self._heats(table.to_numpy(), dt)

    def in_fmpy(self, dt, **values):
        """`simulate_fmu` takes longer over a short step than the FMU does, so this calls the library itself."""
        table = np.empty((YEAR // dt, len(self.outputs)))
        row = (c_double * len(self.outputs))()
        with Fmu(self.path, **values) as fmu:
            references = (fmi2.fmi2ValueReference * len(row))(*(fmu.variables[n].valueReference for n in self.outputs))
            library, instance, view = fmu.slave.dll, fmu.slave.component, np.frombuffer(row)
            for step in range(len(table)):
                assert library.fmi2DoStep(instance, step * dt, dt, True) == 0, fmu.messages
                library.fmi2GetReal(instance, references, len(row), row)
                table[step] = view
        return self._heats(table, dt)

    def _heats(self, table, dt):
        kWh = dict(zip(self.outputs, (table.sum(axis=0) * dt / 3.6e6).tolist(), strict=True))
        return {heat: sum(sign * kWh[name] for name, sign in terms.items()) for heat, terms in self.terms.items()}


def print_shifts(label, heats, reference):
    """Each heat's change as a share of itself, and then as a share of the largest of them."""
    own = [f"{heats[heat] / reference[heat] - 1:+.3%}" if reference[heat] else "none" for heat in HEATS]
    of_largest = [f"{(heats[heat] - reference[heat]) / max(reference.values()):+.3%}" for heat in HEATS]
    print(f"{label}:", *own, "|", *of_largest)


if __name__ == "__main__":
    for seed in map(int, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as folder:
            year = RandomYear(seed, folder)
            masters, by_step = year.by_master(3600), {dt: year.in_fmpy(dt) for dt in (3600, 600, 60)}
            for dt, heats in by_step.items():
                print_shifts(f"plant {seed}, host step {dt} s against the master", heats, masters)
            for longest in (1800.0, 900.0, 600.0, 300.0):
                hourly = year.in_fmpy(3600, max_step=longest)
                print_shifts(f"plant {seed}, max_step {longest:g} s, from 3600 s to 60 s", by_step[60], hourly)

"""Seeded plants of any valid layout, as dicts, with two days of weather of their own."""

import random

import numpy as np

HOURS = 30
FLUIDS = [{"fluid": "water"}, {"fluid": "propylene-glycol", "glycol_fraction": 0.4}, {"fluid": "constant", "c_p": 3600}]
INERT = {"type": "Pipe", "insulation_conductivity": 0, "thermal_mass": False}


class RandomPlant:
    """`scenario` is the plant. `taps` and `loads` say what it must serve, for a calculation by hand."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.parts, self.circuits, self.connections, self.profiles = {}, {}, {}, {}
        self.taps, self.loads = {}, {}
        sun = [
            max(0.0, -np.cos(np.pi * (hour + 5.5) / 12)) * rng.choice([1000, 1000, 600, 150]) for hour in range(HOURS)
        ]
        self.air = [rng.uniform(10, 30) for _ in range(HOURS)]
        weather = {"start": "2001-06-01T05:00:00", "interval": "1 h", "I_T": sun, "T_a": self.air}

        tanks = [self.tank() for _ in range(rng.choice([1, 1, 2, 2, 3]))]
        heated = rng.sample(tanks, max(rng.randint(1, len(tanks)) for _ in range(2)))
        for group in [heated] if rng.random() < 0.5 else [[tank] for tank in heated]:
            self.solar_circuit(group)
        rng.shuffle(tanks)
        if len(tanks) > 1 and rng.random() < 0.5:
            self.heating_circuit(tanks.pop())
        for group in [tanks] if rng.random() < 0.7 else [[tank] for tank in tanks]:
            self.tap_circuit(group)
        self.scenario = {
            "simulation": {"step": rng.choice([3600, 3600, 3600, 900])},
            "weather": {"inline": weather},
            "components": self.parts,
            "profiles": self.profiles,
            "circuits": self.circuits,
            "connections": self.connections,
        }

    def add(self, stem, **values):
        name = f"{stem}{len(self.parts)}"
        self.parts[name] = values
        return name

    def tank(self):
        rng = self.rng
        coil = rng.choice([{"exchanger": "effectiveness"}, {"exchanger": "ntu", "exchanger_UA": rng.uniform(150, 900)}])
        backup = rng.choice(
            [{}, {}, {"backup": "in-line", "backup_power": rng.choice([1e3, 2e4])}, {"backup": "in-tank"}]
        )
        size = {"volume": rng.uniform(0.08, 0.6), "UA": rng.uniform(0, 4), "T_start": rng.uniform(15, 65)}
        return self.add("tank", type="MixedTank", **size, **coil, **backup)

    def pipes(self):
        """None, one or two."""
        rng = self.rng
        return [
            self.add("pipe", type="Pipe", length=rng.uniform(1, 25), thermal_mass=rng.random() < 0.5)
            for _ in range(rng.choice([0, 0, 0, 1, 1, 2]))
        ]

    def collector(self):
        rng = self.rng
        mass = rng.choice([0, 0, 7000])
        rated = {"type": "RatedCollector", "a5": mass, "a1": rng.uniform(1, 5)}
        kind = rng.choice([rated, rated, {"type": "FlatPlateCollector", "heat_capacity": mass}])
        return self.add("collector", **kind, area=rng.uniform(1.5, 6), theta=rng.uniform(0, 40))

    def branches(self, first, second, lines, **valve):
        """Returns the names for the main line, and adds the branch's line to `lines`."""
        split, join = self.add("split", type="Splitter", **valve), self.add("join", type="Mixer")
        lines.append([split, *second, join])
        return [split, *first, join]

    def add_circuit(self, stem, line, branches, **keys):
        name = f"{stem}{len(self.circuits)}"
        self.circuits[name] = {"path": [" -> ".join(names) for names in [line, *branches]], **keys}
        return name

    def add_ring(self, stem, line, branches, **keys):
        """A closed circuit, whose path begins anywhere."""
        start = self.rng.randrange(len(line))
        return self.add_circuit(stem, [*line[start:], *line[: start + 1]], branches, **keys)

    def solar_circuit(self, tanks):
        rng, lines = self.rng, []
        limit = {"T_tank_max": rng.choice([66, 70, 90]), "flow": f"{rng.uniform(0.004, 0.025)} kg/s/m2"}
        kind = rng.choice([{"type": "DifferentialController"}] * 2 + [{"type": "SetPointController", "T_set": 60}])
        pump = self.add("pump", **kind, **limit)
        field = [sensor := self.collector()]
        if (layout := rng.random()) < 0.35:
            share, other = rng.uniform(0.2, 0.8), self.collector()
            field = self.branches([*self.pipes(), sensor], [other, *self.pipes()], lines, share=share)
            self.parts[pump]["share_2"] = 1 - share
            self.connections[f"{pump}.T_sensor_2"] = f"{other}.T_sensor"
        elif layout < 0.5:
            field = [self.collector(), *self.pipes(), sensor]
        self.connections |= {f"{pump}.T_sensor": f"{sensor}.T_sensor", f"{pump}.T_tank": f"{tanks[-1]}.T_tank"}

        flow, primary = {"flow": f"{pump}.m_dot"}, [*self.pipes(), *field, *self.pipes()]
        if rng.random() < 0.3:
            exchanger = self.add("exchanger", type="HeatExchanger", **rng.choice([{"UA": 500}, {"effectiveness": 0.8}]))
            self.add_ring("solar", [*primary, exchanger], lines, **flow, **rng.choice(FLUIDS))
            primary, lines = [f"{exchanger}.secondary", *self.pipes()], []
            flow["flow_factor"] = rng.uniform(0.5, 1.5)
        self.add_ring("solar", [*primary, *self.coils(tanks, lines)], lines, **flow, **rng.choice(FLUIDS))

    def coils(self, tanks, lines):
        """In series, side by side, or with a valve that leads past the first once that is warm."""
        first, *others = tanks
        if not others or (layout := self.rng.random()) < 0.4:
            return [first, *self.pipes(), *others]
        if layout < 0.7:
            return self.branches([first], others, lines, share=self.rng.uniform(0.1, 0.9))
        line = self.branches([first], [], lines, mode="diverting", T_set=self.rng.uniform(40, 65))
        self.connections[f"{line[0]}.T_sensor"] = f"{first}.T_tank"
        return [*line, *others]

    def tap_circuit(self, tanks):
        rng, lines = self.rng, []
        inlet, T_set = rng.uniform(5, 20), rng.uniform(40, 60)
        draw = [rng.choice([0, 0, rng.uniform(0, 0.02)]) for _ in range(24)]
        line = [name for tank in tanks for name in [*self.pipes(), f"{tank}.tap"]]
        if rng.random() < 0.3:
            line = self.branches(line, [], lines, mode="tempering", T_set=T_set)
            self.connections[f"{line[0]}.T_hot"] = f"{tanks[-1]}.T_delivered"
            for tank in tanks:
                self.parts[tank]["tempering_valve"] = False
        profile = f"draw{len(self.profiles)}"
        self.profiles[profile] = {"daily": draw}
        keys = {"flow": f"profiles.{profile}", "inlet": inlet, "T_set": T_set}
        self.taps[self.add_circuit("tap", [*line, *self.pipes()], lines, **keys)] = (draw, inlet, T_set)

    def heating_circuit(self, tank):
        UA = self.rng.uniform(20, 200)
        load = self.add(
            "house", type="HeatLoad", UA=UA, T_supply=40, T_return=30, backup_power=self.rng.choice([0, 5e3])
        )
        self.connections[f"{load}.T_a"] = "weather.T_a"
        self.loads[load] = UA
        line = [f"{tank}.tap", *self.pipes(), load, *self.pipes()]
        self.add_ring("heating", line, [], flow=f"{load}.m_dot_wanted", T_set=40)


def with_inert_pipe(scenario, rng):
    """The same plant, with a pipe that has no loss and no mass somewhere in one of its circuits."""
    name = rng.choice(list(scenario["circuits"]))
    lines = [line.split(" -> ") for line in scenario["circuits"][name]["path"]]
    line = rng.choice(lines)
    at_ends = "inlet" in scenario["circuits"][name] and line is lines[0]
    line.insert(rng.randint(1 - at_ends, len(line) - 1 + at_ends), "inert")
    circuit = scenario["circuits"][name] | {"path": [" -> ".join(line) for line in lines]}
    components, circuits = scenario["components"] | {"inert": INERT}, scenario["circuits"] | {name: circuit}
    return scenario | {"components": components, "circuits": circuits}


def shuffled(table, rng):
    """The same tables and keys, in another order."""
    items = [(key, shuffled(value, rng) if isinstance(value, dict) else value) for key, value in table.items()]
    return dict(rng.sample(items, len(items)))

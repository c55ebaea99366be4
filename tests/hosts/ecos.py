"""Ecos, as a process of its own for `running.run_in`."""

from ecospy import EcosSimulation, EcosSimulationStructure

from tests.hosts.process import serve


def rows(job):
    if job["path"].endswith(".fmu"):
        structure = EcosSimulationStructure()
        structure.add_model("fmu", job["path"])
        simulation = EcosSimulation(step_size=job["dt"], structure=structure)
    else:
        simulation = EcosSimulation(step_size=job["dt"], ssp_path=job["path"])
    assert simulation.init(start_time=job.get("start", 0), parameter_set=job.get("parameter_set"))
    readers = [
        (simulation.get_integer if name.endswith(".status") else simulation.get_real, name.replace(".", "::", 1))
        for name in job["outputs"]
    ]
    for count in range(job["steps"]):
        for name, value in job["inputs"][count].items() if job["inputs"] else []:
            simulation.set_real(f"fmu::{name}", value)
        simulation.step()
        yield [read(name) for read, name in readers]


if __name__ == "__main__":
    serve(rows)

"""libcosim, as a process of its own for `running.run_in`."""

from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimManipulator import CosimManipulator
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

from tests.hosts.process import serve


def rows(job):
    if job["path"].endswith(".fmu"):
        execution = CosimExecution.from_step_size(int(job["dt"] * 1e9))
        slaves = {"fmu": execution.add_local_slave(CosimLocalSlave(fmu_path=job["path"], instance_name="fmu"))}
    else:  # with no step given, libcosim takes the package's
        execution = CosimExecution.from_ssp_file(job["path"], step_size=job["dt"] and int(job["dt"] * 1e9))
        slaves = {info.name.decode(): info.index for info in execution.slave_infos()}
    references = {
        f"{owner}.{variable.name.decode()}": (index, [variable.reference])
        for owner, index in slaves.items()
        for variable in execution.slave_variables(index)
    }
    observer, manipulator = CosimObserver.create_last_value(), CosimManipulator.create_override()
    execution.add_observer(observer)
    execution.add_manipulator(manipulator)
    readers = [
        (observer.last_integer_values if name.endswith(".status") else observer.last_real_values, references[name])
        for name in job["outputs"]
    ]
    for count in range(job["steps"]):
        for name, value in job["inputs"][count].items() if job["inputs"] else []:
            manipulator.slave_real_values(*references[f"fmu.{name}"], [value])
        assert execution.step()
        yield [read(*place)[0] for read, place in readers]


if __name__ == "__main__":
    serve(rows)

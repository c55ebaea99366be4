"""Runs in a process of its own: `libcosim_host.py JOB.json` prints what libcosim makes of an FMU or an SSP."""

import json
import os
import sys
from pathlib import Path

from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimManipulator import CosimManipulator
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave


def main(job):
    step = int(job["dt"] * 1e9)
    if job["path"].endswith(".fmu"):
        execution = CosimExecution.from_step_size(step)
        index = execution.add_local_slave(CosimLocalSlave(fmu_path=job["path"], instance_name="fmu"))
    else:
        execution = CosimExecution.from_ssp_file(job["path"], step_size=step)
        index = execution.slave_index_from_instance_name(job["component"])
    observer, manipulator = CosimObserver.create_last_value(), CosimManipulator.create_override()
    execution.add_observer(observer)
    execution.add_manipulator(manipulator)
    rows = []
    for count in range(job["steps"]):
        if "inputs" in job:
            manipulator.slave_real_values(index, job["input_references"], job["inputs"][count])
        execution.step()
        rows.append(observer.last_real_values(index, job["output_references"]))
    Path(job["result"]).write_text(json.dumps(rows))
    os._exit(0)  # libcosimpy frees its objects in an order that can crash


if __name__ == "__main__":
    main(json.loads(Path(sys.argv[1]).read_text()))

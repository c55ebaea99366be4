"""What the hosts that run in a process of their own share."""

import json
import os
import sys
from itertools import islice
from pathlib import Path


def serve(rows):
    """Do the job in the file that the command line names, and put the rows of its result in that file's place."""
    path = Path(sys.argv[1])
    job = json.loads(path.read_text())
    steps = rows(job)
    path.write_text(json.dumps(list(islice(steps, job["steps"]))))
    sys.stdout.flush()
    os._exit(0)  # while `steps` still holds the host's objects: libcosimpy frees them in an order that can crash

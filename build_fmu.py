"""The same as `solarfmu build`."""

import sys

try:
    from solarfmu.cli import main
except ModuleNotFoundError as error:
    sys.exit(f"{error}. Install the project first: `make install` and use .venv, or `pip install -e .`")

if __name__ == "__main__":
    sys.exit(main(["build", *sys.argv[1:]]))

"""The physical models. They use the standard library only, and know nothing of FMI."""

from .annulus import Annulus
from .controller import DifferentialController
from .declaration import Component, Mount, array, celsius, input_, output, parameter, part, scratch
from .dynamics import indicator, state, states
from .exchanger import Exchanger
from .flat_plate import FlatPlateCollector, TopLoss
from .fluids import Fluid
from .pipe import Pipe
from .port import Port
from .presets import PRESETS
from .rated import Modifier, RatedCollector, Rating
from .status import Status
from .tank import Backup, Coupling, MixedTank
from .top_loss import Sky, Wind
from .trough import Control, TroughReceiver
from .variable import Tally
from .water_heater import SolarWaterHeater

COMPONENTS: dict[str, type[Component]] = {
    component.__name__: component
    for component in (
        FlatPlateCollector,
        TroughReceiver,
        MixedTank,
        RatedCollector,
        DifferentialController,
        Pipe,
        SolarWaterHeater,
    )
}

__all__ = [
    "COMPONENTS",
    "PRESETS",
    "Annulus",
    "Backup",
    "Component",
    "Control",
    "Coupling",
    "DifferentialController",
    "Exchanger",
    "FlatPlateCollector",
    "Fluid",
    "MixedTank",
    "Modifier",
    "Mount",
    "Pipe",
    "Port",
    "RatedCollector",
    "Rating",
    "Sky",
    "SolarWaterHeater",
    "Status",
    "Tally",
    "TopLoss",
    "TroughReceiver",
    "Wind",
    "array",
    "celsius",
    "indicator",
    "input_",
    "output",
    "parameter",
    "part",
    "scratch",
    "state",
    "states",
]

"""The physical models. They use the standard library only, and know nothing of FMI."""

from .collectors.flat_plate import FlatPlateCollector, TopLoss
from .collectors.rated import Modifier, RatedCollector, Rating
from .collectors.trough import Control, TroughReceiver
from .controls.controller import DifferentialController
from .controls.set_point import SetPointController
from .declaring.declaration import Component, Mount, array, celsius, input_, output, parameter, part, scratch
from .declaring.dynamics import indicator, state, states
from .declaring.passage import Filling, Passage, Role
from .declaring.port import Port
from .declaring.status import Status
from .declaring.trial import Trial
from .declaring.variable import Meaning, Tally
from .hydraulics.heat_exchanger import HeatExchanger
from .hydraulics.heat_load import HeatLoad
from .hydraulics.mixer import Mixer
from .hydraulics.pipe import Pipe
from .hydraulics.splitter import Split, Splitter
from .physics.annulus import Annulus
from .physics.exchanger import Exchanger
from .physics.fluids import Fluid
from .physics.top_loss import Sky, Wind
from .presets import PRESETS
from .released import keep_import_paths
from .stores.stratified import StratifiedTank
from .stores.tank import Backup, Coupling, MixedTank
from .water_heater import SolarWaterHeater

keep_import_paths(__name__)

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
        Splitter,
        Mixer,
        HeatExchanger,
        SetPointController,
        HeatLoad,
        StratifiedTank,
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
    "Filling",
    "FlatPlateCollector",
    "Fluid",
    "HeatExchanger",
    "HeatLoad",
    "Meaning",
    "MixedTank",
    "Mixer",
    "Modifier",
    "Mount",
    "Passage",
    "Pipe",
    "Port",
    "RatedCollector",
    "Rating",
    "Role",
    "SetPointController",
    "Sky",
    "SolarWaterHeater",
    "Split",
    "Splitter",
    "Status",
    "StratifiedTank",
    "Tally",
    "TopLoss",
    "Trial",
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

"""What the report's charts share."""

from base64 import b64encode
from typing import Any

import numpy as np
import pandas as pd

from ..components.declaring.variable import Causality, Meaning
from ..scenarios.reading.wiring import Pin
from ..scenarios.results.result import Result

Figure = dict[str, Any]  # for plotly.js
THERMAL = [[0, "#1f4e8c"], [0.35, "#9cc3e0"], [0.6, "#fbe9a7"], [0.8, "#f08c3a"], [1, "#b3261e"]]


def outputs_meaning(result: Result, meaning: Meaning) -> list[Pin]:
    """The outputs that mean this. The inputs would repeat them."""
    assert result.scenario
    members = result.scenario.members
    pins = [Pin(name, key) for name, member in members.items() for key in member.meaning(meaning)]
    return [pin for pin in pins if pin.variable in members[pin.owner].of(Causality.OUTPUT)]


def columns_of(result: Result, pins: list[Pin]) -> list[str]:
    """Of the time series, for those of these variables that it has."""
    headers = {str(name).rpartition(" [")[0]: str(name) for name in result.timeseries}
    return [headers[str(pin)] for pin in dict.fromkeys(pins) if str(pin) in headers]


def packed(values: np.ndarray) -> dict[str, str]:
    data = b64encode(np.ascontiguousarray(values, "<f4").tobytes()).decode()
    return {"dtype": "f4", "bdata": data, "shape": ",".join(map(str, values.shape))}


def time_axis(times: pd.DatetimeIndex) -> Figure:
    """A typical year's number means nothing, so only several years show theirs."""
    month = "%b %Y" if times[0].year != times[-1].year else "%b"
    stops = [([None, 43.2e6], "%H:%M<br>%d %b"), ([43.2e6, 2e9], "%d %b"), ([2e9, None], month)]
    return {
        "type": "date",
        "hoverformat": "%d %b %H:%M",
        "tickformatstops": [{"dtickrange": span, "value": form} for span, form in stops],
    }

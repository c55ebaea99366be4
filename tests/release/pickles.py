"""A pickled Result without its tables and arrays, whose own pickles depend on the versions of pandas and numpy.

What remains is solarfmu's part of a user's pickle: the modules that hold its classes, and their fields.
"""

import pickle

import numpy as np
import pandas as pd


class Pickler(pickle.Pickler):
    """This writes a mark in the place of each table or array."""

    def persistent_id(self, thing):
        return "table" if isinstance(thing, pd.DataFrame | np.ndarray) else None


class Unpickler(pickle.Unpickler):
    """This puts an empty table in the place of each mark."""

    def persistent_load(self, mark):
        return pd.DataFrame()

"""NumPy's .npy files, and .npz files, which may add times, node names and a unit."""

import io
import warnings

import numpy as np

from hitless.inputs.files import NPY_SIGNATURE, ZIP_SIGNATURE, Document
from hitless.inputs.foreign import pickle_refusal
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.variables import Arrays, read_variables
from hitless.model.errors import InputError

_FIRST_ZIP_NAME = slice(30, 130)
"""The bytes of a zip archive that hold the name of its first entry."""


def recognises(document: Document) -> bool:
    """Whether it is an .npy file, or a zip archive that begins with one."""
    data = document.data
    if data.startswith(ZIP_SIGNATURE):
        return b".npy" in data[_FIRST_ZIP_NAME]
    return data.startswith(NPY_SIGNATURE)


def read(document: Document, collector: Collector) -> None:
    """Collect the file's array of matrices."""
    read_variables(_load(document), document.name, collector, time_last=False)


def _load(document: Document) -> Arrays:
    """Arrays of objects are refused, because they are pickles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            loaded = np.load(io.BytesIO(document.data), allow_pickle=False)
            if isinstance(loaded, np.ndarray):
                return {"": loaded}
            return {name: np.asarray(loaded[name]) for name in loaded}
    except Exception as error:  # NumPy passes on whatever its zip and header parsers raise.
        if "allow_pickle" in str(error):
            raise pickle_refusal(document.name, "numpy.load(FILE, allow_pickle=True)") from None
        raise InputError(f"{document.name}: not a readable NumPy file ({error})") from None

"""Read a recording, and its sampling rate, from a WAV, NumPy, MAT, HDF5 or text file."""

from ebfreq.readers.formats import read
from ebfreq.readers.recording import Recording

__all__ = ["Recording", "read"]

"""Times `ebfreq analyze` on an hour of 48 kHz WAV beside Welch's method on the same samples."""

import resource
import subprocess
import sys
import tempfile
import time
import wave
from pathlib import Path

import numpy as np
from scipy.io import wavfile
from scipy.signal import welch

RATE, MINUTES = 48_000, 60


def write_hum(path):
    rng, phase = np.random.default_rng(0), 0.0
    noise = 300 * rng.standard_normal(11 * RATE)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        for _ in range(6 * MINUTES):
            steps = 2 * np.pi * rng.uniform(49.95, 50.05) / RATE * np.arange(1, 10 * RATE + 1)
            block = 8000 * np.sin(phase + steps) + noise[rng.integers(RATE) :][: steps.size]
            file.writeframes(block.astype("<i2").tobytes())
            phase += steps[-1]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hour.wav")
        write_hum(path)
        subprocess.run([sys.executable, "-m", "ebfreq", "analyze", path, "--band", "45", "55"])
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        samples, start = wavfile.read(path)[1], time.process_time()
        welch(samples, RATE, nperseg=RATE)
        print(f"welch {time.process_time() - start:.1f} s")
    print(f"analyze {usage.ru_utime + usage.ru_stime:.1f} s, {usage.ru_maxrss / 1024:.0f} MiB")

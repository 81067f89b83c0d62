"""A recording with no snapshot length given: find its sources, isolate each, and fit each alone.

`fitting` is the whole pass. `signal` reads the recording, and `finding` joins the lines that belong to
one tone. `baseband` cuts a source out, `envelope` tells a tone from noise, and `following` gives a
tone the snapshot length that suits it. `with_partials` tries a fundamental in the place of several
sources, and `overtones` says which those are. `overview` puts the bands side by side, and `doubts`
checks the outcome.
"""

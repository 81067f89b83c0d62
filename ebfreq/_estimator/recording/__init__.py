"""A recording with no snapshot length given: find its sources, isolate each, fit each alone, and check.

`rows` is the whole pass, and alone decides what becomes a row. `sidebands` joins the lines that belong
to one tone, and `ridges` the places that it travels through. `baseband` cuts a source out, `envelope`
tells a tone from noise, and `following` gives a tone the snapshot length that suits it, on which
`isolated` learns its band. `fundamental` and `few_cycles` offer bands that replace several sources, and
`overtones` says which. `overview` puts the bands side by side, and `doubts` checks the outcome.
"""

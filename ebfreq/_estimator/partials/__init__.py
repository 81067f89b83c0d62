"""A fundamental whose partials all speak for its frequency.

`spectra` holds each snapshot's periodogram over its `floor`. `melody` asks whether they show a run of
partials, and `search` finds the range of each fundamental. `pooling` learns which partials it has and
sums their curves, and `tuning` reads the frequency off their peaks.
"""

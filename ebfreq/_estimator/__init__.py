"""`ebfreq.estimate`: from a user's array to a result with units, by any of its methods.

`entry` is the whole pass, and `fit` is its result. `sources` lists what stands out of a spectrum.
`recording` cuts each such source out and fits it alone, while `given_snapshots` fits them together,
on a `panel` whose sinusoids `lines` finds. `methods` learns the bands by way of `marginal`,
`partials`, `gaussian` or the paper's subspace method, and `report` words what was found.
"""

"""Beyond the paper: empirical Bayes by the exact marginal likelihood.

`curves` integrates each snapshot's amplitudes out, `priors` integrates its frequency out, and
`posterior` multiplies the snapshots together on a grid of centres and half-widths.
"""

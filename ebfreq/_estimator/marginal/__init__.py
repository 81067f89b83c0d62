"""Beyond the paper: empirical Bayes by the exact marginal likelihood. One likelihood, several priors.

`curves` integrates each snapshot's amplitudes out.
A family of priors integrates its frequency out: `uniform`, `normal`, `nonparametric` or
`drifting`. `learning` chooses among them, and `family` turns any of them into each snapshot's
posterior.
"""

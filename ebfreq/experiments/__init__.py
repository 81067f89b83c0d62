"""Seeded experiments: the paper's protocol, the Monte Carlo runner, peers and claims."""

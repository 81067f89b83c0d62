"""Claims about random data. Costly experiments run a fraction of the trials."""

from ebfreq.claims.sampled.section_iv import covariance_claims
from ebfreq.claims.sampled.section_vii import map_claims
from ebfreq.claims.sampled.section_viii import simulation_claims, subspace_claims

__all__ = ["covariance_claims", "map_claims", "simulation_claims", "subspace_claims"]

"""ARMA with any shocks, stationary from the first value (Burn)."""

"""Bivariate copulas, and what a Markov chain needs of them."""

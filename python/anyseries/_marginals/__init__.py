"""Marginal distributions, and their compilation into tables."""

"""The models, and what they all share."""

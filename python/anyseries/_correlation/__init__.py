"""From target correlations to the normal correlations that deliver them."""

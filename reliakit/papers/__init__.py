"""Each paper's cases, parameters and printed results."""

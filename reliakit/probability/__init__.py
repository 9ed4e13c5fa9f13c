"""Random variables, the reliability problem and its result."""

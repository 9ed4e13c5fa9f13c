"""Fault trees: the model, an exact engine and neural surrogates."""

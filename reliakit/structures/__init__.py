"""Mechanical models."""

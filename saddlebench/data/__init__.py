"""Readers, the catalogue of named data sets, and splits."""

"""Trace a coefficient or a limit to its sources, compare sets, and verify a release."""

"""Pipe materials, the table of pipes, and the segments that a calculation takes."""

"""What changes or checks a project: init, repro, add, release, verify and explain."""

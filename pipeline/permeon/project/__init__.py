"""Make a project, add data to it, refit it and release its coefficient set."""

"""What changes or checks a project. `Project` is the way in."""

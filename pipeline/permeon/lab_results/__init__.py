"""From what the readers of lab files give to one table: names resolved, and for each result whether it counts."""

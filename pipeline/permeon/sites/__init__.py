"""A site that is followed over the years: a folder with its files, its records and its screenings."""

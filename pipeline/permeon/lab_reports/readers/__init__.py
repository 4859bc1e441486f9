"""A reader for each file format. It finds the cells, and leaves their meaning to `parsing`."""

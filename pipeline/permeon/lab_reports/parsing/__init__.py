"""The grammar of values, units, dates and names, which all readers share."""

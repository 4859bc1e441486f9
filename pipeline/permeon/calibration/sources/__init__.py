"""Where rows come from: the workbook, added tables, and generated measurements."""

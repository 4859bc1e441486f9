"""What is wrong or doubtful in the rows: corrections, ranges, findings and duplicates."""

"""Study files, tables, records and results."""

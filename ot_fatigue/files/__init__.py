"""Study files and result files."""

"""Delimited text and workbooks: the one reader, and the tables of axles and of tests."""

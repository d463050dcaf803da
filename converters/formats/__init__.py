"""A folder for each file format, the registry that chooses among them, and `common`, which they share."""

"""Limited recall: each decision sees only its drawn parents."""

"""Model to model: diagrams, systems and trees."""

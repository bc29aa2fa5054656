"""Meeting every line of a specification: in stages, and at the shortest length."""

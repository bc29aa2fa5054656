"""Whether an analysis bank can be inverted, and how well."""

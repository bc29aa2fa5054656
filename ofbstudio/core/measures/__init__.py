"""The figures of a pair of banks, each computed in one place."""

"""What readers return and what writers are given, whatever the format."""

"""What a user can ask for, and the analysis bank that it describes."""

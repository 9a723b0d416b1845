"""The pages of the questions that are asked of a table."""

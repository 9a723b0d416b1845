"""The pages that show a drawing."""

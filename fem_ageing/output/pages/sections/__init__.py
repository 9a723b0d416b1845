"""Sections that the pages of several commands are put together from."""

"""Defects of any smooth outline."""

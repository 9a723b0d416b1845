"""Outlines as people draw them, tidied into regions that can be meshed."""

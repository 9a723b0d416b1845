"""The release number, which results and stored sweep cases record."""

__version__ = "0.4.0"

"""The ways from one conductor to another through a gas, and along the surfaces that face it."""

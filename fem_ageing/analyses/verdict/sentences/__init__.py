"""The words of a verdict. They are made from its values, and decide nothing."""

"""The case as frozen values: specimen, materials, service and defects."""

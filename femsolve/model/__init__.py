"""The structure and the analyses asked for, as frozen records of arrays."""

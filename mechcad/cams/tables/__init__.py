"""The tables that the designs of cams share."""

"""Certificates: the file, and how one is made. Nothing here is trusted; `_checker` decides."""

"""The files of cddlib and lrs."""

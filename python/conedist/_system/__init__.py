"""The machine and the installation: memory, processors, files, extras and stored formats."""

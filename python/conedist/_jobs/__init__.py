"""Work on many pairs, tile by tile. See docs/large-jobs.md.

`tiles` says what is left to do, `job` computes a tile, `local` and `cluster` hand the tiles out,
and `checkpoint` keeps a job on disk.
"""

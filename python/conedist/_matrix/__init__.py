"""A matrix of angles or distances, tile by tile. See docs/large-jobs.md.

`tiles` says what is left to do, `job` computes a tile, `local` and `cluster` hand the tiles out,
`store` takes the values, and `checkpoint` keeps a job on disk. A `search` is a job that keeps only
the least values of each row.
"""

"""Exact neighbours, which the core's search finds.

`index` keeps a collection for it. `search` is a job that gives it any collection a tile at a time,
and `shards` joins the answers of several indexes.
"""

"""Where the tests of the last release do not fit the present code, for against_release.py."""

#: Private names as those tests write them, and as they would today.
MOVED = {
    "from conedist._matrix import checkpoint, store, tiles": (
        "from conedist._jobs import checkpoint, tiles; from conedist._matrix import store"
    ),
    "from conedist._matrix import checkpoint": (
        "from conedist._jobs import checkpoint; import conedist._matrix.checkpoint as _of_a_matrix"
    ),
    "checkpoint.MatrixCheckpoint": "_of_a_matrix.MatrixCheckpoint",
    "from conedist._matrix import tiles": "from conedist._jobs import tiles",
    "conedist._matrix.mapped": "conedist._system.mapped",
    **{
        f"conedist._matrix.{name}": f"conedist._jobs.{name}"
        for name in ("cluster", "job", "local", "lock", "state", "tiles")
    },
    '"_solve", "_matrix")': '"_solve", "_jobs", "_matrix", "_index")',
}
#: The tests that fail even so, by the start of `file::name`, and why.
FAILING = {
    "test_files_batches::test_what_only_has_the_name_of_a_mask_is_none": (
        "a mask that does not fit is refused"
    ),
    "test_docstrings::test_the_reference_shows_every_public_name": "its manual lacks the new names",
    "test_docstrings::test_the_overview_names_every_function": "its manual lacks the new names",
    "test_packaging::test_every_version_is_that_of_pyproject_toml": "it holds the old version",
    **{
        f"test_trusted_code::test_the_count_is_right_to_a_twentieth[{case}": "the code has grown"
        for case in ("lists", "cone objects", "files")
    },
}
#: These may pass or fail, in the release too: how far their work gets depends on the clock.
UNSTEADY = ("test_scip::test_a_time_limit_leaves_a_valid_bracket",)

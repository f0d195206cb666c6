"""Where the tests of the last release do not fit the present code, for against_release.py."""

#: Private names as those tests write them, and as they would today.
MOVED = {
    "conedist._checker": "conedist._certificates.verifier",
    "conedist._certify": "conedist._certificates",
    '"conedist" / "_checker"': '"conedist" / "_certificates" / "verifier"',
    '"_checker", "_certify"': '"_certificates"',
    '"_verify"': '"_audit"',
    "conedist._cli.pairwise.vector_kernel": "conedist._cli.jobs.vector_kernel",
    'Checkpoint, "rename_to_output"': 'MatrixCheckpoint, "rename_to_output"',
    "import as_doubles, as_integers, rational": (
        "import as_doubles, rational\n"
        "from conedist._cones.description import primitive as as_integers"
    ),
    "from conedist._cones.membership import all_generated": (
        "from conedist._cones.description import Description\n"
        "from conedist._cones.membership import includes"
    ),
    "all_generated(vector, generators)": (
        "includes(*(Description.of(rows, 0, False) for rows in (generators, vector)), True)"
    ),
}
#: Values that those tests expect to be refused, and that now have a meaning. Others stand in.
TAKEN = {
    'missing="drop"': 'missing="omit"',
    "missing must be .*'drop'": "missing must be .*'omit'",
    '"format": 2}\', "format 2, by': '"format": 3}\', "format 3, by',
    '{"version": 2}, "has format version 2"': '{"version": 3}, "has format version 3"',
}
#: Joins their conftest.py. It drops the note on each input, so that they can check the rest.
FIXTURES = """

@pytest.fixture(autouse=True)
def without_notes_on_inputs(monkeypatch):
    from conedist._cli import inputs

    say = inputs.say
    monkeypatch.setattr(inputs, "say", lambda kind, text: kind == "note" or say(kind, text))
"""
#: The tests that fail even so, by the start of `file::name`, and why.
FAILING = {
    "test_certificates::test_known_angles[P0-": "certificates take the rule `tangent`",
    "test_certificates::test_known_angles[P1-": "certificates take the rule `tangent`",
    "test_certificates::test_files_and_pickles_keep_it": "certificates have format 2",
    "test_certificates::test_proofs_that_branch": "its pairs are proved without a cut",
    "test_cli::test_a_closed_pipe_is_quiet": "stderr has the notes on the inputs",
    "test_cli_polyhedra::test_a_polyhedron_is_the_cone_over_it": "its note is part of those",
    "test_cli_polyhedra::test_a_cone_beside_a_polyhedron": "its note is part of those",
    "test_cli_explain::test_the_table_comes_farthest_first": "a mixture shows its shares",
    "test_explain::test_the_table": "a mixture shows its shares",
    "test_explain::test_a_table_names_the_main_parts": "a mixture shows its shares",
    "test_global::test_no_bracket_contradicts_the_shared_cases[local]": (
        '"local" proves fewer acute angles, and so under half of these'
    ),
    "test_global::test_branching_agrees_with": "its pairs are proved without a cut",
    "test_names::test_what_stays_positional[first2-second2]": "numbers out of order are names",
    "test_names::test_what_stays_positional[012-201]": "numbers out of order are names",
}
#: These may pass or fail, in the release too: how far their work gets depends on the clock.
UNSTEADY = ("test_scip::test_a_time_limit_leaves_a_valid_bracket",)

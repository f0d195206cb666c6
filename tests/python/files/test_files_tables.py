"""Text tables, as people and programs save them."""

import gzip
import runpy
import tracemalloc
from pathlib import Path

import pytest

from conedist._files import ReadOptions, read_sets, text

ROWS = [[0.5, 1234.25, -3.0], [1.5, 0.125, 2.0], [2.5, 1.0, 12000.0]]
CSV = "0.5,1234.25,-3\n1.5,0.125,2\n2.5,1,12000\n"
GERMAN = CSV.replace(",", ";").replace(".", ",")


def prefixed(*prefixes):
    return "".join(a + b for a, b in zip(prefixes, CSV.splitlines(keepends=True), strict=True))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sets(path, ReadOptions(**options))

    return read


SAME = {
    "clean": CSV,
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": ("Größe,Höhe,Maß\n" + CSV).encode("cp1252"),
    "windows": CSV.replace("\n", "\r\n") + "\x1a",
    "old mac": CSV.replace("\n", "\r"),
    "tabs": CSV.replace(",", "\t"),
    "blanks": "  " + CSV.replace(",", "  \t "),
    "padded": CSV.replace(",", " , "),
    "semicolons": GERMAN,
    "blanks and decimal commas": GERMAN.replace(";", " "),
    "sep line": "sep=;\n" + GERMAN,
    "title": "Features\n\n" + CSV,
    "title and header": "Features, 2024 run\n,,\nx,y,z\n" + CSV,
    "title over blanks": "My measured feature vectors\n" + CSV.replace(",", " "),
    "two-line heading": '"x\n(mm)",y,z\n' + CSV,
    "comments": "# x,y,z\n% from MATLAB\n" + CSV + "# end\n",
    "empty rows": CSV.replace("\n", "\n,,\n\n"),
    "empty margins": prefixed(",", ",", ",").replace("\n", ",,\n"),
    "pandas": ",0,1,2\n" + prefixed("0,", "1,", "2,"),
    "pandas, filtered": ",x,y,z\n" + prefixed("7,", "3,", "12,"),
    "pandas, twice": ",Unnamed: 0,x,y,z\n" + prefixed("0,0,", "1,1,", "2,2,"),
    "R": '"V1","V2","V3"\n' + prefixed('"1",', '"2",', '"3",'),
    "quoted thousands": CSV.replace("1234.25", '"1,234.25"').replace("12000", '"12,000"'),
    "german thousands": GERMAN.replace("1234", "1.234").replace("12000", "12.000"),
    "french thousands": GERMAN.replace("1234", "1\u202f234"),
    "gzipped": gzip.compress(CSV.encode("utf-16"), mtime=0),
    "units": "name,x,y,z\n,%,-,\n" + prefixed("a,", "b,", "c,"),
    "units in brackets": "x,y,z\n[mm],(kg),[1/s]\n" + CSV,
    "remarks": "x,y,z,remark\n" + CSV.replace("-3", '-3,"first, blurred"'),
    "two columns of remarks": "x,y,z,by,note\n"
    + CSV.replace("-3", "-3,me").replace("000", "000,,ok"),
    "text between": "x,unit,y,z\n" + CSV.replace(".5,", ".5,mm,"),
    "two columns of names": "object,side,x,y,z\n" + prefixed("a,l,", "a,r,", "b,l,"),
    "a repeated token": "token,x,y,z\n" + prefixed("the,", "cat,", "the,"),
    "odd tokens": "token,x,y,z\n" + prefixed("1984,", '" ",', "mean,"),
    "spellings": CSV.replace("-3", "−3").replace("0.5", "+.5").replace("12000", "1.2D+04"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_form_reads_as_the_clean_file(read, content):
    sets = read(content)
    assert [array.tolist() for array in sets.arrays] == [ROWS]
    assert (sets.names, sets.labels) == (["t"], None)


@pytest.mark.parametrize(
    ("content", "message", "options", "rows"),
    [
        ("0,1\n1,0\n", "line 1.*--header", {"header": "no"}, [[0, 1], [1, 0]]),
        ("0,1,2\n" + CSV, "line 1.*--header", {"header": "yes"}, ROWS),
        ("1,2,3\n0.5,0.5,0.5\n", "line 1.*--header", {"header": "yes"}, [[0.5] * 3]),
        (prefixed("0,", "1,", "2,"), "line 1.*--drop-column 1", {"drop_column": ["1"]}, ROWS),
        ("1,5\n2,3\n3,9\n", "--no-index", {"no_index": True}, [[1, 5], [2, 3], [3, 9]]),
        ("x,y,object_id\n5,6,7\n", "line 2.*--drop-column 3", {"drop_column": ["3"]}, [[5, 6]]),
        ("x,y,note\n5,6,ok\n", "line 2.*--drop-column 3", {"drop_column": ["Note"]}, [[5, 6]]),
        ("1.234;5\n", "line 1.*--decimal", {"decimal": ","}, [[1234, 5]]),
        ("1,234\t5\n", "line 1.*--decimal", {"decimal": ","}, [[1.234, 5]]),
        ("3,05\n1,25\n", "line 1.*--delimiter", {"delimiter": ";"}, [[3.05], [1.25]]),
        ("0,5 128,5\n", "--delimiter space", {"delimiter": " "}, [[0.5, 128.5]]),
        ("3 3\n" + CSV, "line 1.*--skip-rows", {"skip_rows": 1}, ROWS),
        ("x,y\n3,5,1,5\n", "line 1.*--skip-rows 1", {"skip_rows": 1}, [[3, 5, 1, 5]]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, content, message, options, rows):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **options).arrays[0].tolist() == rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.replace("0.125", ""), "line 2: column 2 is empty"),
        (CSV.replace(",12000", ""), "line 3: a cell is empty or missing"),
        (CSV.replace("12000", "1,7"), "line 3: a cell too many"),
        (CSV.replace("0.5", "#N/A"), "line 1: column 1: '#N/A' is not a finite number"),
        (CSV.replace("0.125", "1_0"), "line 2: column 2: '1_0'"),
        (CSV.replace("0.125", "1e999"), "line 2: .*too large"),
        ("nan,nan,nan\n" + CSV, "line 1: column 1: 'nan'"),
        ("1mm,2mm,3mm\n" + CSV, "line 1: column 1: '1mm'"),
        ("set,x,y\na,?,lost\nb,1,2\n", "line 2: column 2"),
        ("set,x,y\nno.,mm,mm\n7,1,2\n", "line 2: column 2"),
        (GERMAN.replace("0,125", "0.125"), "line 2: .*another decimal mark"),
        ('set,x,y\n"a,1,2\nb",3,4\n', "line 2: a quotation mark"),
        ("set,x,y\n# 1,1,2\nb,3,4\n", "line 2: may be a comment or a row"),
        ("set,x,y\na,1,2\nTotal,1,2\n", "line 3: 'Total' looks like a summary"),
        ("set,0,1\na,1,2\nset,0,1\nb,1,2\n", "line 3: repeats the header"),
        ("set,x,y\na,1,2\n,3,4\n", r"line 3: column 1 \('set'\) is empty"),
        ("set,label,x\na,p,2\na,q,4\n", "line 3: set 'a' has the labels 'p' and 'q'"),
        ("gene,x,y\na,1,2\nMean,1,2\n", "line 3: 'Mean' looks like a summary"),
        (",a,a\n,x,y\np,1,2\n", "line 2: .*more headings, delete it"),
        ("name,note,400,500\na,ok,1,2\nb,no,3,4\n", "line 1: column 2 holds text; .*--header yes"),
        ("gene,x,y\n,1,2\n,3,4\n", r"line 2: column 1 \('gene'\) is empty in every row"),
        ("x,y,note\n5,2\n3,4\n", "line 2: .*nothing belongs under 'note', delete that heading"),
        ("set,view,x\na,top,1\nTotal,,1\n", "line 3: 'Total' looks like a summary"),
        (gzip.compress(CSV.encode(), mtime=0)[:-5], "cannot be read as a gzipped file"),
        ("amb_space 3\ncone 2\n5 0 0\n3 1 0\n", "line 1: 'amb_space' marks a file of .*Normaliz"),
        ("FACETS\n5 0 0\n\nEQUATIONS\n0 1 1\n", "line 4: 'EQUATIONS' marks a file of polymake"),
        (CSV + "\0", "line 4: holds a zero byte"),
        (CSV.encode("utf-16")[:-1], "is not utf-16"),
        (b"PK\x03\x04", "workbook"),
        ("x,y,z\n", "holds no numbers"),
        ("", "holds no numbers"),
    ],
)
def test_a_bad_file_is_refused_with_line_and_cause(read, content, message):
    with pytest.raises(ValueError, match=r"t\.csv.*" + message):
        read(content)


@pytest.mark.parametrize("names", ["a b", "a,u b,u", "a,u,k b,u,k"])
@pytest.mark.parametrize("marks", [",.", ";,", "\t,", "|,", " ,"])
def test_names_may_outnumber_the_numbers(read, names, marks):
    header = "".join(f"by{'e' * j}," for j in range(names.count(",") // 2 + 1)) + "s1\n"
    table = header + "".join(f"{name},0.{i}5\n" for i, name in enumerate(names.split(), 1))
    sets = read(table.translate(str.maketrans(",.", marks)), columns=True)
    assert sets.arrays[0].tolist() == [[0.15, 0.25]]


def test_a_column_names_the_sets(read):
    table = "007,p,1,2\n7,q,3,4\n007,p,5,6\n"
    for sets in read("Set,class,0,1\n" + table), read(table, set_column="1", label_column="2"):
        assert (sets.names, sets.labels) == (["007", "7"], ["p", "q"])
        assert [array.tolist() for array in sets.arrays] == [[[1, 2], [5, 6]], [[3, 4]]]


def test_a_whole_number_names_one_set_with_or_without_its_point(read):
    sets = read("set,label,x,y\n3,1,5,1\n3.0,1.0,2,7\n")
    assert (sets.names, sets.labels) == (["3"], ["1"])


@pytest.mark.parametrize("other", ["CUP", "cup.", "ｃｕｐ"])
def test_sets_that_are_named_almost_alike_are_warned_of(read, other):
    with pytest.warns(UserWarning, match=f"has 'cup' and '{other}', which are taken to differ"):
        assert read(f"set,x,y\ncup,5,1\n{other},2,7\n").names == ["cup", other]


def test_names_in_a_code_page_need_the_encoding(read):
    content = "set,x,y\ncafé,1,2\n".encode("cp1252")
    with pytest.raises(ValueError, match=r"line 2.*--encoding"):
        read(content)
    assert read(content, encoding="cp1252").names == ["café"]


def test_columns_transposes_after_the_header_is_taken(read):
    assert read("g1,g2,g3\n" + CSV, columns=True).arrays[0].T.tolist() == ROWS


def test_the_files_of_a_folder_are_matched_by_name(tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n1,2\n")
    (tmp_path / "b.csv").write_text("Y,X\n4,3\n")
    assert [array.tolist() for array in read_sets(tmp_path).arrays] == [[[1, 2]], [[3, 4]]]


def vectors(form, separator=", "):
    return "".join(form.format(separator.join(map(str, row))) + "\n" for row in ROWS)


IN_ONE_CELL = {
    "JSON": "embedding\n" + vectors('"[{}]"'),
    "without a header or quotes": vectors("[{}]"),
    "unquoted beside a set": "set,v\n" + vectors("t,[{}]"),
    "tabs": "set\tv\n" + vectors("t\t[{}]"),
    "NumPy's, over several lines": "set,v\n" + vectors('t,"[ {}]"', "\n  "),
    "NumPy's scalars": "v\n" + vectors('"[np.float32({})]"', "), np.float32("),
    "array": "v\n" + vectors('"array([{}], dtype=float32)"'),
    "tensor": "v\n" + vectors('"tensor([[{}]])"'),
    "tuples": "set,v\n" + vectors('t,"({})"'),
    "PostgreSQL": "set,v\n" + vectors('t,"{{{}}}"', ","),
    "bare, with blanks": "set,v\n" + vectors("t,{}", " "),
    "bare, with commas": "set;v\n" + vectors("t;{}", ","),
    "decimal commas": "set,v\n" + vectors('t,"[{}]"', "; ").replace(".", ","),
    "after an index and texts": ",text,v\n"
    + "".join(f'{i},"item {i},\n2 kg","{row}"\n' for i, row in enumerate(ROWS)),
}


@pytest.mark.parametrize("content", IN_ONE_CELL.values(), ids=IN_ONE_CELL)
def test_vectors_in_one_column(read, content):
    assert [array.tolist() for array in read(content).arrays] == [ROWS]


def test_a_vector_may_be_long(read):
    row = [1 / 3] * 10_000
    assert read(f'v\n"{row}"\n').arrays[0].tolist() == [row]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("[1, 2]", "has 2 entries, and 3 above"),
        ("[1 ... 3]", "cut short"),
        ("[1, nan, 3]", "entry 2, 'nan', is not a finite"),
        ("lost", "'lost' is not a vector"),
    ],
)
def test_a_bad_vector_is_refused_with_its_line(read, cell, message):
    with pytest.raises(ValueError, match=f"line 4: .*{message}"):
        read(f'set,v\na,"[1 2\n 3]"\na,"{cell}"\n')


@pytest.mark.parametrize("delimiter", " ,;\t")
def test_fractions(read, delimiter):
    table = f"1/2 -1/3 0\n{10**400}/{3 * 10**400} 2/5 7\n".replace(" ", delimiter)
    assert read(table).arrays[0].tolist() == [[0.5, -1 / 3, 0], [1 / 3, 0.4, 7]]


def test_mixed_fractions_and_what_only_looks_like_a_fraction(read):
    assert read("x,y\n1 1/2,-2 1/4\n0.5,3\n").arrays[0].tolist() == [[1.5, -2.25], [0.5, 3]]
    for cell in "1/0", "1/2/2024", "01/02":
        with pytest.raises(ValueError, match=f"line 2: column 1: '{cell}' is not a finite"):
            read(f"5,2\n{cell},4\n7,1\n")


@pytest.mark.parametrize("column", ["$5 $6 $7", "1mm 2mm 3mm", "NA n/a ?", "a 2 c"])
def test_spoilt_numbers_do_not_pass_for_names(read, column):
    with pytest.raises(ValueError, match="line 2: column 1"):
        read("size,y,z\n" + "".join(f"{cell},1,2\n" for cell in column.split()))


def test_an_oversized_table_is_refused(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match=r"limited to .* use \.npy"):
        read(CSV)


def test_a_gzipped_table_past_the_limit_is_refused_before_it_is_kept(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 2**25)
    # The damage at the end would be reported if all were unpacked.
    content = gzip.compress(b"5,1\n" * 2**18) * 100 + b"damaged"
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="limited to 32 MB"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_gzipped_tables_are_named_without_their_suffixes(tmp_path):
    for name in "a.tsv.gz", "b.CSV.GZ":
        (tmp_path / name).write_bytes(gzip.compress(CSV.encode()))
    assert read_sets(tmp_path).names == ["a", "b"]
    assert read_sets(tmp_path / "a.tsv.gz").names == ["a"]


def test_a_last_column_may_name_the_rows_and_a_gene_may_occur_twice(read):
    assert read("x,y,name\n5,1,a\n2,7,b\n").generators == [("a", "b")]
    assert read("the 5 1\n1984 2 7\nmean 1 1\n", name_column="1").generators[0][2] == "mean"
    assert read(",gene,p\n0,A,9\n1,B,1\n2,B,0\n", columns=True).coordinates == [("A", "B", "B")]
    sets = read("gene,p\nA,9\nB,1\nB,0\n", columns=True)
    assert (sets.coordinates, sets.arrays[0].tolist()) == ([("A", "B", "B")], [[9, 1, 0]])


def test_a_short_fuzz_run_finds_nothing():
    fuzzer = runpy.run_path(str(Path(__file__).resolve().parents[2] / "fuzz" / "fuzz_tables.py"))
    outcomes, findings = fuzzer["fuzz"](200)
    assert findings == []
    assert outcomes["clean read"] > 150


def test_a_short_fuzz_run_of_the_typed_formats_finds_nothing():
    for module in "openpyxl", "pyarrow", "h5py", "safetensors", "scipy":
        pytest.importorskip(module)
    fuzzer = runpy.run_path(str(Path(__file__).resolve().parents[2] / "fuzz" / "fuzz_tables.py"))
    outcomes, findings = fuzzer["fuzz"](30, typed=True)
    assert findings == []
    assert outcomes["clean read"] > 20

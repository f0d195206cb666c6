"""Names in tables: those that give a column its role, and how to keep a name as text."""

import re

SET_HEADINGS = ("set",)
LABEL_HEADINGS = ("label", "class")
#: Headings that say a column numbers the rows.
INDEX_HEADING = re.compile(r"|unnamed: \d+(\.\d+)?|index|#", re.IGNORECASE)
#: Headings that say a column is no coordinate, but not what it is.
DOUBTFUL_HEADING = re.compile(
    r"(.*[_ .-])?(id|idx|set|label|class)(e?s)?|(set|label|class)[_ .-]?(id|name|no|number)|"
    r"name|row|no\.?|nr\.?|group|subject|object|category|target|frame|view|sample|cone",
    re.IGNORECASE,
)
#: Other usual headings of a column of names.
NAME_HEADING = re.compile(
    r"(.*[_ .-]?(type|name)|gene|feature|word|term|token|metabolite|context|variable|key|item)s?",
    re.IGNORECASE,
)
#: What a spreadsheet's last row is called when it sums up the others.
SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")

_WORD = re.compile(r"[^\W\d_]([\w./ -]*\w)?")
_CONVERTED = re.compile(  # Words that spreadsheets turn into dates and truth values.
    r"true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\d./ -]+", re.IGNORECASE
)


def protect(name: str) -> str:
    """Spell a name so that a spreadsheet shows it unchanged: 007 becomes the formula ="007"."""
    is_heading = INDEX_HEADING.fullmatch(name) or DOUBTFUL_HEADING.fullmatch(name)
    has_role = is_heading or name.lower() in SUMMARIES
    if _WORD.fullmatch(name) and not _CONVERTED.fullmatch(name) and not has_role:
        return name
    return '="' + name.replace('"', '""') + '"'


def unprotect(cell: str) -> str:
    """Undo `protect`."""
    formula = cell[:1] == "=" and re.fullmatch(r'="((?:[^"]|"")*)"', cell)
    return formula[1].replace('""', '"') if formula else cell

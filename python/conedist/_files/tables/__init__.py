"""Tables: text, workbooks and Parquet."""

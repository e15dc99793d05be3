"""From a round's tables, or any rows, to CSV and workbooks."""

"""Data in and out: records, reports, labelled output and files."""

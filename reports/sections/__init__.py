"""The sections of a report. Each module turns part of the findings into blocks of a document."""

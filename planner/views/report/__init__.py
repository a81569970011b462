"""The report: one description of its content, typeset as PDF or written as HTML."""

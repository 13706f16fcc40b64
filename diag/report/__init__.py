"""Findings with their evidence: the HTML report, the workbook, exported tables, explanations."""

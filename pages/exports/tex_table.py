"""A LaTeX table that may run over pages. Its first row holds the headings."""


def table(columns: str, rows: list[list[str]]) -> str:
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    opening = [rf"\begin{{longtable}}{{{columns}}}", head, r"\hline\endhead"]
    return "\n".join([*opening, *body, r"\end{longtable}"])

"""Markdown tables, and their places in the docs."""
import re


def table(head, rows):
    """The first column is text, and the others are figures."""
    rule = ["---"] + ["--:"] * (len(head) - 1)
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (head, rule, *rows))


def figure(value):
    """Two significant digits, or a whole number from 10 on."""
    return f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"


def duration(seconds):
    return f"{figure(1e3 * seconds)} ms" if seconds < 1 else f"{figure(seconds)} s"


def replace_section(page, name, text):
    """Rewrites what stands between <!-- bench NAME --> and <!-- end --> in a page."""
    marked = re.compile(rf"(<!-- bench {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    content, count = marked.subn(lambda match: f"{match[1]}{text}\n{match[2]}", page.read_text())
    assert count == 1, f"{page} has no place for the section {name}"
    page.write_text(content)

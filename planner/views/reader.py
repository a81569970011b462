"""The reader's language, in the forms that browsers, plotly and typst take."""

from babel import numbers

from planner.language import language


def language_tag() -> str:
    """Such as "en-GB"."""
    return str(language().locale).replace("_", "-")


def separators() -> str:
    """The decimal mark, then the mark between thousands."""
    locale = language().locale
    return numbers.get_decimal_symbol(locale) + numbers.get_group_symbol(locale)

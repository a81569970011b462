"""A site's status, in the words that people use for it."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from planner.core.arrays import Bools
from planner.inputs.headings import fit, words_of
from planner.inputs.numbers import is_blank
from planner.inputs.periods import days_in
from planner.inputs.table import Table
from planner.inputs.text import fold
from planner.scenario.sources import SiteStatus

_WORDS: dict[SiteStatus, str] = {
    "keep": "keep|kept|1|1 0|yes|y|true|x|existing|exists|open|fixed|required|functional"
    "|functioning|operational|operating|active|in service|oui|vrai|garder|conserver|existant"
    "|existante|ouvert|ouverte|fonctionnel|fonctionnelle|actif|si|verdadero|mantener|existente"
    "|abierto|activo|activado|en operacion|en funcionamiento|em funcionamento"
    "|sim|verdadeiro|manter|aberto|ativo|funcional",
    "candidate": "candidate|0|0 0|no|n|false|new|proposed|planned|potential|possible|optional"
    "|pending|under construction|non|faux|candidat|nouveau|propose|falso|candidato|nuevo"
    "|propuesto|nao|novo|proposto",
    "closed": "closed|close|shut|excluded|exclude|forbidden|non functional|nonfunctional"
    "|not functional|non operational|not operational|inactive|ferme|fermee|non fonctionnel"
    "|non fonctionnelle|inactif|cerrado|cerrada|inactivo|fuera de operacion|fechado|fechada"
    "|inativo",
}
_STATUS = {word: status for status, words in _WORDS.items() for word in words.split("|")}

# Longer phrases, by the first of these that they hold.
_PHRASES = {
    "candidate": r"^(pending|planned|proposed|(under|en|em) constru)|\bnot yet\b",
    "closed": r"^(\w+ly )?(closed|ferme|cerrad|fechad|destroyed|abandoned|decommissioned)"
    r"|^(cierre|clausurad|encerrad|(dad[oa] )?de baja|baja (temporal|definitiva|provisional))"
    r"|^(non|not|no|nao) (f[ou]nc|operat|operac)|^(inoperativ|desativad|suspended)",
    "keep": r"^(fully |partially |partly |partiellement )?(f[ou]nc?[tc]ion|operat|ativa$|activa$)",
}
# A heading with any other word is about something else, as "Marital status" is.
_OF_THE_SITE = re.compile(
    r"status|statut|estatus|situaca?io?n?|situacao|estado|etat|op|opera\w+|f[ou]nc\w+|facility|fac"
    r"|hf|site|clinic|current|is|active|open|de|du|d|of|fs|unidade?|etablissement|estable\w+|\d+"
)


_OF_CLOSING = re.compile(
    r"^(?!.*\b(sun|sat|week|night|holiday|dimanche|domingo))"
    r".*\b(clos(ed|ure|ing)|ferm(ee?|eture)|cierre|cerrad[oa]|clausur\w+|baja|encerra\w+"
    r"|fecha(d[oa]|mento)|de(s|ac)a?tiva\w+|decommission\w*|inactive|defunct|end date|date end"
    r"|(valid|open|active) (to|until)|date (de )?fin)\b"
)
_SAYS_CLOSED = re.compile(r"(?i)[(\[-] ?(closed|ferm[eé]e?|cerrad[oa]|fechad[oa])\b[^a-z]*$")
_OF_OTHER_DATES = re.compile(r"updat|edit|modif|check|inspect|visit|survey|renov|licen|accredit")
_FLAGS = re.compile(r"[10ynx]|yes|no|true|false|oui|non|vrai|faux|si|sim|nao|verdadero|falso")
_OWNERS = re.compile(
    r"\b(publi|priv|gov|gouv|gob|moh|minist|state|etat|estatal|faith|fbo|confes|relig|mission"
    r"|church|ngo|ong\b|commun|comun|associat|milit|armee|para|municip|federal|lucrati|profit)"
)


def status_of(cell: str) -> str | None:
    """The status; "" if the cell gives none, and None if it is not understood."""
    if is_blank(cell):
        return ""
    if cell[0] == "-":
        return None
    words = fold(cell.partition("(")[0])
    phrases = (status for status, pattern in _PHRASES.items() if re.search(pattern, words))
    return _STATUS.get(words) or next(phrases, None)


def is_about_the_site(heading: str) -> bool:
    return all(map(_OF_THE_SITE.fullmatch, words_of(heading).split()))


def reads_as_statuses(cells: Sequence[str]) -> bool:
    """Whether the cells alone show it: nearly all are statuses, and some say closed."""
    meant = {cell: status_of(cell) for cell in set(cells[:2000])}
    known = sum(bool(meant[cell]) and len(cell) > 3 for cell in cells[:2000])
    given = sum(meant[cell] != "" for cell in cells[:2000])
    return "closed" in meant.values() and known >= 0.8 * given


def are_owners(cells: Sequence[str]) -> bool:
    """In French and Spanish a facility's "status" is often who owns it."""
    given = [cell for cell in cells[:2000] if not is_blank(cell)]
    owners = sum(bool(_OWNERS.search(fold(cell))) and not status_of(cell) for cell in given)
    return 2 * owners > len(given)


def is_closing_date(table: Table, heading: str) -> bool:
    """By its cells: a date that few rows have, and that always follows one that most have."""
    cells = table.columns[heading]
    rows = [i for i, cell in enumerate(cells[:5000]) if not is_blank(cell)]
    if not 0 < len(rows) <= 0.3 * len(cells[:5000]) or _OF_OTHER_DATES.search(words_of(heading)):
        return False
    ends = days_in([cells[i] for i in rows[:50]])
    return all(ends) and any(
        all(
            start and end and start < end
            for start, end in zip(days_in([other[i] for i in rows[:50]]), ends, strict=True)
        )
        for other in table.columns.values()
    )


def marked_closed(heading: str, cells: Sequence[str], is_closing: bool = False) -> Bools:
    """The sites that a column marks as shut: by a past date, a yes or a no, or in words."""
    distinct, today = list(set(cells)), datetime.date.today()
    is_status = bool(fit(heading, "status"))
    if is_closing or _OF_CLOSING.search(words_of(heading)):
        marks = {
            cell
            for cell, day in zip(distinct, days_in(distinct), strict=True)
            if (day and day <= today)
            or (re.fullmatch(r"(19|20)\d\d(\.0)?", cell) and float(cell) < today.year)
            or status_of(cell) == ("keep" if _is_a_flag(cell) else "closed")
        }
    elif is_status or reads_as_statuses(cells):
        no = ("closed", "candidate") if is_status and is_about_the_site(heading) else ("closed",)
        marks = {cell for cell in distinct if status_of(cell) in no[: 1 + _is_a_flag(cell)]}
    else:
        marks = set(filter(_SAYS_CLOSED.search, distinct))
    return np.array([cell in marks for cell in cells]) if marks else np.zeros(len(cells), bool)


def _is_a_flag(cell: str) -> bool:
    return bool(_FLAGS.fullmatch(fold(cell)))

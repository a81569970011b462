"""A site's status, in the words that people use for it."""

import re
from collections.abc import Sequence

from planner.inputs.headings import words_of
from planner.inputs.numbers import is_blank
from planner.inputs.text import fold
from planner.scenario.sources import SiteStatus

_WORDS: dict[SiteStatus, str] = {
    "keep": "keep|kept|1|1 0|yes|y|true|x|existing|exists|open|fixed|required|functional"
    "|functioning|operational|operating|active|in service|oui|vrai|garder|conserver|existant"
    "|existante|ouvert|ouverte|fonctionnel|fonctionnelle|actif|si|verdadero|mantener|existente"
    "|abierto|activo|en operacion|sim|verdadeiro|manter|aberto|ativo|funcional",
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
    r"|^(non|not|no|nao) (f[ou]nc|operat|operac)|^(inoperativ|desativad|suspended)",
    "keep": r"^(fully |partially |partly |partiellement )?(f[ou]nc?[tc]ion|operat|ativa$|activa$)",
}
# A heading with any other word is about something else, as "Marital status" is.
_OF_THE_SITE = re.compile(
    r"status|statut|estatus|situaca?io?n?|situacao|estado|etat|op|opera\w+|f[ou]nc\w+|facility|fac"
    r"|hf|site|clinic|current|is|active|open|de|du|d|of|fs|unidade?|etablissement|estable\w+|\d+"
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

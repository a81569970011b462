"""A site's status, in the words that people use for it."""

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


def status_of(cell: str) -> str | None:
    """The status; "" if the cell gives none, and None if it is not understood."""
    if is_blank(cell):
        return ""
    if cell[0] == "-":
        return None
    words = fold(cell.partition("(")[0])
    return _STATUS.get(words) or ("candidate" if words.startswith("pending") else None)

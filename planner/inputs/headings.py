"""What a column's heading means, in English, French, Spanish, Portuguese and HXL."""

import re
from collections.abc import Iterable
from functools import lru_cache

from planner.inputs.text import fold

# For each role: whole headings, best first, then a pattern for headings that only hint at it.
_VOCABULARY = {
    "id": (
        "id|identifier|identifiant|identificador|code|codigo|cod|clave|geoid|cvegeo|uid|pcode"
        "|osm id|geonameid|cell",
        r"\b(id|uid|code|codigo|cod|pcode|geoid)\b",
    ),
    "name": (
        "name|nom|nombre|nome|facility name|site name|place name|facility|village|settlement"
        "|place|town|localite|localidad|localidade|locality|community|etablissement|ville|city"
        "|establecimiento|estabelecimento|aldeia|site|libelle|label|commune|municipio",
        r"\b(name|nom|nombre|nome|nam)\b|name$|^(facility|site) n$"
        r"|^adm(in)? \d (en|fr|es|pt|ar)$|^(names|noms|nombres|nomes)$",
    ),
    "lon": (
        "lon|longitude|long|lng|longitud",
        r"longit|\b(lon|long|longi|lng|intptlon|intptlong)\b(?! (name|term))",
    ),
    "lat": ("lat|latitude|latitud", r"\blatit|latitud|lattitude|\b(lat|lati|intptlat)\b"),
    "x": ("x|easting|eastings|east|este|leste|xcoord|coordx", r"\b(x|easting)\b"),
    "y": ("y|northing|northings|north|norte|nord|ycoord|coordy", r"^y\b|\by$|\bnorthing\b"),
    "location": (
        "coordinates|coordonnees|coordenadas|coords|gps|geometry|geom|the geom|wkt|geopoint"
        "|location|position|localisation|ubicacion|localizacao|latlon|latlng|latlong|lonlat"
        "|wkb|wkb geometry|h 3|h 3 index|h 3 id|hex|hex id",
        r"\b(coordinates?|coordonnees|coordenadas|gps|geo|geolocation|wkt|location|point)\b",
    ),
    "population": (
        "population|pop|poblacion|populacao|total population|population total|population totale"
        "|poblacion total|populacao total|pobtot|totpop|poptot|t tl|people|inhabitants|habitants"
        "|habitantes|residents|residentes|moradores|persons|personnes|personas|pessoas|pob",
        r"\b(population|pop|pob|poblacion|populacao|inhabitants|habitants|habitantes|people)\b"
        r"|\btotal$|\b(both sexes|ambos (os )?sexos|deux sexes)\b",
    ),
    "visits": (
        "visits|visites|visitas|calls|appels|llamadas|chamadas|consultations|consultas"
        "|atendimentos|demand|demande|demanda",
        r"\b(visits|visites|visitas|calls|consultations|consultas)\b",
    ),
    "district": (
        "district|distrito|district name|health district|district sanitaire|group|county|lga"
        "|adm 2 name|admin 2|departement|departements|departamento|province|provincia|region"
        "|regiao|adm 1 name|admin 1",
        r"\b(district|distrito)\b",
    ),
    "status": (
        "status|statut|estatus|keep|existing|existant|existente|fixed|etat|situacao|situacion",
        r"\b(status|statut|estatus|situacao|situacion|functionality|fonctionnalite)\b"
        r"|^(is )?(operational|functional|functioning|fonctionnel|active|open)$"
        r"|^(estado|etat) (de |d )?(opera|funcion|fonction)",
    ),
    "servers": ("servers|staff|clinicians|serveurs|servidores|vehicles|ambulances", ""),
    "max_servers": ("max servers|maximum servers|max staff|maximum staff", ""),
    "service_minutes": ("service minutes|visit minutes|minutes per visit", ""),
    "level": ("level|niveau|nivel", ""),
    "type": (
        "type|facility type|type of facility|site type|type etablissement|type d etablissement"
        "|type de formation sanitaire|type fs|tipo|tipo de establecimiento|tipo de unidad"
        "|tipo de unidade|tipo de estabelecimento|category|categorie|categoria|amenity",
        r"\b(facility|fac|hf|site) ?(type|level|category)\b|^(type|tipo) ",
    ),
    "point": ("point|point id|demand|demand id|demand point|village|punto|ponto", ""),
    "site": ("site|site id|facility|facility id|centre|center|clinic|sitio|local", ""),
    "from": (
        "from|origin|orig|src|source|origine|origen|origem|de|desde|inputid",
        r"^(from|origin|origine|origen|origem)|^(orig|src|source|start|o) (id|name|code)$",
    ),
    "to": (
        "to|destination|target|destino|dest|vers|hasta|para|targetid",
        r"^to\b|^(destination|destino)|^(dest|dst|target|end|d) (id|name|code)$",
    ),
    "travel": (
        "travel|time|minutes|distance|duration|cost|km|temps|duree|tiempo|tempo|distancia",
        r"\b(travel|time|minutes?|mins?|dist|distance|duration|cost|temps|tiempo|tempo|distancia"
        r"|seconds|secs?|hours|hrs|km|meters|metres|miles|length|tt)\b|^(travel|drive|walk)time",
    ),
    "travel_back": ("travel back|back|return|retour|vuelta|volta", ""),
    "capacity": ("capacity|capacite|capacidad|capacidade", r"^capaci"),
    "cost": ("cost|cout|coste|costo|custo", r"\b(cost|cout|coste|costo|custo)\b"),
    "upgrade_cost": (
        "upgrade cost|upgrading cost|cost to upgrade|cost of upgrade|cost of upgrading",
        r"^(?=.*\b(cost|cout|coste|costo|custo)\b).*\b(upgrad\w+|mise a niveau|ampliac\w+)",
    ),
    "cv": ("cv|coefficient of variation", ""),
    "class": (
        "highway|fclass|class|road class|road type|type|classe|clase|tipo|category",
        r"\b(class|classe|clase)\b|^(road|street|rd|route|via) ?(type|cat\w*|class\w*)"
        r"|^(tipo|type) de",
    ),
    "speed": (
        "speed|speed kmh|speed kph|kmh|kph|vitesse|velocidad|velocidade",
        r"^(?!.*(max|limit|walk|foot|bi[kc]|cycl)).*\b(speed|kmh|kph|mph|vitesse|velocidade?)\b",
    ),
    "oneway": ("oneway|one way|sens unique|sentido unico", ""),
}
_WHOLE = {role: names.split("|") for role, (names, _) in _VOCABULARY.items()}
NOT_A_COUNT = re.compile(
    r"\b(dens\w*|group|growth|rate|percent|pct|share|year|source|type|km|name|code|taux|tasa"
    r"|class|cat|category|rank|index)\b"
)
_PART_OF_A_COUNT = re.compile(
    r"\b(male|female|men|women|hommes|femmes|hombres|mujeres|homens|mulheres|under|over|age|ans"
    r"|[mfu]|males|females|children|years|urban|rural|masculina|femenina)\b"
)
_OF_PEOPLE = re.compile(r"\b(pop|pob|inhab|habit|people|pers|pess|resid|individ|benef|sex)")
_WIDER_AREA = re.compile(r"\b(country|iso|region|province|district|state|adm|admin|postal|zip)\b")
_HXL = {
    "lon": r"#geo.*\+lon",
    "lat": r"#geo.*\+lat",
    "location": r"#geo.*\+coord",
    "population": r"#population(\+total|\+all)?$",
    "name": r"#loc(\+name.*)?$",
    "id": r"#loc\+code|#meta\+id",
}

HINT = 40.0
ROW_NUMBERS = ("no", "n", "num", "numero", "objectid", "fid", "gid", "ogc fid")


def words_of(heading: str) -> str:
    """As `fold`, and "durationHours" is "duration hours" too."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


@lru_cache(maxsize=16_384)
def fit(heading: str, role: str) -> float:
    """How well a heading suits a role: 0 for not at all, about HINT for a hint, 100 at best."""
    if role not in _VOCABULARY or len(heading) > 80:
        return 0
    if role in _HXL and re.match(_HXL[role], heading.lower().replace(" ", "")):
        return 90
    words = fold(heading)
    if role == "id" and words in ROW_NUMBERS:
        return HINT - 1
    if words in _WHOLE[role]:
        return 100 - _WHOLE[role].index(words)
    words = words_of(heading)
    if words in _WHOLE[role]:
        return 99 - _WHOLE[role].index(words)
    if re.search(r"\blat", words) and re.search(r"\b(lon|lng)", words):
        return 90 if role == "location" else 0
    pattern = _VOCABULARY[role][1]
    if not pattern or not re.search(pattern, words):
        return 0
    if role in ("population", "visits"):
        if NOT_A_COUNT.search(words.replace("per year", "")) or "%" in heading:
            return 0
        year = re.search(r"\b(19|20)\d\d\b", words)
        latest = int(year[0]) / 10_000 if year else 0
        if role == "population" and is_a_bare_total(heading) and words != "total":
            return HINT + latest - 30
        return HINT + latest - 20 * bool(_PART_OF_A_COUNT.search(words)) - (words == "total")
    return HINT - 20 * bool(role in ("id", "name") and _WIDER_AREA.search(words))


def is_a_bare_total(heading: str) -> bool:
    """Whether it says that it is a total, but not of people."""
    words = words_of(heading)
    return words.endswith("total") and not _OF_PEOPLE.search(words)


def names_a_role(heading: str) -> bool:
    return any(fit(heading, role) for role in _VOCABULARY)


def roles_named(cells: Iterable[str]) -> int:
    """How many different things a row of cells names: high for a header, low for data."""
    named = set()
    for cell in cells:
        if cell and not cell[0].isdigit() and cell[0] != "-":
            role = max(_VOCABULARY, key=lambda role: fit(cell, role))
            if fit(cell, role) >= HINT - 1:
                named.add(role)
    return len(named)

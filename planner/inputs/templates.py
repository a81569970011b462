"""Small files that show planners what to fill in. The places in them are made up."""

from typing import Literal

Template = Literal["demand", "sites", "matrix"]

_TEMPLATES: dict[Template, str] = {
    "demand": """id,name,lon,lat,population,district
V001,First village,30.0612,-1.9441,2400,North
V002,Second village,30.1125,-1.9702,860,North
V003,Market town,30.0377,-2.0156,12500,South
""",
    "sites": """id,name,lon,lat,status,servers
H1,Existing clinic,30.0391,-2.0140,keep,3
H2,Possible new site,30.0850,-1.9550,candidate,
""",
    "matrix": """point,site,travel
V001,H1,42
V001,H2,12
V002,H1,55
V002,H2,15
V003,H1,3
V003,H2,38
""",
}


def template(kind: Template) -> bytes:
    """CSV with a byte-order mark, so that Excel keeps it as UTF-8 once names have accents."""
    return _TEMPLATES[kind].encode("utf-8-sig")

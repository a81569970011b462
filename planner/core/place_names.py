"""The names that we make up for places that have none."""

from planner.language import Message, msg, verbatim

_COMPASS = (msg("N"), msg("NE"), msg("E"), msg("SE"), msg("S"), msg("SW"), msg("W"), msg("NW"))


def by_landmark(landmark: str, km: int, way: int) -> Message:
    """`way` counts the eight points of the compass, clockwise from north."""
    if not km:
        return msg("Near {landmark}", landmark=landmark)
    return msg("{km:d} km {way} of {landmark}", km=km, way=_COMPASS[way], landmark=landmark)


def by_position(lon: float, lat: float) -> Message:
    """What a raster's cell is called."""
    return msg(
        "{lat:.3f}°{north_or_south} {lon:.3f}°{east_or_west}",
        lat=abs(lat),
        north_or_south=_COMPASS[4 if lat < 0 else 0],
        lon=abs(lon),
        east_or_west=_COMPASS[6 if lon < 0 else 2],
    )


def new_site(number: int | str) -> Message:
    """What a site that was added on the map is called. Its id is "new-" and the number."""
    return msg("New site {number}", number=str(number))


def with_district(name: Message, district: str) -> Message:
    if name.endswith(district):
        return verbatim(name)
    return msg("{name}, {district}", name=name, district=district)

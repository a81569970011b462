"""One district of a plan's map, with its places named."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import shapely

from planner.core.arrays import Ints
from planner.core.region import DemandPoints
from planner.inputs.meaning.site_names import named_places
from planner.views import theme
from planner.views.districts import sites_in
from planner.views.map import views
from planner.views.map.backdrop import Backdrop
from planner.views.map.frame import Drawing, Frame
from planner.views.map.scene import Centre, Scale, Scene, Symbol
from planner.views.map.views import View

# Of the frame's span: enough to fill a page that is much wider than the district.
_AROUND = 1.5


@dataclass(frozen=True, eq=False, kw_only=True)
class CloseUp(Scene):
    whole: Scene
    district: str
    # Of its places, among those of the whole.
    rows: Ints

    @cached_property
    def centres(self) -> tuple[Centre, ...]:
        assert self.case is not None
        own = set(sites_in(self.case.problem, self.district).tolist())
        return tuple(centre for centre in self.whole.centres if centre.row in own)

    @cached_property
    def other_sites(self) -> dict[Symbol, Ints]:
        return {}

    @property
    def is_national(self) -> bool:
        return False

    @cached_property
    def views(self) -> dict[str, View]:
        assert self.case is not None
        view = self.whole.views.get("changes") or self.whole.plain_view
        if self.case.details.postings is not None:
            view = views.moves_view(self.case, self.scale.frame)
        slices = tuple(
            (share[self.rows], mark if isinstance(mark, int) else mark[self.rows])
            for share, mark in view.slices
        )
        shapes = [each.shape for each in self.whole.districts if each.name == self.district]
        border = Drawing("district", np.array(shapes, dtype=object), line=theme.INK, width=1.6)
        moves = view.areas if self.case.details.postings else ()
        return {view.key: replace(view, slices=slices, areas=(border, *moves), afar=None)}

    @cached_property
    def backdrop(self) -> Backdrop:
        whole, frame, region = self.whole.backdrop, self.scale.frame, self.whole.region

        def clipped(drawings: tuple[Drawing, ...]) -> tuple[Drawing, ...]:
            box = frame.box(_AROUND)
            return tuple(replace(d, shapes=shapely.clip_by_rect(d.shapes, *box)) for d in drawings)

        # The largest places first, then the centres that have no badge, then the towns around.
        largest = self.rows[np.argsort(-self.people, kind="stable")]
        places = largest[named_places(region)[0][largest]][:40]
        sites = np.array([c.row for c in self.centres if not c.change], dtype=np.int64)
        sites = sites[named_places(region)[1][sites]]
        names = [region.points.names[i] for i in places] + [region.sites.names[j] for j in sites]
        spots = [frame.places(region.points)[places], frame.places(region.sites)[sites]]
        return replace(
            whole,
            ground=clipped(whole.ground),
            lines=clipped(whole.lines),
            towns=(*names, *whole.towns),
            town_places=np.vstack([*spots, whole.town_places]),
        )


def close_up(scene: Scene, district: str, rows: Ints) -> CloseUp:
    every, people, nothing = scene.region.points, scene.people[rows], ("",) * len(rows)
    points = DemandPoints(nothing, nothing, every.x[rows], every.y[rows], people, None)
    region = replace(scene.region, points=points)
    # On the whole map's turn of the globe, since its backdrop is used.
    x, y = scene.scale.frame.places(points).T
    pad = max(scene.spacing, scene.scale.frame.span / 300)
    box = x.min() - pad, y.min() - pad, x.max() + pad, y.max() + pad
    frame = Frame(region.geographic, *map(float, box))
    assert scene.case is not None
    opened = np.intersect1d(sites_in(scene.case.problem, district), scene.case.layout.open_sites)
    frame = frame.including(region.sites.x[opened], region.sites.y[opened])
    scale = Scale(frame, float(people.max()), float(people.sum()), scene.scale.colours)
    own = replace(scene, region=region, scale=scale, people=people)
    parts = {field.name: getattr(own, field.name) for field in fields(own)}
    return CloseUp(**parts, whole=scene, district=district, rows=rows)

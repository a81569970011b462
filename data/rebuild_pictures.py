"""Draw each example's map for its card on Home: python -m data.rebuild_pictures."""

from pathlib import Path

from PIL import Image

from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario import load_scenario
from planner.views.canvas import new_figure
from planner.views.map.page import Page
from planner.views.map.scene import plan_scene
from planner.views.map.static import draw_view

SIZE = (220.0, 150.0)

if __name__ == "__main__":
    for file in Path(__file__).parent.glob("*/*.toml"):
        problem = prepare(load_scenario(file))
        scene = plan_scene(problem, solve_problem(problem), show_candidates=False)
        figure, target = new_figure(SIZE), file.with_suffix(".png")
        axes = figure.add_axes((0, 0, 1, 1))
        draw_view(axes, Page(scene, *SIZE, 5.0), next(iter(scene.views.values())))
        for words in list(axes.texts):
            words.set_visible(not words.get_gid())
        figure.savefig(target, dpi=144)
        Image.open(target).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(target)

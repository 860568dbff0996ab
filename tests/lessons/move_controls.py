"""Run a lesson's cells, then move every control of its explorers and views: `python move_controls.py NOTEBOOK`.

Fails if a drawing raises, a control changes nothing or an animation stands still. Prints how long the redraws took.
"""

import contextlib
import io
import os
import sys
import warnings
from pathlib import Path
from time import perf_counter

import ipywidgets as widgets
import matplotlib.pyplot as plt
import nbformat
from IPython.core.interactiveshell import InteractiveShell

from fem_helpers.teaching import best_time
from fem_helpers.teaching.pictures.animation import Animation
from fem_helpers.teaching.pictures.explorer import Explorer
from fem_helpers.teaching.pictures.viewer import View


def widgets_in(lesson):
    """Run the whole lesson first, as Run All does: an explorer must survive the cells below it."""
    os.chdir(lesson.parent)
    sys.path.insert(0, str(lesson.parent))
    plt.switch_backend("agg")
    shell = InteractiveShell.instance()
    sources = [cell.source for cell in nbformat.read(lesson, as_version=4).cells if cell.cell_type == "code"]
    found = []
    for source in sources:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
            outcome = shell.run_cell(source)
        outcome.raise_error()
        plt.close("all")
        if isinstance(outcome.result, Explorer | View | Animation):
            found.append(outcome.result)
    return found


def settings(control):
    """Every choice of a menu; both ends and the middle of a slider."""
    if isinstance(control, widgets.FileUpload):
        return []  # tests/browser uploads real files
    if isinstance(control, widgets.SelectionSlider):
        last = len(control.options) - 1
        return [("index", k) for k in sorted({0, last // 2, last})]
    if hasattr(control, "options"):
        return [("index", k) for k in range(len(control.options))]
    if isinstance(control.value, bool):
        return [("value", not control.value)]
    middle = control.min + (control.max - control.min) // control.step // 2 * control.step
    return [("value", value) for value in (control.min, middle, control.max)]


def controls_of(explorer):
    """The controls by name, with those in a box one by one."""
    found = {}
    for name, control in explorer.controls.items():
        boxed = isinstance(control, widgets.Box)
        found |= {f"{name}[{k}]": child for k, child in enumerate(control.children)} if boxed else {name: control}
    return found


def move(explorer, name, attribute, value):
    start = perf_counter()
    setattr(controls_of(explorer)[name], attribute, value)
    seconds = perf_counter() - start
    if explorer.error:
        raise AssertionError(f"{name}: {attribute} {value}") from explorer.error
    return seconds


def exercise(explorer):
    first_picture = bytes(explorer.image.value)
    default, slowest = best_time(explorer._update, None, repeat=2), 0.0
    assert explorer.error is None, f"a later cell broke the explorer: {explorer.error!r}"
    assert bytes(explorer.image.value) == first_picture, "a later cell changed what the explorer draws"
    ends = {}
    for name, control in controls_of(explorer).items():
        if not (moves := settings(control)):
            continue
        attribute, pictures = moves[0][0], {first_picture}
        original = getattr(control, attribute)
        for _, value in moves:
            if value != getattr(control, attribute):
                slowest = max(slowest, move(explorer, name, attribute, value))
                pictures.add(bytes(explorer.image.value))
        assert len(pictures) > 1, f"{name} changes nothing"
        move(explorer, name, attribute, original)
        ends[name] = moves[-1]
    for name, end in ends.items():  # and now all at their far ends together
        slowest = max(slowest, move(explorer, name, *end))
    print(f"Explorer({', '.join(explorer.controls)}): {default:.2f} s at its defaults, {slowest:.2f} s at worst")


def cut(view):
    view.open()
    stage, start = view.stage, perf_counter()
    stage.edges.value = not stage.edges.value
    offered = stage.depth in stage.widget.children[0].children
    assert offered or not view.model.solid or len(view.model.mesh.elem) == 1, "a solid has no cut"
    if offered:
        shapes = set()
        for stage.axis.value, stage.depth.value in [(0, 0.0), (0, 0.7), (1, 0.7), (2, 0.7), (2, 1.0)]:
            shapes.add(tuple(part.vertices.tobytes() for part in stage.plot.objects[:1]))
        assert len(shapes) > 1, "the cut changes nothing"
    print(f"View({view.model.size} faces): {perf_counter() - start:.2f} s for all controls")


def play(animation):
    frames = animation.prepare()
    assert len(set(frames)) > 1, "the animation stands still"
    print(f"Animation({len(frames)} frames): {sum(map(len, frames)) / 1e6:.1f} MB")


if __name__ == "__main__":
    for widget in widgets_in(Path(sys.argv[1]).resolve()):
        {Explorer: exercise, View: cut, Animation: play}[type(widget)](widget)

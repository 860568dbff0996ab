"""What must hold of every stored notebook, so that nbval's comparison means something."""

import re

import nbformat
from course import LESSONS, ROOT, each_lesson

from fem_helpers.teaching.launcher.copying import course_files


def cells(lesson, kind):
    return [cell for cell in nbformat.read(lesson, as_version=4).cells if cell.cell_type == kind]


@each_lesson
def test_was_run_once_from_top_to_bottom(lesson):
    counts = [cell.execution_count for cell in cells(lesson, "code")]
    assert counts == list(range(1, len(counts) + 1))


@each_lesson
def test_stores_no_errors_paths_or_widget_state(lesson):
    outputs = [output for cell in cells(lesson, "code") for output in cell.outputs]
    assert not [output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"]
    text = lesson.read_text(encoding="utf-8")
    assert not re.search(r"site-packages|ipykernel_\d|widget-(view|state)|[ \"(=]/(home|root|tmp|Users)/", text)
    assert lesson.stat().st_size < 1_000_000


@each_lesson
def test_only_timing_cells_are_exempt_from_nbval(lesson):
    for cell in cells(lesson, "code"):
        assert not re.search(r"NBVAL_|PYTEST_VALIDATE", cell.source)
        if tags := set(cell.metadata.get("tags", [])) - {"hide-input"}:
            assert sorted(tags) == ["nbval-ignore-output", "timing"]
            assert re.search(r"time|seconds|perf_counter", cell.source)


@each_lesson
def test_a_cell_is_folded_in_both_jupyterlab_and_the_book_or_in_neither(lesson):
    for cell in cells(lesson, "code"):
        in_lab = cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert in_lab == ("hide-input" in cell.metadata.get("tags", []))


@each_lesson
def test_every_explorer_leaves_a_picture(lesson):
    explorers = [cell for cell in cells(lesson, "code") if "fem.explore(" in cell.source]
    assert explorers
    for cell in explorers:
        assert cell.outputs[-1].data["text/plain"].startswith("Explorer(")
        assert "image/png" in cell.outputs[-1].data


def links(prose):
    return re.findall(r"\]\((?!https?:|#)([\w./-]+)", prose)


def test_links_of_lessons_and_manual_lead_somewhere_in_a_learners_copy_too():
    copied = {ROOT / name for name in course_files(ROOT)}
    pages = {lesson: "\n".join(cell.source for cell in cells(lesson, "markdown")) for lesson in LESSONS}
    pages |= {page: page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md")}
    targets = [(page, target) for page, prose in pages.items() for target in links(prose)]
    assert [(page.name, target) for page, target in targets if (page.parent / target).resolve() not in copied] == []


@each_lesson
def test_links_lead_on_to_the_next_lesson(lesson):
    targets = links("\n".join(cell.source for cell in cells(lesson, "markdown")))
    following = LESSONS[LESSONS.index(lesson) + 1 :]
    assert {path.name for path in (following if lesson == LESSONS[0] else following[:1])} <= set(targets)

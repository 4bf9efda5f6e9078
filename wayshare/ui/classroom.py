"""The classroom: choose a lesson, step through it, and change its numbers."""

from functools import cache
from html import escape
from pathlib import Path

import streamlit as st

from wayshare import classroom
from wayshare.classroom.lesson import Slider, Step, Topic, parts_of
from wayshare.problems import FIRST_PAGE, PROBLEM_PAGES
from wayshare.ui.style import UI_STATIC, heading

_END = 998  # past every part's last step, so that it stays the last when a number changes


@cache
def _sheet() -> str:
    paths = Path(classroom.__file__).with_name("board.css"), UI_STATIC / "classroom.css"
    return "".join(path.read_text("utf-8") for path in paths)


@st.cache_data(max_entries=200, show_spinner="Running the method.")
def _steps(lesson: str, part: int, values: dict[str, int]) -> list[Step]:
    from wayshare.solvers.core.uncompiled import uncompiled

    with uncompiled():  # a lesson is small enough
        return parts_of(lesson)[part].steps(**values)


def _place() -> tuple[str, int, int]:
    """The lesson, part and step, counted from 0. They are kept in the URL, so that a teacher can link to a step."""
    asked = st.query_params
    lesson = asked["lesson"] if asked.get("lesson") in PROBLEM_PAGES else FIRST_PAGE
    part, step = (
        max(int(text) - 1, 0) if (text := asked.get(key, "")).isdecimal() and len(text) < 5 else 0
        for key in ("part", "step")
    )
    return lesson, min(part, len(parts_of(lesson)) - 1), step


def _go(lesson: str, part: int = 0, step: int = 0) -> None:
    st.query_params.update(lesson=lesson, part=str(part + 1), step=str(step + 1))


def _values(lesson: str, part: int) -> dict[str, int]:
    """A part's dials, which outlive its widgets."""
    kept: dict[str, int] = st.session_state.setdefault(f"dials-{lesson}-{part}", {})
    return kept


def _slider(slider: Slider, values: dict[str, int], key: str) -> None:
    def keep() -> None:
        values[slider.key] = int(st.session_state[key])

    value = values.get(slider.key, slider.default)
    st.session_state[key] = bool(value) if slider.switch else value
    if slider.switch:
        st.toggle(slider.label, key=key, on_change=keep)
    elif slider.choices:
        options = range(len(slider.choices))
        st.segmented_control(
            slider.label, options, format_func=slider.choices.__getitem__, required=True, key=key, on_change=keep
        )
    else:
        st.number_input(slider.label, slider.least, slider.most, step=slider.step, key=key, on_change=keep, width=165)


def _choosers(lesson: str, parts: tuple[Topic, ...], part: int) -> None:
    state = st.session_state
    state.lesson = lesson
    state[f"part-{lesson}"] = part
    with st.container(horizontal=True, vertical_alignment="center", key="cr-lessons"):
        heading("Classroom", "The papers' methods, a step at a time.")
        st.segmented_control(
            "Lesson",
            list(PROBLEM_PAGES),
            format_func=PROBLEM_PAGES.__getitem__,
            required=True,
            key="lesson",
            on_change=lambda: _go(state.lesson),
            label_visibility="collapsed",
        )
    st.pills(
        "Part",
        range(len(parts)),
        format_func=lambda number: parts[number].title,
        required=True,
        key=f"part-{lesson}",
        on_change=lambda: _go(lesson, state[f"part-{lesson}"]),
        label_visibility="collapsed",
    )


def _move(by: int) -> None:
    """On from a part's last step is the next part, and back from its first is the end of the one before."""
    lesson, part, step = _place()
    last = len(_steps(lesson, part, _values(lesson, part))) - 1
    step = min(step, last) + by
    if 0 <= step <= last:
        _go(lesson, part, step)
    elif 0 <= part + by < len(parts_of(lesson)):
        _go(lesson, part + by, 0 if by > 0 else _END)


def classroom_page() -> None:
    st.html(f"<style>{_sheet()}</style>")
    with st.container(key="unseen-arrows"):
        st.html(f"<script>{(UI_STATIC / 'classroom.js').read_text('utf-8')}</script>", unsafe_allow_javascript=True)
    lesson, part, step = _place()
    parts = parts_of(lesson)
    values = _values(lesson, part)
    with st.container(key="cr-choosers"):
        _choosers(lesson, parts, part)
    with st.container(key="cr-step"):
        steps = _steps(lesson, part, values)
        step = min(step, len(steps) - 1)
        at_end = step == len(steps) - 1
        with st.container(horizontal=True, vertical_alignment="center", key="cr-buttons"):
            st.button("Back", key="back", shortcut="Left", on_click=_move, args=(-1,), disabled=step == part == 0)
            over = at_end and part == len(parts) - 1
            st.button("Next", key="next", shortcut="Right", type="primary", on_click=_move, args=(1,), disabled=over)
            st.button("Last step", type="tertiary", on_click=_go, args=(lesson, part, _END), disabled=at_end)
            st.html(f'<p class="cr-count">Step {step + 1} of {len(steps)}</p>', width="content")
        st.html(f'<p class="cr-sentence" aria-live="polite">{escape(steps[step].text)}</p>')
        # st.html would strip the drawings. Nothing in them comes from a visitor but whole numbers.
        st.markdown(f'<div class="cr-board">{"".join(steps[step].pictures)}</div>', unsafe_allow_html=True)
    with st.container(horizontal=True, vertical_alignment="bottom", key="cr-dials"):
        for slider in parts[part].sliders:
            _slider(slider, values, f"dial-{lesson}-{part}-{slider.key}")
        st.button("Reset", type="tertiary", icon=":material/restart_alt:", on_click=values.clear, disabled=not values)

"""What a job asks of the student, and how the last one ended."""

from functools import partial

from nicegui import ui

from labctl.app import widgets
from labctl.app.desk import Desk, Prompt

READINGS = {
    "distance_mm": "Distance (mm)",
    "height_mm": "Height (mm)",
    "mouth_mm": "Mouth (mm, or connector)",
}
FOCUS = "setTimeout(() => document.activeElement.tagName === 'INPUT' || getHtmlElement(%d)?.focus(), 50)"


def _draw(prompt: Prompt) -> None:
    inputs: dict[str, ui.input] = {}

    def answer(choice: str) -> None:
        prompt.answer(choice, {key: widgets.as_value(each.value or "") for key, each in inputs.items()})

    with widgets.card(prompt.title) as card:
        card.classes("prompt large" if prompt.is_large else "prompt").props("aria-live=polite")
        for line in prompt.lines:
            ui.label(line)
        if prompt.readings:
            with ui.row():
                for key, value in prompt.readings.items():
                    inputs[key] = ui.input(READINGS[key], value=widgets.as_typed(value)).props(
                        "outlined dense"
                    )
        if prompt.problem:
            widgets.problem(prompt.problem)
        with ui.row():
            buttons = [
                widgets.button(choice, partial(answer, choice), is_main=choice == prompt.choices[0])
                for choice in prompt.choices
            ]
        # So that Enter goes on, unless the student is typing elsewhere.
        ui.run_javascript(FOCUS % buttons[0].id)


def show_prompts(desk: Desk, job: str) -> None:
    def draw() -> None:
        if (prompt := desk.prompt) and desk.job == job:
            _draw(prompt)

    widgets.follow(lambda: desk.prompt, draw)

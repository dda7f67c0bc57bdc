"""What the handout asks the students to write about."""

from labctl.runs.manifest import Manifest

REFLECTION = "Why is everything reflected at the low end, and what did the ring change?"
PATTERNS = "How do the patterns of the guide and the flares differ, and why?"
CLOSING = {
    "Question 1": "What decides how much a horn antenna reflects?",
    "Question 2": "What decides the half-power beamwidth of a horn?",
}


def questions_for(manifest: Manifest) -> dict[str, str]:
    """By the heading that each is answered under. A single measurement has none."""
    if manifest.task != "run" or not manifest.config.follows_course:
        return {}
    questions = {}
    if any(step.plane is None for step in manifest.steps):
        questions["Step 8"] = REFLECTION
    if len({step.antenna for step in manifest.steps if step.plane}) > 1:
        questions["Step 10h"] = PATTERNS
    return questions | CLOSING

"""The last stage says why a measurement may be off, in findings. docs/scoring.md has their limits."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """`code` is for programs. The other two are plain sentences."""

    code: str
    evidence: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.evidence} {self.remedy}"

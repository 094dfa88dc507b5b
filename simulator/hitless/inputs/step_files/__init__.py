"""Steps and their solutions as JSON documents, which name their nodes instead of numbering them."""

from hitless.inputs.step_files.reading import read_step
from hitless.inputs.step_files.writing import (
    SOLUTION_FORMAT,
    STEP_FORMAT,
    solution_document,
    step_document,
)

__all__ = ["SOLUTION_FORMAT", "STEP_FORMAT", "read_step", "solution_document", "step_document"]

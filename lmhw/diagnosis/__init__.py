"""What a student's log of the C++ sample says about their code. Begin with `scoring`."""

from lmhw.course.reading import MAX_BYTES, read_log
from lmhw.diagnosis.verdict import Diagnosis, Verdict, diagnose

__all__ = ["MAX_BYTES", "Diagnosis", "Verdict", "diagnose", "read_log"]

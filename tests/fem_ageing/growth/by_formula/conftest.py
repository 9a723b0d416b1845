import pytest
from formulas import FormulaReader

from fem_ageing.foundation.progress import quiet
from fem_ageing.growth import in_order, loop


@pytest.fixture
def reader_of(monkeypatch):
    """Gives a reader whose formulas also serve each reader that the growth makes for itself."""

    def make(case, tip, **more):
        def reader(own, level=0, progress=quiet, first_degree=6):
            found = FormulaReader(own, tip, **more)
            found.level, found.progress, found.first_degree = level, progress, first_degree
            return found

        for module in (loop, in_order):
            monkeypatch.setattr(module, "FieldReader", reader)
        return reader(case)

    return make

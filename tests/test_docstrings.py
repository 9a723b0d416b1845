"""Every public name has a numpydoc docstring that lists its parameters, with an example that runs."""

import doctest
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

import fem_ageing as fa
from fem_ageing.laws import registry

PUBLIC = {name: getattr(fa, name) for name in fa.__all__ if name != "__version__"}
PUBLIC |= {name: getattr(fa.Result, name) for name in ("plot", "to_frame", "to_frames")}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_is_whole_and_its_example_runs(name, monkeypatch):
    monkeypatch.setattr(registry, "_LAWS", dict(registry._LAWS))
    thing = PUBLIC[name]
    parts = NumpyDocString(text := inspect.getdoc(thing))
    if inspect.isfunction(thing) or hasattr(thing, "__dataclass_fields__"):
        arguments = [each for each in inspect.signature(thing).parameters if each != "self"]
        assert [each.name for each in parts["Parameters"] if each.desc] == arguments
    assert parts["Returns"] or not inspect.isfunction(thing)
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {"fa": fa}, name, None, 0))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)

"""Files of every released format still open, and today's results still have their keys."""

import json

import pytest

import fem_ageing as fa
from support import ROOT

FOLDERS = sorted((ROOT / "tests/stored").iterdir())


def keys(value, path=""):
    if isinstance(value, dict):
        return {each for key, inner in value.items() for each in {f"{path}.{key}"} | keys(inner, f"{path}.{key}")}
    return {each for inner in value for each in keys(inner, f"{path}[]")} if isinstance(value, list) else set()


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_study_gives_its_stored_result(folder):
    stored, today = fa.load_result(folder / "result.json"), fa.run(folder / "study.toml").to_dict()
    assert keys(json.loads((folder / "result.json").read_text())) <= keys(stored) <= keys(today)
    assert today["life_s"] == pytest.approx(stored["life_s"], abs=stored["life_error_s"])


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_parameter_file_opens_whole(folder):
    stored, law = fa.load_result(folder / "fit.json"), fa.parameter_set(folder / "fit.toml")
    assert law.values == stored["parameters"]
    assert (law.specimen_thickness, law.tested_field, len(law.covariance)) == (0.09, (70, 80), 3)
    assert keys(stored) <= keys(fa.fit("cao-epr-films", "crine", at="60 kV/mm, 90 degC").to_dict())

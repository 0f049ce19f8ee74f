"""What must hold for every registered model."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import propcore as pc
from propcore.testing import _agreement, _cases, _checks, check_model

NAMES = list(pc.models())


@pytest.mark.parametrize("name", NAMES)
def test_check_model(name):
    check_model(pc.model(name), links=40)


@pytest.mark.parametrize("name", NAMES)
def test_the_loops_equal_the_reference_on_other_links(name):
    generator = np.random.default_rng(1)
    for variant in _checks._cover_options(_cases.variants(pc.model(name)))[0]:
        links = _cases.numbers_in_range(variant, 3 if _cases.is_slow(variant) else 8, generator)
        assert _agreement.compare_with_reference(variant, links) > 0


@pytest.mark.parametrize("name", NAMES)
def test_kernel_equals_reference(name):
    variants = _cases.variants(pc.model(name))
    describe = functools.cache(lambda model: (_cases.spans(model), _cases.landmarks(model)))
    compared = []

    @settings(max_examples=30)
    @given(st.data())
    def compare(data):
        model = data.draw(st.sampled_from(variants))
        spans, landmarks = describe(model)
        link = {
            key: data.draw(st.sampled_from(landmarks[key]) | st.floats(0, 1).map(span.at), key)
            for key, span in spans.items()
        }
        links = {key: np.array([value], float) for key, value in link.items()}
        compared.append(_agreement.compare_with_reference(model, links))

    compare()
    assert sum(compared) > 0


@pytest.mark.parametrize("name", NAMES)
def test_says_where_it_comes_from(name):
    info = pc.model(name).info
    assert all([info.summary, info.source, info.formula, info.checked_against])
    assert all(parameter.description for parameter in info.parameters.values())
    (part,) = pc.model(name)._parts
    assert info.has_sigma == ("sigma_db" in part.definition.references)
    assert info.has_los_probability == ("los_probability" in part.definition.references)

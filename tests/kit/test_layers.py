from itertools import permutations

from hypothesis import given, strategies as st

from mechcad.kit.layers import LayerRules, choose_layers


@given(st.randoms(use_true_random=False))
def test_a_stacking_is_found_whenever_one_exists(random):
    links = list("abcde")
    pins = [frozenset(random.sample([*links, "ground"], 2)) for _ in range(5)]
    hits = {link: [pin for pin in pins if link not in pin and random.random() < 0.55] for link in links}
    apart = {link: set(links) - {link} for link in links}

    def works(order):
        level = {link: k for k, link in enumerate(["ground", *order])}
        spans = ((link, sorted(level[end] for end in pin)) for link in links for pin in hits[link])
        return not any(low < level[link] < high for link, (low, high) in spans)

    found = choose_layers(LayerRules("ground", apart, dict.fromkeys(links, ()), hits))
    assert found.valid == any(map(works, permutations(links)))
    assert not found.valid or works([link for layer in found.layers for link in layer])

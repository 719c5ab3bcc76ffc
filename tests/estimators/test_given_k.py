"""A given K is kept, and the report says when the data do not bear it out."""

import warnings

import numpy as np
import pytest
from helpers import draw

from chainmix import MarkovMixture, write_report
from chainmix.cli import main
from chainmix.instances import cyclic_bump
from chainmix.model.chains import Chains, sample_mixture


def page_of(X, K, folder):
    write_report(MarkovMixture(K).fit(X), X, folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


def ragged_visits_of_one_chain(seed):
    rng = np.random.default_rng(seed)
    chain = Chains(rng.dirichlet(np.full(8, 0.5), (1, 8)), np.full((1, 8), 1 / 8))
    return [
        row[: 1 + rng.geometric(0.12)] for row in sample_mixture(chain, 600, 60, rng)[0].tolist()
    ]


def test_ten_faint_chains_are_not_joined():
    X, _ = draw(cyclic_bump(10, 10), 300, 30, seed=2003)
    with pytest.warns(UserWarning, match="barely distinct"):
        assert MarkovMixture(10).fit(X).n_clusters_ >= 5


@pytest.mark.parametrize("seed", range(3))
def test_pieces_of_one_chain_are_kept_and_doubted(seed, tmp_path):
    with pytest.warns(UserWarning, match="barely distinct"):
        page = page_of(ragged_visits_of_one_chain(seed), 4, tmp_path)
    assert "held-out sequences support only 1" in page


def test_the_summary_counts_the_groups_that_the_search_cut_into_pieces(tmp_path, capsys):
    rng, truth = np.random.default_rng(2002), np.arange(900) % 3
    own = np.where(rng.random((900, 30)) < 0.4, truth[:, None], 3)
    np.savetxt(tmp_path / "x.txt", rng.integers(50, size=(900, 30)) + 50 * own, fmt="s%d")
    assert main(f"fit {tmp_path}/x.txt --clusters 5 --out {tmp_path}/fit".split()) == 0
    assert "5 clusters asked for, held-out sequences support only 3" in capsys.readouterr().out


def test_nothing_is_said_of_a_k_that_the_data_bear_out(tmp_path):
    with warnings.catch_warnings(action="error"):
        assert "support only" not in page_of(draw(T=150, H=200)[0], 3, tmp_path)

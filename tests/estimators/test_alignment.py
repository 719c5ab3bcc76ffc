"""Labels, weights and groups reach the sequences that they were meant for."""

import unicodedata

import numpy as np
import pandas as pd
import pytest
from helpers import draw
from sklearn.model_selection import cross_validate

from chainmix import InputError, MarkovMixture, read_sequences
from chainmix.data.alignment import align, align_known_labels
from chainmix.errors import DataWarning
from chainmix.instances import random_chains
from chainmix.io.names import read_known


def table(ids):
    labels = [None, "p", None, "q"] + [None] * (len(ids) - 4)
    return pd.DataFrame({"id": ids, "path": "a b a", "label": labels})


def read(frame):
    return read_sequences(frame, id="id", sequence="path")


@pytest.mark.parametrize("ids", [range(6), range(1, 7), range(10, 70, 10), list("uvwxyz")])
def test_a_frames_column_of_labels_goes_with_its_rows(ids):
    frame = table(ids)
    for known in (frame["label"], frame.set_index("id")["label"].dropna()[::-1]):
        assert align_known_labels(known, read(frame)) == [None, "p", None, "q", None, None]


def test_what_could_go_by_id_or_by_position_is_not_guessed():
    frame = table([1, 0, 3, 2])
    with pytest.raises(InputError, match="by its index or by position"):
        align_known_labels(frame["label"], read(frame))
    with pytest.raises(InputError, match="by its index or by position"):
        align(pd.Series(range(4), [3, 2, 1, 0]), frame["id"].tolist(), "sample_weight")
    frame = table(range(1, 7))
    with pytest.warns(DataWarning, match="taken for ids"):
        align_known_labels(frame["label"].dropna(), read(frame))
    with pytest.raises(InputError, match="positions in another table"):
        align_known_labels(frame["label"], read(frame[:4]))


def test_a_dictionary_goes_by_id_whatever_its_order():
    assert align({9: 0.5, 7: 2.0}, [7, 9], "sample_weight").tolist() == [2, 0.5]


def test_minus_one_is_no_label_unless_it_is_plainly_a_class():
    X = read(table(range(4)))
    assert align_known_labels(np.array([0, -1, 1, -1.0]), X) == [0, None, 1, None]
    assert align_known_labels([1, -1, None, None], X) == [1, -1, None, None]


def test_labels_in_files_have_one_spelling_and_marks_are_none(tmp_path):
    (tmp_path / "a.csv").write_text("id,name\na,1\nb,NA\nc,-1\nd,né\n", "utf-8")
    (tmp_path / "b.csv").write_text(unicodedata.normalize("NFD", "id,name\ne,1.0\nf,né\n"), "utf-8")
    with pytest.warns(DataWarning, match="'-1', 'NA' as no label"):
        assert read_known([tmp_path]) == {"a": "1", "d": "né", "e": "1", "f": "né"}


def test_a_dictionary_by_id_serves_each_fold():
    paths, truth = draw(T=60, H=150)
    X = read(pd.DataFrame({"id": range(100, 160), "path": list(paths)}))
    known = {100 + row: f"k{truth[row]}" for row in range(0, 60, 4)}
    options = {"params": {"known": known}, "return_estimator": True, "error_score": "raise"}
    for fold in cross_validate(MarkovMixture(3), X, cv=2, **options)["estimator"]:
        assert fold.known_["name"].to_dict() == {id: known[id] for id in fold.ids_ if id in known}
    with pytest.raises(InputError, match="not in the data"):
        MarkovMixture(3).fit(X[:30], known={7: "k0"})


def test_a_stray_label_does_not_name_another_group():
    X, truth = draw(random_chains(8, 3), 600, 60, seed=2004)
    rows = [*np.flatnonzero(truth == 0)[:100], np.flatnonzero(truth == 1)[0]]
    model = MarkovMixture().fit(X, known=dict.fromkeys(map(int, rows), "first"))
    named = model.labels_ == model.cluster_names_.index("first")
    assert np.mean(named != (truth == 0)) < 0.05

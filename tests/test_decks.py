import pytest
from helpers import DECKS, cli


@pytest.mark.parametrize("deck", sorted(DECKS.glob("*.inp")), ids=lambda path: path.stem)
def test_reference_deck(deck):
    ran = cli("verify", deck)
    assert ran.status == 0, ran.err
    assert "! Source: " in deck.read_text()

"""What a typed text finds, whatever its letter case, accents or punctuation."""

from decimal import Decimal

import pytest

from refdata.records import kinds
from refdata.records.search import find_products, name_key, one_product, products_meant
from refdata.records.typed_search import SeriesSearch, request_number, series_search

NAMES = {
    "SGE": "Société Générale",
    "SGM": "Société Générale de Mines",
    "LOR": "L'Oréal",
    "MUV": "Münchener Rück",
    "HNR": "Hannover Rueck",
    "MAE": "A.P. Møller-Mærsk",
    "LDZ": "Łódź Straße",
    "GOB": "Saint-Gobain",
    "CAR": "Carrefour",
    "RIC": "Pernod Ricard",
    "OESX": "Euro Stoxx 50",
    "FTE": "France Télécom",
}
STATE = {
    kinds.PRODUCTS: {
        code: {"code": code, "name": name, "underlying_isin": "FR0000130809" if code == "SGE" else ""}
        for code, name in NAMES.items()
    },
    kinds.AMENDMENTS: {
        "FTE": {"product": "FTE", "effective_date": "2199-07-01", "name": "Orange", "underlying_isin": "FR0000133308"}
    },
}


@pytest.mark.parametrize(
    ("code", "texts"),
    [
        ("LOR", ["L\u2019Oréal", "L'Oreal", "loreal", "l oreal", "L\u00b4OREAL", "oreal", "L'Ore\u0301al"]),
        ("MUV", ["Muenchener", "munchener ruck", "MÜNCHENER RÜCK"]),
        ("HNR", ["Hannover Rück"]),
        ("MAE", ["moller maersk", "AP Moeller", "a.p. møller"]),
        ("LDZ", ["lodz strasse"]),
        ("GOB", ["saint gobain", "saintgobain", "Gobain, Saint"]),
        ("FTE", ["fte", "france telecom", "orange", "fr0000133308"]),
    ],
)
def test_every_spelling_finds_the_product(code, texts):
    assert {text: find_products(STATE, text) for text in texts} == {text: [code] for text in texts}


@pytest.mark.parametrize("text", ["", " ", "%", "'", "\0", "societe oreal"])
def test_what_finds_nothing(text):
    assert find_products(STATE, text) == []


def test_a_code_or_a_whole_name_stands_for_its_product_alone():
    assert find_products(STATE, "car") == ["CAR", "RIC"]
    assert products_meant(STATE, "car") == ["CAR"]
    assert products_meant(STATE, "societe generale") == products_meant(STATE, "FR0000130809") == ["SGE"]
    assert products_meant(STATE, "societe") == ["SGE", "SGM"]


def test_one_product_is_never_guessed():
    assert [one_product(STATE, text) for text in ("Societe Generale", "mines", "carref")] == ["SGE", "SGM", "CAR"]
    with pytest.raises(ValueError, match="SGE Société Générale, SGM Société Générale de Mines"):
        one_product(STATE, "societe")
    with pytest.raises(ValueError, match=r"Which product.*GOB Saint-Gobain"):
        one_product(STATE, "GO")
    with pytest.raises(ValueError, match="No product"):
        one_product(STATE, "XYZ")


def test_names_sort_as_people_expect():
    names = ["adidas", "Danone", "Électricité", "Essilor", "Łódź", "L'Oréal", "Ørsted", "Zodiac"]
    assert sorted(set(names), key=name_key) == names


@pytest.mark.parametrize(
    ("text", "products", "more"),
    [
        ("SGE 68", ["SGE"], {"strike": Decimal(68)}),
        ("SGE 80", ["SGE"], {"strike": Decimal(80)}),  # Its ISIN has these digits.
        ("sge 2027-03 70", ["SGE"], {"strike": Decimal(70), "contract_month": "2027-03"}),
        ("SGE 2027-03-W2", ["SGE"], {"contract_month": "2027-03", "week": 2}),
        ("Société Générale 68,5", ["SGE"], {"strike": Decimal("68.5")}),
        ("Euro Stoxx 50", ["OESX"], {}),
        ("stoxx 50", ["OESX"], {}),
        ("Euro Stoxx 50 50", ["OESX"], {"strike": Decimal(50)}),
        ("OESX 50", ["OESX"], {"strike": Decimal(50)}),
        ("68", None, {"strike": Decimal(68)}),
        ("nothing 68", [], {"strike": Decimal(68)}),
    ],
)
def test_a_search_for_series(text, products, more):
    assert series_search(STATE, text) == SeriesSearch(products=products, **more)


def test_a_requests_number():
    assert [request_number(text) for text in ("#12", " # 12", "12", "#" + "9" * 30)] == [12, 12, None, None]

from tests.catalogue import load, marc


def test_the_matches_for_a_word_come_a_page_at_a_time(desk):
    load(*[marc(f"b{n}", f"650 #0 $aVine {n:02}.") for n in range(60)])
    first = desk.get("/index/?q=vine").content.decode()
    assert ("Vine 49" in first, "Vine 50" in first, "skip=50" in first) == (True, False, True)
    assert "Vine 59" in desk.get("/index/?q=vine&skip=50").content.decode()

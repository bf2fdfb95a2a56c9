from trackside.kmc import GivenKey, Kmc


def test_each_pair_has_its_own_key_with_odd_parity_and_both_ends_hold_it():
    kmc, pairs = Kmc(1), [(engine, rbc) for engine in (0, 1, 0xFFFFFF) for rbc in (1, 16385)]
    keys = [kmc.for_train(engine)[rbc] for engine, rbc in pairs]
    assert keys == [kmc.for_trackside(rbc)[engine] for engine, rbc in pairs]
    assert len({*keys, Kmc(2).kmac(1, 1)}) == len(pairs) + 1
    assert all(len(key) == 24 and all(byte.bit_count() % 2 for byte in key) for key in keys)


def test_the_most_particular_given_key_counts():
    given = [GivenKey(b"any"), GivenKey(b"rbc", None, 5), GivenKey(b"train", 7)]
    kmc = Kmc(1, [*given, GivenKey(b"pair", 7, 6)])
    pairs = [(7, 6), (7, 5), (8, 5), (8, 6)]
    assert [kmc.kmac(*pair) for pair in pairs] == [b"pair", b"train", b"rbc", b"any"]

from planner.system.sharing import Door, host_key


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def test_wrong_guesses_double_the_wait_at_their_address_only():
    clock = Clock()
    door, waits = Door("right-one", "key", clock), []
    for _ in range(7):
        assert not door.admits("wrong", "guesser")
        waits.append(door.seconds_to_wait("guesser"))
        assert not door.admits("right-one", "guesser")
        assert door.admits(" Right-One ", "neighbour")
        clock.now += waits[-1]
    assert waits == [2, 4, 8, 16, 32, 60, 60]
    assert door.admits("right-one", "guesser")


def test_guesses_from_many_addresses_slow_the_whole_room():
    door = Door("right-one", "key", Clock())
    for address in range(30):
        door.admits("wrong", str(address))
    assert door.seconds_to_wait("another") > 0


def test_tickets_hold_their_role_until_the_passcode_changes(tmp_path):
    door, later = (Door(passcode, host_key(tmp_path)) for passcode in ("first-one", "second-one"))
    assert [
        door.role_of(ticket) for ticket in (door.ticket("host"), door.ticket("guest"), "", "é")
    ] == ["host", "guest", None, None]
    assert (later.role_of(door.ticket("host")), later.role_of(door.ticket("guest"))) == (
        "host",
        None,
    )

"""A morning's workshop: what-ifs, saved work, a restart, two tabs and a shared room."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server

AWKWARD = "*Plan* :red[B] <b>`x`</b> {{ 6*7 }} :smile: a->b"


def click_site(tab, selector):
    """Returns the site's row."""
    marker = tab.map().locator(selector).first
    row = marker.get_attribute("data-site")
    marker.dispatch_event("click")
    expect(tab.map().locator(f".qm-selected[data-site='{row}']")).to_have_count(1, timeout=60_000)
    tab.settle()
    return row


def open_rows(tab, existing=0):
    """Beside existing centres, only the new ones are counted and get a badge."""
    count = int(tab.figure("new_centres" if existing else "centres"))
    expect(tab.map().locator(".qm-centre")).to_have_count(count, timeout=60_000)
    tab.settle()
    return set(
        tab.map().locator(".qm-centre").evaluate_all("all => all.map(each => each.dataset.site)")
    )


def save_as(tab, name):
    tab.click("Scenarios")
    tab.page.get_by_test_id("stPopoverBody").get_by_label("Name", exact=True).fill(name)
    tab.click("Save scenario").page.keyboard.press("Escape")


def test_a_workshop_survives_a_restart(new_tab, tmp_path):
    with Server(tmp_path) as server:
        tab = new_tab(server.url).example("san-francisco-today").click("Today").solved()
        today = tab.figure("people")
        assert (tab.figure("centres"), tab.figure("gain"), tab.figure("swamped")) == (4, 0, 2)
        assert tab.map().locator(".qm-failing").count() == 0
        save_as(tab.screenshot("today"), "As it is")

        assert tab.solve().figure("people") > today
        assert tab.figure("gain") == tab.figure("people") - today
        best = open_rows(tab, 4)
        pinned = click_site(tab, ".qm-site.qm-candidate")
        tab.click("Open here").solved()
        assert pinned in open_rows(tab, 4) - best
        served = tab.screenshot("what-if").figure("people")
        assert open_rows(tab.click("Undo").solved(), 4) == best
        assert pinned in open_rows(tab.click("Redo").solved(), 4)
        save_as(tab, AWKWARD)

        address = tab.settle().page.url
        server.kill()
        server.start()

        assert tab.open(address).solved().figure("people") == served
        assert pinned in open_rows(tab, 4)
        later = new_tab(server.url).open().see("2 named scenarios").click("Continue").solved()
        assert later.figure("people") == served
        listed = later.click("Scenarios").page.get_by_test_id("stPopoverBody").inner_text()
        assert AWKWARD in listed.replace("\u2060", "")
        later.page.locator(".st-key-open-scenario-0 button").click()
        assert later.see("Today's network, judged").settle().figure("people") == today


def test_scoring_exact_plans_with_sites_added_closed_and_restaffed(tab):
    tab.example().page.get_by_text("Score this exact plan").click()
    before = open_rows(tab.settle())
    tab.map().locator(".leaflet-container").click(position={"x": 600, "y": 330})
    tab.see("A new site").fill("Name", AWKWARD).click("Add it here").see("the budget is 6").settle()
    (new,) = open_rows(tab) - before
    assert AWKWARD[:22] in tab.map().locator(".leaflet-container").inner_text()

    closed = click_site(tab, f".qm-centre:not([data-site='{new}'])")
    assert open_rows(tab.click("Close").solved()) == before - {closed} | {new}
    click_site(tab, f".qm-centre[data-site='{new}']")
    tab.fill("Staff", 9).click("Set").solved().see("29 staff in all")
    assert tab.errors == []


def map_filling_its_frame(tab):
    """Gives the height, once it is the same for both."""
    fills = "queuemap.map.getSize().y === innerHeight && innerHeight"
    return tab.map().wait_for_function(fills).json_value()


def test_next_steps_near_best_plans_and_presenting(tab):
    served = tab.example("thirty-nodes-max-cover").figure("people")
    centres = tab.figure("centres")
    tab.page.get_by_role("tab", name="Other plans and next steps").click()
    tab.see("One more centre").see("One more staff member").see("Without ")
    tab.page.get_by_text("One more centre").scroll_into_view_if_needed()
    tab.screenshot("ideas").click("Show it").solved()
    assert tab.figure("people") > served
    assert tab.figure("centres") in (centres, centres + 1)

    tab.click("Present").screenshot("present")
    expect(tab.page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(tab.page.locator(".st-key-menu")).to_be_hidden()
    taller = map_filling_its_frame(tab)
    expect(tab.click("Stop presenting").page.get_by_test_id("stSidebar")).to_be_visible()
    assert map_filling_its_frame(tab) < taller


def test_two_tabs_at_one_address_go_their_own_ways(tab, new_tab, server):
    tab.example("thirty-nodes-max-cover")
    twin = new_tab(server.url).open(tab.page.url).solved()
    twin.fill("Centres", 2).solve()
    tab.fill("Centres", 3).solve()
    assert twin.page.url != tab.page.url
    assert [each.open(each.page.url).solved().figure("centres") for each in (tab, twin)] == [3, 2]


@pytest.fixture
def room(tmp_path, browser):
    with Server(
        tmp_path, "--share", "--address", "127.0.0.1", "--passcode", "market-day"
    ) as server:
        yield server


def test_guests_need_the_passcode_and_cannot_change_the_hosts_work(room, new_tab):
    host = new_tab(room.url).open(re.search(r"http\S+host=\S+", room.log.read_text())[0])
    assert "host=" not in host.page.url
    served = host.example("thirty-nodes-max-cover").figure("people")
    save_as(host, "The host's")

    guest = new_tab(room.url).open(host.page.url + "&host=guess").see("Join the workshop")
    assert guest.page.locator(".qm-figure, .st-key-menu").count() == 0
    guest.fill("Passcode", "wrong").click("Join").see("That is not the passcode").screenshot(
        "passcode"
    )
    # The door itself goes by the clock here.
    guest.page.wait_for_timeout(2100)
    guest.fill("Passcode", "market-day").click("Join").solved()
    assert guest.fill("Centres", 1).solve().figure("people") < served
    guest.click("Scenarios").see("As a guest").see("The host's")
    assert guest.page.get_by_role("button", name=re.compile("Save scenario|Delete")).count() == 0
    guest.open(guest.page.url).see("Guest").go("Home")
    assert guest.page.get_by_role("button", name="Edit").count() == 0
    assert "path" not in guest.go("Data").page.get_by_test_id("stMain").inner_text().lower()

    assert host.open().click("Continue").solved().figure("people") == served

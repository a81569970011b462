def test_today_against_the_plan_on_one_scale(tab):
    tab.example("san-francisco-today")
    gain = tab.figure("gain")
    tab.go("Compare").see("Compared with “Today”").screenshot("compare-today")
    before, after = tab.map(0), tab.map(1)
    assert (before.evaluate("queuemap.centres"), after.evaluate("queuemap.centres")) == (4, 7)
    assert 0 < tab.figure("gain") - tab.figure("lose") == gain

    def look(frame):
        site = before.locator(".qm-kept-centre").first.get_attribute("data-site")
        colour = frame.locator(f"[data-site='{site}']").evaluate("e => e.style.backgroundColor")
        key = frame.locator(".qm-key-size").evaluate("e => e.style.width")
        return site, colour, key, frame.locator(".qm-scale").inner_text()

    assert (before.locator(".qm-new").count(), after.locator(".qm-new").count()) == (0, 3)
    after.get_by_role("button", name="Who goes where").click()
    assert look(before) == look(after)
    zoom = before.evaluate("queuemap.map.getZoom()")
    after.locator(".leaflet-control-zoom-in").click()
    before.wait_for_function(f"queuemap.map.getZoom() > {zoom} + 0.5")
    assert before.evaluate("queuemap.map.getZoom()") == after.evaluate("queuemap.map.getZoom()")
    assert not tab.errors

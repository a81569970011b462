def test_a_surge_breaks_the_promise_and_the_switches_outlive_a_reload(tab):
    tab.example().go("Stress test").see("under the plan's own assumptions").screenshot("stress")
    assert tab.figure("failing") == 0
    planned = tab.figure("level")
    assert planned > 89

    slider = tab.page.get_by_role("slider", name="Surge in demand")
    for _ in range(4):
        slider.press("ArrowRight")
    tab.see("demand 20% higher").settle()
    level = tab.figure("level")
    assert level < planned - 5
    assert tab.figure("failing") > 0

    tab.open(tab.page.url).see("demand 20% higher")
    assert tab.figure("level") == level

    tab.page.get_by_text("A morning peak").click()
    tab.see("times as busy").page.get_by_test_id("stMultiSelect").locator("input").click()
    tab.page.get_by_role("option").first.click()
    tab.page.keyboard.press("Escape")
    tab.see(" closed.").settle().screenshot("stress-switches")
    assert tab.figure("level") < level
    assert not tab.errors

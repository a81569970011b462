"""A room in several languages: what only a real browser decides."""

from playwright.sync_api import expect

from tests.browser.test_export import download, text_of


def switch(tab, name):
    tab.page.locator(".st-key-language input").click()
    tab.page.get_by_role("option", name=name).click()
    return tab.settle()


def test_a_tab_follows_its_browser_until_it_is_switched(new_tab, server):
    french = new_tab(server.url, locale="fr-CI").open().see("Accueil")
    other = new_tab(server.url, locale="sw-TZ").example("thirty-nodes-max-cover")
    served = other.figure("people")

    switch(other, "Français").see("Calculer").page.reload()
    other.see("Calculer").settle()
    assert other.page.evaluate(
        "[document.documentElement.lang, Intl.NumberFormat().format(0.5)]"
    ) == [
        "fr",
        "0,5",
    ]
    limit = other.page.locator(".st-key-travel-limit-typed input")
    expect(limit).to_have_value("1,5")
    limit.fill("2,5")
    limit.press("Tab")
    switch(other.settle(), "English").see("Stale")
    expect(other.page.locator(".st-key-travel-limit input")).to_have_value("2.5")
    assert other.click("Undo").figure("people") == served

    other.go("Export").choose("Report's language", "Español")
    assert "personas" in text_of(download(other, "report.pdf"))
    other.see("Report (PDF)")
    switch(french, "Português").see("Início")
    assert french.errors == other.errors == []

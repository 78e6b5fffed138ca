import csv

from playwright.sync_api import expect


def joined(browse, code, name):
    trainee = browse()
    trainee.page.goto("/training/join/")
    trainee.page.get_by_label("Session code").fill(code)
    trainee.page.get_by_label("Your name").fill(name)
    trainee.click("Join")
    trainee.page.locator(".exercises a").first.click()
    return trainee


def code_the_name(trainee, form_of_name):
    for select, value in zip(
        trainee.page.locator("select.indicator").all(), (" ", form_of_name), strict=True
    ):
        select.select_option(value)
    for row, code in enumerate("ab2"):
        trainee.page.locator("select.code").nth(row).select_option(code)
    trainee.stores(f"600 #{form_of_name} $aZola$bÉmile$2rameau")
    trainee.click("Check my answer")


def test_a_trainer_and_two_trainees_go_from_opening_a_session_to_its_results(desk, browse):
    desk.page.goto("/training/sessions/new/")
    desk.open_menu("Your first heading")
    desk.click("Tick all")
    desk.page.get_by_role("textbox", name="Title").fill("Monday")
    desk.click("Open the session")
    code = desk.page.locator(".session-code").inner_text()

    first, second = joined(browse, code, "First"), joined(browse, code, "Second")
    first.sees("Stored as")
    code_the_name(first, "1")
    first.sees("Right.")
    code_the_name(second, "0")
    second.sees("Not yet")
    second.click("Give me a hint")
    second.sees("The rows are the entry element")

    expect(desk.page.locator("#board tbody th")).to_have_text(["First", "Second"])
    desk.sees("1/2")
    projector = desk.context.new_page()
    projector.goto(desk.page.url + "projector/?exercise=1")
    expect(projector.locator("main")).to_contain_text("600 #0 $aZola")
    expect(projector.locator("main")).not_to_contain_text("Second")

    back = browse(storage_state=second.context.storage_state())
    back.page.goto("/training/exercises/session.1/")
    back.sees("Not yet")

    desk.click("Close the session")
    with desk.page.expect_download() as download:
        desk.click("Download the results", "link")
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    scores = {row["Trainee"]: int(row["Score"]) for row in rows if row["Score"]}
    assert scores["First"] == 100 > scores["Second"]

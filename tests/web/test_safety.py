import subprocess
import sys

from lxml import html

from cataloguing.accounts.models import User
from tests.furnished import browser_of, failing_pages, pages

INLINE = (
    "//script[not(@src) and not(@type='application/json')] | //style | //@style"
    " | //@*[starts-with(name(), 'on') or starts-with(name(), 'hx-on')]"
    " | //@*[starts-with(normalize-space(), 'javascript:')]"
)
ELSEWHERE = (
    "//@src[not(starts-with(., '/static/'))] | //link/@href[not(starts-with(., '/static/'))]"
)
POLICY = {
    *("default-src 'self'", "base-uri 'none'", "object-src 'none'"),
    *("form-action 'self'", "frame-ancestors 'none'"),
}


def test_the_deployment_check_is_clean_behind_a_tls_proxy(installation):
    installation.environment["VEDETTE_TLS_PROXY"] = "1"
    assert "no issues" in installation.run("check", "--deploy", "--fail-level=WARNING").stdout


def test_debug_is_off_unless_asked_for_and_the_workbench_can_be_closed(installation):
    installation.environment.pop("VEDETTE_DEBUG", None)
    installation.environment["VEDETTE_OPEN_WORKBENCH"] = "no"
    lines = installation.run("diffsettings", "--all").stdout.splitlines()
    assert {"### DEBUG = False", "OPEN_WORKBENCH = False  ###"} <= set(lines)


def test_every_page_has_the_strict_policy_and_nothing_that_it_would_block(furnished):
    browser = browser_of(furnished)
    for address in [*pages(furnished), *failing_pages()]:
        response = browser.get(address)
        assert set(response["Content-Security-Policy"].split("; ")) == POLICY, address
        assert response["X-Content-Type-Options"] == "nosniff", address
        assert html.fromstring(response.text).xpath(f"{INLINE} | {ELSEWHERE}") == [], address


def test_sign_in_is_throttled_for_one_name_and_not_for_its_neighbours(client, db):
    def sign_in(name, password):
        return client.post("/sign-in/", {"username": name, "password": password}).status_code

    for name in ("anne", "luc"):
        User.objects.create_user(name, password="right")
    assert [sign_in("anne", "wrong") for _ in range(6)] == [200] * 5 + [429]
    assert (sign_in("anne", "right"), sign_in("luc", "right")) == (429, 302)


def test_the_headings_library_works_where_django_cannot_be_imported():
    script = """
import sys
sys.modules["django"] = None
from cataloguing.headings import built_in, display, parse
print(display(parse("606 ## $aVigne$yFrance"), built_in("unimarc")))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "Vigne -- France\n"

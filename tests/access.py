"""What axe finds wrong with a page."""

from axe_playwright_python.sync_playwright import Axe


def serious_faults(tab):
    axe = Axe("") if tab.page.evaluate("'axe' in window") else Axe()  # One copy serves a page.
    options = {"resultTypes": ["violations"]}  # Describing each node that passes is slow.
    return [
        (violation["id"], violation["nodes"][0]["html"][:150])
        for violation in axe.run(tab.page, options=options).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]

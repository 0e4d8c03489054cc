"""What a user does on the page, and a picture whose metres are known."""

import cmath
import math
import time

from PIL import Image, ImageDraw
from playwright.sync_api import expect

expect.set_options(timeout=180_000)

PIXELS = 1200, 900
M_PER_PIXEL = 0.25


def pixel(along_m, distance_m):
    """Where a place is on the picture. The road runs aslant over its top, with the plan below."""
    point = (
        640 + 230j + complex(-along_m, distance_m) * cmath.rect(1, math.radians(12)) / M_PER_PIXEL
    )
    return point.real, point.imag


def architects_picture(path):
    """A road 10 m wide, an office and a house, and a scale bar of 100 m."""
    image = Image.new("RGB", PIXELS, "#eef3e6")
    draw = ImageDraw.Draw(image)
    for (x0, y0, x1, y1), colour in (
        ((-300, -10, 300, 0), "#909090"),
        ((-50, 35, 30, 55), "#ff0000"),
        ((-40, 70, 40, 85), "#d8c8a8"),
    ):
        draw.polygon([pixel(x0, y0), pixel(x1, y0), pixel(x1, y1), pixel(x0, y1)], colour)
    draw.line([(100, 850), (500, 850)], "black", 5)
    image.save(path)
    return path


class User:
    def __init__(self, page, folder):
        self.page = page
        self.file = folder / "study.yaml"

    def text(self):
        return self.file.read_text(encoding="utf-8")

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, self.text()
            self.page.wait_for_timeout(50)

    def saved(self, text):
        self.until(lambda: text in self.text())

    def calculated(self):
        expect(self.page.locator(".status")).to_have_attribute("data-state", "current")

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()

    def field(self, path):
        return self.page.locator(f'.q-field:has([data-path="{path}"])')

    def type(self, path, text):
        box = self.field(path).locator("input, textarea").first
        box.fill(text)
        box.press("Tab")

    def choose(self, path, label):
        self.field(path).locator(".q-field__native").click()
        self.press(label, "option")

    def tool(self, name, item=None):
        self.press(name)
        if item:
            self.press(item, "menuitem")
        expect(self.page.locator(".prompt.active")).to_be_visible()
        expect(self.page.get_by_role("menu")).to_have_count(0)

    def on_screen(self, point):
        """Where the browser has put one of the picture's pixels."""
        self.page.wait_for_function(
            """([width, height]) => {
                const box = document.querySelector('.sheet image')?.getBBox();
                return box && Math.abs(box.height / box.width - height / width) < 1e-3;
            }""",
            arg=PIXELS,
        )
        return self.page.locator(".sheet image").evaluate(
            """(image, [x, y]) => {
                const box = image.getBBox();
                const point = new DOMPoint(box.x + x * box.width, box.y + y * box.height);
                const { x: left, y: top } = point.matrixTransform(image.getScreenCTM());
                return [left, top];
            }""",
            [point[0] / PIXELS[0], point[1] / PIXELS[1]],
        )

    def click(self, *points):
        for point in points:
            self.page.mouse.click(*self.on_screen(point))

    def drag(self, start, end):
        start, end = self.on_screen(start), self.on_screen(end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()

    def scale(self, picture):
        self.page.locator("input[type=file]").set_input_files(picture)
        expect(self.page.locator(".sheet image")).to_be_visible()
        self.tool("Skala")
        self.click((100, 850), (500, 850))
        self.page.get_by_label("Avstånd mellan punkterna").fill("100")
        self.press("OK")
        expect(self.page.get_by_role("dialog")).to_have_count(0)
        expect(self.page.locator(".bar")).to_be_attached()

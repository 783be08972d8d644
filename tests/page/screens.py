"""A walk through the whole page."""

from tests.page.browser import compare_methods
from tests.witness import later


def every_screen(phone):
    """Goes to each in turn, and yields its name."""
    phone.tap("Bearing of a mark")
    phone.tap("More")
    phone.tap("Start observing")
    phone.sees("needed", ".at-field")
    yield "bearing"
    phone.begin_bearing(station="Pillar 12")
    yield "mark"
    phone.observe(7)
    yield "aim"
    phone.time(later(phone.now, 30))
    phone.keys("179.14.1")
    yield "type"
    phone.next()
    yield "doubt"
    phone.next()
    phone.type()
    for _ in range(10):
        phone.tap("Skip")
    yield "done"
    phone.tap("Log")
    shown = {"Spire, face I": "Strike", "Strike it out": "Struck", "Struck out": "Restore", "Clock": "True time"}
    shown |= {"Observe": "Nothing more", "Target": "From now on", "Plan": "At the instrument", "Details": "Observer"}
    for name, words in shown.items():
        phone.tap(name)
        phone.sees(words)
        yield name
    phone.tap("Delete the job")
    yield "dialog"
    phone.tap("Cancel")
    phone.tap("Result")
    phone.sees("Save the job")
    yield "result"
    compare_methods(phone)
    phone.sees("Recommended")
    phone.tap("The other methods")
    yield "position"
    phone.page.tap("[data-method=zinger]")
    phone.sees_pictures(3)
    yield "plan"
    phone.tap("Start observing")
    yield "star"
    phone.go("sky")
    phone.sees("Almanac")
    yield "sky"
    phone.go("new/file")
    yield "file"
    phone.tap("An example")
    phone.tap("Statistics")
    phone.sees_pictures(2)
    yield "statistics"
    phone.tap("Book")
    phone.sees("Field book, line")
    yield "book"
    phone.go("")
    yield "home"

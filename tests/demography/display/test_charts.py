from demography.display import Band, Chart, Language, Line, Panel


def test_labelled_marks_differ_in_more_than_colour():
    lines = [Line([0, 1], [i, i], name, colour=name) for i, name in enumerate(["blue", "orange", "teal", "blue"])]
    bands = [Band([0, 1], [0, 0], [1, 1], f"band {name}", colour=name) for name in ("blue", "orange", "teal")]
    axes = Chart([Panel([*lines, *bands])]).draw(Language("en")).axes[0]
    assert [line.get_linestyle() for line in axes.lines] == ["-", "--", ":", "-"]
    assert len({band.get_alpha() for band in axes.collections}) == 3


def test_an_arabic_chart_can_have_arabic_indic_digits():
    figure = Chart([Panel([Line([2000, 2010], [0.5, 1500])])]).draw(Language("ar", digits="arabic"))
    figure.draw_without_rendering()
    axes = figure.axes[0]
    assert {"٢٠١٠", "١٬٠٠٠"} <= {label.get_text() for label in [*axes.get_xticklabels(), *axes.get_yticklabels()]}

"""A Sphinx extension that makes the two editions one site: a language switch, one font, and right-to-left Arabic."""

import shutil
from pathlib import Path
from typing import Any

from demography.display.charts import FONT_FILES

HERE = Path(__file__).parent

# The editions are published side by side; each one's pages lie at this path from the site's root.
OTHER = {"en": ("ar", "العربية", "ar/"), "ar": ("en", "English", "en/book/en/")}

# What the theme and its extensions leave in English.
UNTRANSLATED = {
    ">Skip to main content<": ">انتقل إلى المحتوى<",
    "Back to top<": "العودة إلى الأعلى<",
    "Search this book...": "ابحث في الكتاب...",
    "Search the docs ...": "ابحث في الكتاب...",
    "© Copyright": "©",
    **{
        f'="{english}"': f'="{arabic}"'
        for english, arabic in {
            "previous page": "الصفحة السابقة",
            "next page": "الصفحة التالية",
            "Toggle primary sidebar": "قائمة الفصول",
            "Toggle secondary sidebar": "محتويات الصفحة",
            "Link to this heading": "رابط هذا العنوان",
            "Link to this image": "رابط هذا الشكل",
            "Color mode": "نمط الألوان",
            "Light": "فاتح",
            "Dark": "داكن",
            "System Settings": "حسب إعدادات النظام",
        }.items()
    },
}


def configure(app: Any, config: Any) -> None:
    config.html_static_path.append(str(HERE / "static"))
    config.templates_path.append(str(HERE / "templates"))
    config.html_theme_options["article_header_end"] = ["language-switch.html", "article-header-buttons.html"]
    app.add_css_file("editions.css")
    if config.language == "ar":
        config.togglebutton_hint, config.togglebutton_hint_hide = "إظهار", "إخفاء"
        config.numfig_format.update(figure="شكل %s", table="جدول %s")


def link_other_edition(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    code, name, folder = OTHER[app.config.language]
    chapter = page.rsplit("/", 1)[-1] if doctree else "intro"
    context["other_edition"] = {
        "code": code,
        "name": name,
        "url": f"{'../' * (page.count('/') + 1)}{folder}{chapter}.html",
    }


def finish(app: Any, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    for file in FONT_FILES.values():
        shutil.copyfile(file, Path(app.outdir, "_static", file.name))
    if app.config.language == "ar":
        # The theme has no hook for an attribute of <html>.
        for page in Path(app.outdir).glob("*.html"):
            markup = page.read_text(encoding="utf-8").replace('<html lang="ar"', '<html dir="rtl" lang="ar"')
            for english, arabic in UNTRANSLATED.items():
                markup = markup.replace(english, arabic)
            page.write_text(markup, encoding="utf-8")


def setup(app: Any) -> dict[str, bool]:
    app.connect("config-inited", configure)
    app.connect("html-page-context", link_other_edition)
    app.connect("build-finished", finish)
    return {"parallel_read_safe": True}

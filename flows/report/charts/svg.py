"""SVG fit to stand inside a page whose policy forbids inline styles, and the swatches of a legend."""

import re
from xml.etree import ElementTree

from flows.report.charts.plot import LARGE_DOT, Band, Blocks, Dots, Guide, Layer, Line

FONT = "Source Sans Pro, Noto Sans CJK JP"
NAMESPACE = "http://www.w3.org/2000/svg"
_UNWANTED = {"metadata", "style"}
_REFERENCE = re.compile(r"^(url\()?#")
_GEOMETRY = {"d", "x", "y", "width", "height", "transform"}
_SPARE_DECIMALS = re.compile(r"(\.\d\d)\d+")


def tidy(drawn: str, name: str) -> str:
    """Matplotlib's SVG with styles as attributes, short numbers, and ids that begin with `name`."""
    root = ElementTree.fromstring(drawn)
    for element in root.iter():
        element.tag = _local(element.tag)
        element[:] = [child for child in element if _local(child.tag) not in _UNWANTED]
        element.attrib = _attributes(element, name)
        element.tail = None
        if element.tag != "text":
            element.text = None
    root.attrib = {"viewBox": root.attrib["viewBox"], "font-family": FONT, "stroke-linejoin": "round"}
    return ElementTree.tostring(root, encoding="unicode")


def standalone(svg: str) -> str:
    """As a file of its own. Inside HTML, an SVG needs no namespace."""
    return svg.replace("<svg", f'<svg xmlns="{NAMESPACE}"', 1)


def swatch(layer: Layer) -> str:
    match layer:
        case Line() | Guide():
            pen = layer.pen
            dashes = " ".join(f"{length * pen.width:.3g}" for length in pen.dashes) or "none"
            stroke = f'stroke="{pen.colour}" stroke-width="{pen.width}" stroke-dasharray="{dashes}"'
            shape = f'<path d="M0 4H16" {stroke}/>'
        case Dots():
            shape = f'<circle cx="11" cy="4" r="{LARGE_DOT / 2}" fill="{layer.colour}"/>'
        case Band() | Blocks():
            shape = f'<rect y="0.5" width="16" height="7" fill="{layer.colour}"/>'
    return f'<svg viewBox="0 0 16 8">{shape}</svg>'


def _attributes(element: ElementTree.Element, name: str) -> dict[str, str]:
    found = {_local(key): value for key, value in element.attrib.items()}
    for declaration in filter(None, found.pop("style", "").split(";")):
        key, _, value = declaration.partition(":")
        found[key.strip()] = value.strip()
    found.pop("font-family", None)
    for key in found.keys() & _GEOMETRY:
        found[key] = _SPARE_DECIMALS.sub(r"\1", " ".join(found[key].split()))
    for key in found.keys() & {"href", "clip-path"}:
        found[key] = _REFERENCE.sub(rf"\g<0>{name}-", found[key])
    if (own := found.pop("id", None)) and element.tag != "g":
        found["id"] = f"{name}-{own}"
    return found


def _local(name: str) -> str:
    return name.rpartition("}")[2]

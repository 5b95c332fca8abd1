"""Small FIRDS files, spelled as ESMA's are."""

import io
import zipfile

from stdnum.isin import calc_check_digit

ON_THE_DAY = ("--venue", "XEUR", "--date", "2015-06-03")
DELTA = "DLTINS_20150604_01of01"
FULL = "FULINS_O_20150530_01of01"


def isin(number):
    return f"DE{number:09}" + calc_check_digit(f"DE{number:09}")


def axa(strike, side="C", expiry="20150619", version=0):
    return f"AXA SI {expiry} PS AM {side} {strike} {version}"


def element(name, content):
    return "" if content is None else f"<{name}>{content}</{name}>"


def record(number, name, *, kind="NewRcrd", venue="XEUR", cfi="", size=100, currency="EUR", **days):
    """`number` is an ISIN or stands for one. The days are `first`, `last` and `expiry`. None leaves an element out."""
    general = element("Id", isin(number) if isinstance(number, int) else number) + element("FullNm", name)
    if cfi == "":
        cfi = "OPASPS" if " P " in name else "OCASPS"
    general += element("ClssfctnTp", cfi) + element("NtnlCcy", currency)
    listing = element("Id", venue) + element("FrstTradDt", days.get("first", "2015-01-05T06:00:00Z"))
    listing += element("TermntnDt", days.get("last"))
    terms = element("XpryDt", days.get("expiry")) + element("PricMltplr", size)
    content = element("FinInstrmGnlAttrbts", general) + element("TradgVnRltdAttrbts", listing)
    return kind, content + element("DerivInstrmAttrbts", terms)


def cancelled(number, venue=None):
    listing = element("TradgVnRltdAttrbts", venue and element("Id", venue))
    return "CancRcrd", element("FinInstrmGnlAttrbts", element("Id", isin(number))) + listing


def xml(*records, name=DELTA, version="03"):
    if name.startswith("DLTINS"):
        message, report = "036", "FinInstrmRptgRefDataDltaRpt"
        entries = [element("FinInstrm", element(kind, content)) for kind, content in records]
    else:
        message, report = "017", "FinInstrmRptgRefDataRpt"
        entries = [element("RefData", content) for _kind, content in records]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<BizData xmlns="urn:iso:std:iso:20022:tech:xsd:head.003.001.01">'
        f"<Hdr><AppHdr><BizMsgIdr>{name}</BizMsgIdr></AppHdr></Hdr><Pyld>"
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:auth.{message}.001.{version}">'
        f"<{report}><RptHdr/>{''.join(entries)}</{report}></Document></Pyld></BizData>"
    )


def zipped(content, name="inner.xml"):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()

"""Loading a FIRDS file of which a tenth is ours, against a bare streaming parse. FIRDS_RECORDS sets another size."""

import os
import random
import string
import time
import zipfile
from collections.abc import Iterator
from datetime import date
from io import StringIO
from pathlib import Path
from xml.etree import ElementTree

from stdnum import isin

from benchmarks.market import product_code
from benchmarks.suites import DAY, Figures, New, _set_up, _step

_RECORDS = int(os.environ.get("FIRDS_RECORDS", "500000"))
_NAME = "FULINS_O_20150606_01of01"
#: The first six expiries of every made-up product.
_EXPIRIES = ("2015-06-19", "2015-07-17", "2015-08-21", "2015-09-18", "2015-12-18", "2016-03-18")
_STRIKES = 21
_OF_A_PRODUCT = len(_EXPIRIES) * _STRIKES * 2
_OTHER_VENUES = ("XMON", "XEUE", "XSTO", "XDMI", "FRAB", "STUB", "XMRV")
_START = (
    '<?xml version="1.0" encoding="UTF-8"?><BizData xmlns="urn:iso:std:iso:20022:tech:xsd:head.003.001.01">'
    f'<Hdr><AppHdr xmlns="urn:iso:std:iso:20022:tech:xsd:head.001.001.01"><BizMsgIdr>{_NAME}</BizMsgIdr></AppHdr></Hdr>'
    '<Pyld><Document xmlns="urn:iso:std:iso:20022:tech:xsd:auth.017.001.02"><FinInstrmRptgRefDataRpt>'
    "<RptHdr><RptgPrd><Dt>2015-06-06</Dt></RptgPrd></RptHdr>"
)
_END = "</FinInstrmRptgRefDataRpt></Document></Pyld></BizData>"
_RECORD = (
    "<RefData><FinInstrmGnlAttrbts><Id>{isin}</Id><FullNm>{name}</FullNm><ShrtNm>{short_name}</ShrtNm>"
    "<ClssfctnTp>{cfi}</ClssfctnTp><NtnlCcy>EUR</NtnlCcy><CmmdtyDerivInd>false</CmmdtyDerivInd></FinInstrmGnlAttrbts>"
    "<Issr>{issuer}</Issr><TradgVnRltdAttrbts><Id>{venue}</Id><IssrReq>false</IssrReq>"
    "<FrstTradDt>{first}T00:50:00Z</FrstTradDt><TermntnDt>{expiry}T23:59:59Z</TermntnDt></TradgVnRltdAttrbts>"
    "<DerivInstrmAttrbts><XpryDt>{expiry}</XpryDt><PricMltplr>100</PricMltplr><UndrlygInstrm><Sngl>{underlying}</Sngl>"
    '</UndrlygInstrm><OptnTp>{kind}</OptnTp><StrkPric><Pric><MntryVal><Amt Ccy="EUR">{strike}</Amt></MntryVal></Pric>'
    "</StrkPric><OptnExrcStyle>AMER</OptnExrcStyle><DlvryTp>PHYS</DlvryTp></DerivInstrmAttrbts><TechAttrbts>"
    "<RlvntCmptntAuthrty>DE</RlvntCmptntAuthrty><PblctnPrd><FrDt>{first}</FrDt></PblctnPrd>"
    "<RlvntTradgVn>{venue}</RlvntTradgVn></TechAttrbts></RefData>"
)


def firds(new: New) -> Figures:
    """Times are the processor's, and the best of two for the bare parse. The load's includes storing and signing."""
    with new() as installation:
        _set_up(installation, _RECORDS // 10 // _OF_A_PRODUCT + 1)
        path = installation.folder / f"{_NAME}.zip"
        unpacked = _write(path)
        yield f"{_RECORDS} records", f"{path.stat().st_size >> 20} MB packed, {unpacked >> 20} MB unpacked"
        before = _bare_parse(path)
        (seconds, summary), megabytes = _step(installation, "load", str(path), module="firds")
        bare = min(before, _bare_parse(path))
        yield "a bare streaming parse", f"{bare:.1f} s"
        yield "load_series", f"{seconds:.1f} s, {seconds / bare:.2f} times that, {megabytes} MB; {summary}"


def load(path: str) -> tuple[float, str]:
    """A step that runs inside the installation."""
    from django.core.management import call_command

    out = StringIO()
    started = time.process_time()
    call_command("load_series", path, "--venue", "XEUR", "--date", DAY, stdout=out, stderr=StringIO())
    return time.process_time() - started, out.getvalue().splitlines()[-1]


def _bare_parse(path: Path) -> float:
    started = time.process_time()
    with zipfile.ZipFile(path) as archive, archive.open(f"{_NAME}.xml") as file:
        for _event, element in ElementTree.iterparse(file):
            if element.tag.endswith("}RefData"):
                element.clear()
    return time.process_time() - started


def _write(path: Path) -> int:
    """Returns the unpacked size."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open(f"{_NAME}.xml", "w") as file:
            file.write(_START.encode())
            for record in _records():
                file.write(record.encode())
            file.write(_END.encode())
        return archive.infolist()[0].file_size


def _records() -> Iterator[str]:
    """Of every ten, one is ours, three are Eurex's options of other products, one is flexible and one a future."""
    rng = random.Random(0)
    issuers = ["".join(rng.choices(string.ascii_uppercase + string.digits, k=20)) for _ in range(300)]
    for number in range(_RECORDS):
        ours, sort = divmod(number, 10)
        side = "CP"[ours % 2]
        if sort == 0:
            product = product_code(ours // _OF_A_PRODUCT)
            expiry = _EXPIRIES[ours // (2 * _STRIKES) % len(_EXPIRIES)]
            strike = 52 + 4 * (ours // 2 % _STRIKES) if ours // 2 % _STRIKES < 13 else 20 * (ours // 2 % _STRIKES - 7)
        else:
            product = f"Q{rng.randrange(3000):03X}"
            expiry = rng.choice(_EXPIRIES)
            strike = rng.randrange(1, 900)
        day = expiry.replace("-", "")
        name = f"{product} SI {day} PS AM {side} {strike}.00 0"
        cfi = f"O{side}ASPS"
        venue = "XEUR"
        underlying = f"<ISIN>FR{rng.randrange(2000):010}</ISIN>"
        if sort == 4:
            name, cfi = name.replace(" SI ", " FI "), f"O{side}ESPN"
        elif sort == 5:
            name, cfi = f"{product} SI {day} CS", "FFICSX"
        elif sort > 5:
            name, venue = f"Option on {product} &amp; Co. at {strike}, expiring {expiry}", rng.choice(_OTHER_VENUES)
            underlying = f"<Indx>{underlying}<Nm><RefRate><Nm>INDEX {product}</Nm></RefRate></Nm></Indx>"
        body = f"DE{number * 7919 % 10**9:09}"
        yield _RECORD.format(
            isin=body + isin.calc_check_digit(body),
            name=name,
            short_name=f"{venue}/O {day} {side} AM {product} {strike}.00",
            cfi=cfi,
            issuer=issuers[0] if venue == "XEUR" else rng.choice(issuers),
            venue=venue,
            first=date.fromordinal(date.fromisoformat(DAY).toordinal() - rng.randrange(700)),
            expiry=expiry,
            underlying=underlying,
            kind="CALL" if side == "C" else "PUTO",
            strike=strike,
        )

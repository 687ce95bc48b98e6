"""What columns and rows are called in the main European languages.

Every pattern is matched against `fold`ed text. A stem without word boundaries also finds the compounds
of German, Dutch and the Nordic languages.
"""

import functools
import re
import unicodedata

_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ı": "i", "œ": "oe"})


@functools.lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """Lower-case words without accents, one space apart.

    >>> fold("SchadenHöhe_2021 (%)")
    'schaden hohe 2021 %'
    """
    letters = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", letters)
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%#]", spaced.casefold().translate(_PLAIN_LETTERS)))


def name_key(text: str) -> str:
    """Equal for two spellings of one name, whatever their case, accents, spaces and punctuation."""
    return re.sub(r"(?<!\d) | (?!\d)", "", fold(text)) or text


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def vocabulary(words: str, stems: str = "") -> re.Pattern[str]:
    """Whole `words`, or `stems` anywhere. An underscore stands for a space."""
    whole = rf"(?<!\S)(?:{'|'.join(words.split())})(?!\S)"
    return re.compile("|".join([whole, *stems.split()]).replace("_", " ?"))


AMOUNT = vocabulary(
    "amt loss losses paid cost costs size severity value gross net total sum payments? payout ultimate "
    "reserves? outstanding indemnity settlement cout couts charge regle paye provision valeur coste costo "
    "custo valor valore monto pagado pagato pago riserva reserva liquidato suma summa somme som wert "
    "kwota wartosc castka vyse osszeg tutar iznos сумма ποσο eur usd gbp chf dkk sek nok kes",
    "amount incurred betrag hohe hoehe aufwand zahlung summe kosten schadenlast schadelast montant "
    "reglement indemni importe importo ammontare cuantia bedrag uitkering betaald belob belop erstatning "
    "udgift ersattning kostnad utbetal udbetal korvaus wyplat odszkodowan skadesum claimsize paidloss",
)
# These name the amount only where nothing above does: "Claim" is as often the claim's number.
CLAIM = vocabulary(
    "claims? damages? schaden schade sinistres? siniestros? sinistr[oi] skade skada szkoda skoda vahinko"
)
IDENTIFIER = vocabulary(
    "id ids no nr num ref # n key code nro numero index idpol unnamed row",
    r"number nummer reference policy(?!_(?:limit|excess|deduct)) ^police$ poliza polizza claimno claimid",
)
NOT_AN_AMOUNT = vocabulary(
    "count counts age type status cause class zip postcode plz phone ratio rate % percent "
    "excess sum_insured insured_(?:sum|value|amount) sum_assured tsi tiv prime prima premio premie flag "
    "anzahl nombre antal aantal art franchise franquicia franchigia plafond threshold retention",
    "limit deduct premium pramie praemie exposure descri censor selbstbe versicherungssumme selvrisiko",
)
DATE = vocabulary(
    "dt dol day time period periode periodo when data dato fecha jour tag dag dia pvm paiva tid okres "
    "tarih дата ημερομηνια occurred occurrence reported survenance",
    r"(?<!up)(?<!man)(?<!vali)(?<!liqui)(?<!consoli)date datum [es]dato\b zeit "
    "timestamp paivamaara schadentag",
)
YEAR = vocabulary(
    "yr yyyy ay uwy uy fy ann?ee an ano anno ejercicio exercice ar aar rok vuosi ev yil год ετος",
    r"year\b jahr\b jaar\b skade[a]?ar\b",
)
MONTH = vocabulary(
    "mon mth mm mois mes mese maand maned manad miesiac mesic kuukausi месяц", r"month\b monat\b"
)
QUARTER = vocabulary("q qtr trimestre kwartaal kwartal kvartal", r"quarter\b quartal\b")
DAY = vocabulary("day dd tag jour dia giorno dag dzien den день")
# Dates that a listing may hold, and that never date the claim.
OTHER_DATE = vocabulary(
    "dob born built nacimiento nascita nascimento printed extract(?:ed)? export(?:ed)? as_(?:of|at) stand",
    "birth geburt naissance geboorte fodsel updated inception expiry baujahr valuation stichtag",
)
POLICY_DATE = vocabulary("uw uwy uy police poliza polizza", "policy underwriting zeichnung vertrag")
# "Paid to date" is an amount.
SO_FAR = vocabulary("to_date ytd")
CURRENCY = re.compile(r"^(currency|ccy|curr?|wahrung|waehrung|devise|moneda|moeda|valuta|waluta)( code)?$")


_TOTALS = (
    "total totals totale totali totaal totalt totales totaux subtotal sub-total subtotale subtotaal sum "
    "summe gesamt gesamtsumme gesamtergebnis ergebnis zwischensumme insgesamt somme suma summa soma "
    "gesamtbetrag endsumme totalbetrag totaalbedrag eindtotaal totalsumma "
    "ialt i.alt razem celkem yhteensä összesen toplam итого всего σύνολο"
)
_SUMMARIES = (
    "average mean median count maximum minimum max min number.of.claims number.of.rows anzahl mittelwert "
    "durchschnitt moyenne promedio gemiddelde"
)
# For Arrow's regular expressions, on text as written: "Total", "Grand total:", "2021 Total", "Average".
_TOTAL, _SUMMARY = "|".join(_TOTALS.split()), "|".join(_SUMMARIES.split())
SUMMARY_WORD = f"{_TOTAL}|{_SUMMARY}"
SUMMARY_LABEL = (
    rf"^\PL*(grand |sous.)?({_TOTAL})(\PL.{{0,40}})?$|^.{{0,40}}\s({_TOTAL})\PL*$|^({_SUMMARY})\PL*$"
)
TOTAL_LOSS = r"total\W*(loss|theft|disab)|(perte|p[eé]rdida|perda|siniestro|danno|furto|vol|robo) total"

_MISSING = re.compile(
    r"[-–—−.:…_?*/ ]*|#?n[./ ]?[acdev]\.?|n\.? ?/ ?a|nan|nat|null|\(null\)|none|<na>|\\n|x|missing|unknown|"
    r"k\. ?a\.?|s/[do]|tb[acd]|open|pending|offen|en cours|ouvert|pendiente|not available|no data|\(blank\)"
)
YES = word_set("1 true t yes y x ja j wahr oui o vrai si s sim verdadero vero waar tak open censored")
NO = word_set("0 false f no n nein falsch non faux falso nee onwaar nej nei nao nie closed")
NO_LIMIT = r"^(unlimited|no limit|inf|infinity|∞|unbegrenzt|illimit[eé]e?|ilimitado|illimitato)$"

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia leden ledna tammikuu",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego unor unora helmikuu febr",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca brezen brezna maaliskuu",
    "april avril abril aprile kwiecien kwietnia duben dubna huhtikuu",
    "may mai mayo maggio maio mei maj maja kveten kvetna toukokuu",
    "june juni juin junio giugno junho czerwiec czerwca cerven cervna kesakuu",
    "july juli juillet julio luglio julho lipiec lipca cervenec cervence heinakuu",
    "august aout agosto augustus augusti sierpien sierpnia srpen srpna elokuu",
    "september septembre septiembre settembre setembro wrzesien wrzesnia zari syyskuu",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika rijen rijna lokakuu",
    "november novembre noviembre novembro marraskuu",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia prosinec joulukuu",
)
# "listopad" is November in Polish and Czech; its Croatian sense, October, is not read.
_OTHER_MONTHS = {"mar": 3, "lis": 11, "listopad": 11, "listopada": 11, "listopadu": 11, "prosince": 12}


@functools.lru_cache(maxsize=2**10)
def month_number(word: str) -> int | None:
    """The month that a folded word names, in full or by three or more letters that fit no other."""
    if word in _OTHER_MONTHS or len(word) < 3:
        return _OTHER_MONTHS.get(word)
    months = [names.split() for names in _MONTH_NAMES]
    exact = [number for number, names in enumerate(months, 1) if word in names]
    begun = [number for number, names in enumerate(months, 1) if any(name.startswith(word) for name in names)]
    return (exact or begun)[0] if len(exact or begun) == 1 else None


def is_missing(text: str) -> bool:
    """Whether a cell is blank or holds one of the usual marks for no value."""
    return bool(_MISSING.fullmatch(text.lower()))


def is_wordy(text: str) -> bool:
    """Whether a cell is words or a ruled line, rather than a mistyped number or date."""
    if re.fullmatch(r"[^\w#]+", text):
        return True
    letters = sum(map(str.isalpha, text))
    return letters > 2 and (letters > sum(map(str.isdigit, text)) or not text[0].isdigit())


def names_a_date(name: str) -> bool:
    folded = fold(name)
    is_running_total = SO_FAR.search(folded) and AMOUNT.search(folded)
    return not is_running_total and any(pattern.search(folded) for pattern in (DATE, YEAR, MONTH, QUARTER))


def is_known_word(word: str) -> bool:
    """Whether a word is one of those above, as it would not be in the wrong code page."""
    if not (word.islower() or word.isupper() or word.istitle()):
        return False
    folded = fold(word)
    plain_part = " ".join(fold(piece) for piece in re.findall("[A-Za-z]+", word))
    patterns = (AMOUNT, CLAIM, DATE, YEAR, MONTH)
    found = {match for pattern in patterns for match in pattern.findall(folded)}
    return any(match not in plain_part for match in found) or month_number(folded) is not None

"""The words that tables use, in the form that `folded` gives them."""

import unicodedata

from ...model.normal_forms import normal_form


def folded(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    parts = normal_form("NFKD", text.casefold())
    plain = "".join(part for part in parts if unicodedata.category(part) not in ("Mn", "Cf"))
    return normal_form("NFC", plain)


def _words(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in folded(text).split())


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, text in spellings.items() for word in sorted(_words(text))}


LENGTH_UNITS = _meanings(
    m="m meter meters metre metres metros metri м 米",
    km="km kms rkm kilometer kilometers kilometre kilometres kilometros chilometri км 公里 千米 "
    "flusskilometer flusskm stromkilometer",
    mi="mi mile miles milepost",
    ft="ft foot feet",
)
#: Lengths that the fit has no unit for. "Nautical miles" must not pass for miles.
OTHER_LENGTHS = _words("cm mm um μm nm nmi nautical yd yards px pixels")
TIME_UNITS = _meanings(
    hour="hour hours h hr hrs stunden heures horas ore 小时",
    day="day days d dpi tag tage jour jours día días giorno giorni dag dagen день дни 天 天数 日",
    week="week weeks wk wks wochen semaines semanas settimane weken",
    month="month months monate meses mesi maanden",
    year="year years yr yrs jahre ans années años anni jaren лет",
)
#: Parts of a calendar, where the plural would be a duration.
CALENDAR_WORDS = _meanings(
    date="date dates dt datum fecha data dato datetime timestamp дата tarih 日期 日付 날짜 일자",
    year="year yr yyyy jahr année año anno jaar rok år год yıl 年 年份 年度 연도",
    month="month monat mois mes mese maand miesiąc месяц 月 月份",
    week="week wk epiweek isoweek yearweek mmwr woche kw semaine semana settimana vecka uge uke "
    "tydzień неделя 周 周次 週",
    day="day doy yday tag jour día giorno dag dzień день 日",
    season="season winter saison temporada stagione hiver",
    time="time times zeit uhrzeit temps heure tiempo hora tempo tijd czas время 时间 時間 when",
)
#: The event that is timed.
FIRST_WORDS = _words(
    "first earliest onset arrival arrived arrive invasion introduction erster erste erstnachweis "
    "ankunft premier première arrivée début primer primero primera primeiro llegada inicio chegada "
    "primo arrivo 首例 首次 发病"
)
EVENT_WORDS = _words(
    "report reported detected detection confirmed established observed notified notification "
    "diagnosed diagnosis infection infected invaded found reached sampled collected"
)
BEFORE_PRESENT = _words("bp calbp ybp yrbp ago 距今")
MILLENNIA = _words("ka kyr kyrs kya ky kabp")
BEFORE_CHRIST = _words("bc bce calbc 公元前")
AFTER_CHRIST = _words("ad ce calad")
#: A column with one of these says something about a time or a position, and is not one.
ASIDES = _words(
    "error err sd se std sigma uncertainty accuracy precision resolution birth dob born "
    "geburtsdatum naissance nacimiento nascimento nascita 出生 updated update modified created "
    "downloaded last duration delay incubation lag type"
)
#: These add nothing to a header's meaning.
FILLERS = _words(
    "of the in at de du del da do der des decimal dec dd deg degree degrees grad wgs 84 wgs84 gps "
    "coord coords coordinate coordinates koordinate coordenada coordonnée utm point centroid "
    "center centre geo proj projected pos 坐标"
)
#: Words that name a role even among others.
ROLE_WORDS = _meanings(
    latitude="latitude lat latitud latitudine lattitude breite breitengrad breedtegraad breddegrad "
    "szerokość широта enlem 纬度 緯度 北纬 위도",
    longitude="longitude lon lng long longitud longitudine longtitude länge laenge längengrad "
    "laengengrad lengtegraad lengdegrad długość долгота boylam 经度 經度 経度 东经 경도",
    x="x easting eastings rechtswert ostwert xcoord utmx utme",
    y="y northing northings hochwert nordwert ycoord utmy utmn",
    distance="distance dist chainage entfernung distanz abstand distancia distanza afstand rkm "
    "flusskilometer flusskm stromkilometer milepost odległość расстояние 距离 距離",
    place="place name site location locality village town city municipality commune county "
    "district parish farm station ort ortsname gemeinde stadt kreis landkreis standort lieu ville "
    "nom localité lugar nombre municipio localidad ciudad sitio cidade nome comune luogo località "
    "plaats gemeente naam placename sitename miejscowość город место название "
    "地点 地名 名称 城市 县",
    status="status cases case count counts result presence present occurrence positive positives "
    "infected detected established confirmed incidence pa fälle fallzahl anzahl befund ergebnis "
    "cas statut résultat casos resultado casi esito случаи 病例 病例数 确诊数",
)
#: Words that name a role only if the header says nothing else.
LONE_WORDS = _meanings(
    x="east este", y="north norte", distance="position pk river road", time="t", status="n"
)
#: A zero in one of these may mean no case, or only no death.
MEASURE_WORDS = _words("deaths prevalence abundance density catch captures individuals occupied")
#: Under these a yes means no case, as in survival analysis.
CENSORING_WORDS = _words("censored censor cens censoring unreached uninfected absent")
#: These may head a status.
OUTCOME_WORDS = _words("event reached arrived invaded colonised colonized affected pcr")
POINT_WORDS = _words("coordinates coords koordinaten coordonnées coordenadas geometry geom wkt gps")
#: Larger areas, which tell two places of one name apart.
AREA_WORDS = _words(
    "state province region country department county district bundesland land pays département "
    "estado provincia país regione область 省 省份 国家"
)
TOTALS = _words(
    "total totals grand_total subtotal sum mean average median overall summe gesamt insgesamt "
    "mittelwert totale totaal totaux moyenne suma promedio итого всего 合计 总计 合計"
)
MISSING = _words(
    "na n/a n.a. n.a #n/a #na #nv nan nat null none nil <na> (null) \\n - -- --- – — . .. … ... "
    "nd n.d. n/d k.a. missing (blank)"
) | {""}
NO_CASE = _words(
    "no n false f absent absence negative neg free uninfected not_infected undetected not_detected "
    "not_found not_present not_established not_reached unreached not_yet not_yet_reached never "
    "no_case no_cases not_a_case non-case discarded ruled_out healthy susceptible nein negativ "
    "falsch non faux négatif negativo negativa ausente assente falso não nee negatief нет "
    "阴性 否 无"
)
PLAIN_NO = _words("none false nein falsch non faux falso não nee нет never free")
A_CASE = _words(
    "yes y true t x + present presence positive pos infected detected found established reached "
    "case confirmed probable suspected suspect possible dead died recovered ja positiv wahr oui "
    "vrai positif confirmé sí sim positivo positiva presente confirmado verdadero vero positief "
    "да 阳性 是 有 确诊"
)
_MONTH_NAMES = (
    "january jan januar jänner janvier janv enero ene gennaio gen janeiro januari styczeń stycznia "
    "январь января янв",
    "february feb februar febr février févr fév febrero febbraio fevereiro februari luty lutego "
    "февраль февраля фев",
    "march mar märz maerz mär mrz mars marzo março maart mrt marts marzec marca март марта мар",
    "april apr avril avr abril abr aprile kwiecień kwietnia апрель апреля апр",
    "may mai mayo maggio mag maio mei maj maja май мая",
    "june jun juni juin junio giugno giu junho czerwiec czerwca июнь июня июн",
    "july jul juli juillet juil julio luglio lug julho lipiec lipca июль июля июл",
    "august aug août agosto ago augustus augusti sierpień sierpnia август августа авг",
    "september sep sept septembre septiembre setiembre settembre set setembro wrzesień września "
    "сентябрь сентября сен",
    "october oct oktober okt octobre octubre ottobre ott outubro out październik października "
    "октябрь октября окт",
    "november nov novembre noviembre novembro listopad listopada ноябрь ноября ноя",
    "december dec dezember dez décembre diciembre dic dicembre dezembro desember des grudzień "
    "grudnia декабрь декабря дек",
)
MONTHS = {word: month for month, text in enumerate(_MONTH_NAMES, 1) for word in _words(text)}
#: Weekdays, and the small words of a date.
DATE_FILLERS = _words(
    "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri "
    "sat sun montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so "
    "lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes "
    "sábado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica "
    "st nd rd th er o of the at on de del le den um à г года r 年 月 日 号 년 월 일"
)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING

"""Guesses the Windows code page of a file that is not Unicode.

chardet ranks the pages by letter statistics. A model file has only a few words for it to go on, so
each reading also loses points for what no language writes. benchmarks/code_pages.py measures this.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

#: Bytes of the file's words that are judged.
_SAMPLE = 4000
#: Scores are logarithms of odds.
_FAULT, _GREEK_SYMBOL, _TOPICAL = 2.5, 2.0, 1.0
_LEAST_CONFIDENCE = 2e-3


@dataclass(frozen=True)
class CodePage:
    codec: str
    name: str
    #: What chardet calls it.
    detected_as: str
    #: Added to its score.
    head_start: float = 0.0
    #: For a page of single bytes: the letters of each language that uses it.
    alphabets: tuple[str, ...] = ()
    #: For a page of double bytes: the characters in daily use.
    usual: bytes = b""
    #: Korean takes up a part of GBK's bytes only, so each character that stays in it is evidence.
    per_character: float = 0.0
    #: Characters of the words that model files are full of: rate, infected, model, day.
    topical: str = ""


_GREEK = "αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώϊϋΐΰ"
CODE_PAGES = (
    CodePage(
        "cp1252",
        "Windows-1252 (Western)",
        "cp1252",
        head_start=1.2,
        alphabets=(
            *("äöüßé", "àâçéèêëîïôœùûüÿ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòùó", "àçéèíïòóúü"),
            *("åäöé", "æøåéóòô", "éèëïóöü", "áðéíóúýþæö", "äöõüšž"),
        ),
    ),
    CodePage(
        "cp1250",
        "Windows-1250 (Central European)",
        "cp1250",
        alphabets=(
            *("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
        ),
    ),
    CodePage("cp1254", "Windows-1254 (Turkish)", "cp1254", alphabets=("çğıİöşüâîû",)),
    CodePage("cp1253", "Windows-1253 (Greek)", "cp1253", alphabets=(_GREEK,)),
    CodePage(
        "cp1251",
        "Windows-1251 (Cyrillic)",
        "cp1251",
        head_start=-1.0,
        alphabets=tuple(
            "абвгдежзийклмнопрстуфхцчшщьюя" + own for own in ("ёъыэіў", "ґєії", "ђјљњћџѓѕќ")
        ),
    ),
    CodePage(
        "gb18030",
        "GBK (Simplified Chinese)",
        "gb18030",
        head_start=0.4,
        topical="率感染模型传播病者数系人口天年疫苗扩散时死亡恢复隔离",
        usual=rb"[\xa1-\xa3\xa8\xb0-\xd7][\xa1-\xfe]",
    ),
    CodePage(
        "cp950",
        "Big5 (Traditional Chinese)",
        "big5hkscs",
        usual=rb"[\xa1\xa2\xa4-\xc5].|\xc6[\x40-\x7e]",
        topical="率感染模型傳播病者數係人口天年疫苗擴散時死亡恢復隔離",
    ),
    CodePage(
        "cp949",
        "CP949 (Korean)",
        "cp949",
        usual=rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
        per_character=0.15,
        topical="감염률율모형전파자병수계인구일년",
    ),
    CodePage(
        "cp932", "Shift JIS (Japanese)", "cp932", head_start=-1.0, usual=rb"[\x81-\x83\x88-\x98]."
    ),
)
_SIGNS = "–—‘’“”„…•·×÷°±²³µ€£§©®«»¿¡ºª½¼¾‰™\xa0\xad"
#: Where a letter or a sign stands in none of the languages, or hardly ever.
_MISPLACED = re.compile(
    "|".join(
        [
            # Signs inside a word, and a lone letter that is no word.
            r"[^\W\d_][£§©®¿¡¼¾½±][^\W\d_]|[^\W\d_²³][²³ºª][^\W\d_]|\b[³£][a-z]|[a-z]{3}³|[a-z]¿",
            r"[©®•‰™§\xad][^\x00-\x7f]|[^\x00-\x7f][©®•‰§\xad]",
            r"[°±²³µ£¶¼¾][^\x00-\x7f·×]{2}|[¡¿][\]^@]",
            r"(?<![^\W\d_])[âãäçêëìîïðñòõùûüýþăĺčďđţűůňńőřŕęě](?![^\W\d_])",
            # What Central European and Turkish letters become in the Western page.
            r"[a-zß-öø-ÿ][À-ÖØ-Þ]|[à-öø-ÿ]{4}|ñ(?![aeiouáéíóú])|ì[a-z]|ò[a-z]{4}|ã(?![oes])",
            r"[èÈ][aeiouáí]|\b[èÈ](?!re|p|x)[a-z]|èk|ø[íái]|\b[ptk]øe[a-z]{3}|œ(?![uids])",
            r"ê[bdgkz]|iê(?!n)|[aeiouyêœ]æ|õ\b|[aeiouöü][b-df-hj-np-tv-z]{1,2}õ(?!e)|ù[a-z]|û(?![tlrnmc])",
            r"[aeiouýüö]þ|þ[^aáeéiíoóuúyýæörjv]",
            # And the other way round.
            r"[ĹŔŕ]|[řŘćĆ][rgl]|[aeo]ďv|\bň|ň[pt]",
            # Turkish vowels keep in harmony, and the ý of Czech and Icelandic does not.
            r"ı[b-df-hj-np-tv-z]{1,2}[ei]|[ei][b-df-hj-np-tv-z]{1,2}ı",
            # Greek and Cyrillic: mixed with Latin, or with the other's bytes.
            r"[A-Za-z]{2}[ά-ώ]|[ά-ώ][a-z]{2}|[A-Za-z][А-џ]|[А-џ][a-z]|[а-я][А-Я]|[ά-ώ][Α-Ω]",
            r"(?<![^\W\d_])[ιθεσνατψ](?![^\W\d_])",  # é, è, å and others that are Western words
            r"ς[ά-ώ]|[ά-ώ]σ\b|ΰ|\b[Α-Ωα-ω][α-ω]{4,}\b",
        ]
    )
)
_WITHIN_A_WORD = re.compile(
    r"[a-z][\u2e80-\uffff]{1,2}(?=[a-z])|[a-z]{2}[\u2e80-\uffff](?![\u2e80-\uffff])|[A-Z]{2}[\u2e80-\uffff][A-Z]\b"
)
_GREEK_LETTER = re.compile(r"(?<![^\W\dA-Za-z_])[α-ωΓΔΘΛΠΣΦΨΩ](?![^\W\dA-Za-z_])")
_SHORT_NAME = re.compile(r'(?m)^[ \t]*+"?([^\x00-\x7f]{1,2})(?:_\w++|[A-Za-z\d]{0,3})"?[ \t]*+=')


def _faults(page: CodePage, words: str) -> float:
    """How many things in this reading no writer of the page's languages would have typed."""
    foreign = {character for character in words if not character.isascii()}
    if page.usual:
        rare = (c for c in foreign if not re.fullmatch(page.usual, c.encode(page.codec, "replace")))
        odd = sum(not _GREEK_LETTER.match(character) for character in rare)
        return 0.6 * odd + len(set(_WITHIN_A_WORD.findall(words)))
    letters = {c if c == "İ" else c.lower() for c in foreign.difference(_SIGNS)}
    strangers = min(len(letters.difference(alphabet)) for alphabet in page.alphabets)
    # Letters of two of the page's languages cost less: authors' names come from anywhere.
    unknown = 0.4 * len(letters.difference(*page.alphabets))
    # Icelandic is much rarer than the Turkish and Croatian that look like it in this page.
    unknown += 0.5 * (page.codec == "cp1252" and not letters.isdisjoint("ðþý"))
    return unknown + 0.6 * min(strangers, 2) + 0.7 * len(set(_MISPLACED.findall(words)))


def _score(page: CodePage, text: str, words: str, confidence: float) -> float:
    names = set(_SHORT_NAME.findall(text))
    greek_names = sum(bool(re.fullmatch("[α-ωΑ-Ωµß]+", name)) for name in names)
    symbols = min(len(set(_GREEK_LETTER.findall(words))), 2) if page.usual else 0
    return (
        math.log(confidence + _LEAST_CONFIDENCE)
        + page.head_start
        + page.per_character * min(len({c for c in words if not c.isascii()}), 6)
        + _TOPICAL * min(len(set(page.topical) & set(words)), 4)
        + _GREEK_SYMBOL * (3 * greek_names + symbols)
        - _FAULT * _faults(page, words)
    )


def readings(data: bytes) -> Iterator[tuple[CodePage, str]]:
    """The text in each page that has all of its bytes, the likeliest first."""
    import chardet  # Its tables take a moment to load, and few files need them.

    # None of these separators is the second byte of a character.
    pieces = dict.fromkeys(p.strip() for p in re.split(rb"[\"#=*\r\n]", data) if not p.isascii())
    sample = b" ".join(pieces)[:_SAMPLE]
    sample = sample if len(sample) < _SAMPLE else sample.rpartition(b" ")[0] or sample
    found = chardet.detect_all(
        sample,
        ignore_threshold=True,
        compat_names=False,
        include_encodings=[page.detected_as for page in CODE_PAGES],
    )
    confidence = {guess["encoding"]: guess["confidence"] for guess in found}
    scored = []
    for page in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            text, words = data.decode(page.codec), sample.decode(page.codec, "ignore")
            scored.append(
                (_score(page, text, words, confidence.get(page.detected_as, 0)), page, text)
            )
    return ((page, text) for _, page, text in sorted(scored, key=lambda entry: -entry[0]))


def may_be_chinese(text: str) -> bool:
    """A word or two of GBK can be valid UTF-8 by chance, and then reads as a jumble such as ģʽ."""
    for run in re.findall("[\x80-\u07ff]{2,}", text):
        scripts = {unicodedata.name(character, "?").split()[0] for character in run}
        is_rare = re.search(
            "[\u0180-\u02ff\u0370-\u0385\u03f7-\u03ff\u0460-\u05cf\u0700-\u07ff]", run
        )
        if is_rare and (len(scripts) > 1 or "MODIFIER" in scripts):
            return bool(re.fullmatch(rb"(?:[\x00-\x7f]|[\xc2-\xd7][\xa1-\xbf])*+", text.encode()))
    return False

"""What each reader is pumped with. In a frame, § is where a unit is repeated."""

from collections.abc import Sequence

from epifront.pages.links import pack

from .growth import Pump


def _each(frames: Sequence[str], units: Sequence[str]) -> list[Pump]:
    ends = [frame.split("§") for frame in frames]
    return [Pump(prefix, unit, suffix) for prefix, suffix in ends for unit in units]


def _halves(frame: str, first: str, second: str) -> Pump:
    prefix, middle, suffix = frame.split("§")
    return Pump(prefix, first, middle, Pump("", second, suffix))


# fmt: off
#: Two accents that Unicode wants in the other order.
ACCENTS = "\u0301\u0316"
LONG_NAMES = [f"{'abcdefghij' * 3}{k}" for k in range(190)]
_SIGNS = [*" \n\t,.;:=+-*/^_()[]{}'\"\\#$%&|<1aβé²一\ufdfa", ACCENTS, "1,", "1 ", "a ", "a¤ ", "1."]

_MODEL = 'infected = ["u"]\n[equations]\nu = "r*u*(1 - u)"\n[parameters]\nr = 1\nd_u = 1\n'
_MANY = _MODEL + "".join(f"{name} = 1\n" for name in LONG_NAMES)
_TOML = [
    *_SIGNS, '\\"', '"""\\', "'''a", "```\n", "„", "‘", ",d(", "a.", ".a\n", "\\nu", "\r", "[]",
    "a\uff0e", '"\\"".', "“a”.",
    "#\n", "k¤=1\n", "β¤=1\n", "[k¤]\n", "[[k]]\n", "k¤={a=1}\n", "k¤=1,", "{},", "k.k¤=1\n",
    "'a',", "dS¤/dt=1\n", f"[k¤{'.a' * 48}]\n", ".a\n" * 190 + "=", f"k¤=0x{'f' * 9000}\n",
]
_TERMS = [
    "+u", "-u", "*u", "/r", "*r", "+¤", "+u^2", "+u_xx", "-r*u_x", "+u(t-1)", "+u(t-¤)", "+(u)",
    "*(1+u)", "*(r+¤)", "/(¤+u)", "+exp(-¤*u)", "+min(u,¤)", "+r*¤*u", "+u/(¤+u)", "^1", "-",
]
MODELS = _each([
    "§", "x = §", 'x = "§"', "x = [§]", "x = {§}", "[§]", "§ = 1", _MODEL + "§", _MANY + '"§" = 1',
    _MODEL + "[labels]\n§", _MODEL + "[presets.a.values]\n§", f"{_MODEL}[a{'.a' * 190}]\n§",
    _MODEL.replace("(1 - u)", "§"), _MODEL.replace('["u"]', '["§"]'),
], _TOML)
FORMULAS = _each([
    _MODEL.replace("(1 - u)", factor)
    for factor in ("(1 - u)§", "(1§)", "conv(u§, gaussian, 1)", "integral(u(t - a)§, a, 0, 1)")
] + [_MODEL + 'k = "r§"'], _TERMS)
VALID_MODELS = _each(
    [_MODEL + "§", "§" + _MODEL, _MODEL + "#§", _MODEL + "k = 1.§", _MODEL + '[labels]\n"u§"="a"'],
    [" ", "\n", "#\n", "1", "$", "\\", "*", " \n"],
)
CODE_PAGES = _each(
    ["§", "\xe9§", "§\xe9", _MODEL + "#\xe9\n§", "\xe9 = [§]"],
    [*_TOML, "\xc4\xa3\xca\xbd", "\xcc\x81\xcc\x96", "\xb0\xa1", "\xe9¤=1\n", "\xe9a\xff "],
)

_EQUATION = "u_t = D u_xx + r u (1 - u)\n"
_SCRIPT = "function dydt = f(t, y)\ndydt(1) = y(1)*(1 - y(1));\n"
PASTED = _each([
    "u_t = u§", "§u_t = u", _EQUATION + "§", _EQUATION + "r = 1§", _EQUATION + "§ = 1",
    _EQUATION + "r = 1 per day §", _SCRIPT + "§", _SCRIPT + "k = [§]", "u_t = \\frac{u§}{2}",
    "u_t = f(u)\nf(u) = u§", "du_n/dt = u_{n+1} - u_n\n§",
], [
    *_SIGNS, "+u", "+k¤", " u", "(u)", "u_", " _a", "k¤=1\n", "k¤=1,", "k¤=", "k¤(u)=u\n",
    "k¤'=1\n", "k¤_t=u\n", "u(0)=1\n", "dk¤=k¤\n", "k¤_n=U\n", "u+k¤=1\n", "r=1\n", " (1)", " [1]",
    " per day", "% a\n", "1%,", "d a", "β^1 ", "β' ", "k¤^0 ", "∂", "∫", "Δ", "\\frac{a}{b}", "{a}",
    "{}", "\\a ", "\\def\\a{a}", "\\\\", "\\left(", "\\begin{a}", "^{a}", "_{a}", "\\text{a}",
    "\\dot ", "a" * 150 + " ", "a_1" * 50 + " ", "d" * 150 + "=", "Word ", "where ", "k¤|1\n",
    "y(1)+", "k¤=y(1);", "p.k¤*", "+u_{n+1}", "names: k¤\n", "...\n", "+ u\n",
])
PASTED_FORMULAS = _each([
    "u_t = u§", "u_t = u(1§)", "u_t = ∫ J(x - y) u(y)§ dy\nJ = gaussian", "u_t = u(t - (1§))",
    "u_t = ∫_0^1 u(t - a)§ da", "u_t = ∂_x(r§ u_x) + u", "u_t = u\nu(0) = 1§",
], [*_TERMS, " u", " r", "+k¤", "-k¤+k¤", "+J*u", "+∫ u da", " da", f"+{'r' * 70}u"])
PASTED_HALVES = [
    _halves(_EQUATION + "§1, §", "k¤=", "a, "),
    _halves(_EQUATION + "r=§1, §", "1=", "a, "),
    _halves(_EQUATION + "§§1", "k¤=", "¤+"),
    _halves("u_t = r*u\n§§", "q¤=1\n", "r=1*ab*ab*ab*ab*ab*ab*ab*ab\n"),
    _halves(_EQUATION + "§§", "f(u)=u\n", "r=f+f+f+f+f+f+f+f\n"),
    _halves(_EQUATION + "J = gaussian\n§§", "J=1\n", "r=J*u+J*u+J*u+J*u\n"),
    _halves(_EQUATION + "k=1, §1\n§", "k=1,", "r=k*u*k*u*k*u\n"),
    _halves("§u_n' = u_{n+1}§", "q¤_n=U\n", "+u_n"),
    _halves(_SCRIPT + "p=[§1, 2]\n§", "1+", "k¤=p(1)\n"),
    _halves(_SCRIPT + "p=[§1, 2]\nk=§1", "1+", "p(1)+"),
    _halves("\\def\\a{§}§", "\\" + "b" * 150, "\\a"),
    _halves("S'=-S I\nI'=S I\nI(0)=§1\nS(0)=1§", "1+", "-I(0)"),
]

LANDSCAPES = _each([
    "§", "x = §", 'x = "§"', "x = [§]", f"[a{'.a' * 48}]\n§", '{"§":1}', '{"country":"§"}',
    '{"size":[9,9],"zones":[{"wall":true,"polygon":[[0,0],[0,9],[9,9]],"holes":[§[]]}]}',
], [*_TOML, f"[{'[1,1],' * 4000}[1,2],[2,2]],"])
_LINE = '{"type":"LineString","coordinates":[[0,0],[170,80]]}'
_LINES = '{"type":"MultiLineString","coordinates":[§[[0,0],[0,1]]]}'
_FEATURE = '{"type":"Feature","properties":{%s},"geometry":%s}'
GEOJSON = _each(
    ["[§{}]", _LINES, '{"type":"a","crs":"§"}', _FEATURE % ('§"a":1', _LINE)]
    + [_FEATURE % ('"name":"§"', _LINE)],
    [_LINE + ",", "[[0,0],[170,80]],", '"k¤":1,', f'"{LONG_NAMES[0]}x¤":1,', "{},", "[", "1", " "],
) + [_halves(_FEATURE % ('§"a":1', _LINES), '"k¤":1,', "[[0,0],[0,1]],")]

TABLES = _each([
    "§", "x,y,t\n§", "x,y,t\n1,2,§\n", 'x,y,t\n1,2,"§"\n', "x,y,t§\n1,2,3\n", "x  y  t\n§",
    "lat,lon,date\n§", "x,y,t\n" + "1,2,3\n" * 9 + "§", "x,y,t,status\n1,2,3,§",
], [
    *_SIGNS, "¤,¤,¤\n", "1.¤,2.¤,1 May 2020\n", "a,b,c\n", '"\n', '1,2,"3\n', ",a", ",k¤", "#\n",
    f"1,2,{'1' * 9000}\n", "a" * 9000 + ",", f"1,2,{ACCENTS * 9000}\n", ACCENTS * 9000 + ",",
    f"¤{',1' * 1900}\n", f"a¤{',a b¤' * 1900}\n", f"1,2,a{' ' * 9000}1\n", "1°¤'N,2°E,¤\n", ",,\n",
])

_IN_JSON = [*" ,;1a.-&=%β/\ufdfa", "1 ", "1 1;", "a=1&", "a¤=1&", ACCENTS]
_ASKED = '{"name":"%s","query":{"view":"%s","%s":"§"}}'
_MISSPELT = "".join(f'"jihgfedcb{LONG_NAMES[0][5:]}{k}":"1",' for k in range(390))
ADDRESSES = _each([
    '{"name":"§","query":{}}', '{"name":"custom","query":{},"model":"§"}',
    '{"name":"seir","query":{"view":"notes","§":"1"}}',
    f'{{"name":"custom","model":"{pack(_MANY)}","query":{{{_MISSPELT}"view":"notes","§":""}}}}',
    _ASKED % ("seir", "front", "outbreaks-at"), _ASKED % ("seir", "control", "x-parameter"),
    _ASKED % ("seir", "map", "map-land"),
    *(_ASKED % ("seir", "notes", key) for key in (
        "beta", "view", "dispersal", "pin-state", "preset-name", "unit-time", "lesson-name",
    )),
    *(_ASKED % ("measure_outbreak", "speed", key) for key in (
        "data-name", "table-time", "table-encoding", "table-no_case", "table-origin", "fit-model",
    )),
], _IN_JSON)
PATHS = _each(["§", "seir?§", "seir?a=§"], _IN_JSON)
STROKES = _each(
    [f'{{"do":"{tool}","pixel":0.01,"points":[§[5,5]]}}' for tool in ("wall", "zone", "belt")],
    ["[1,1],[8,8],", "[1,1.¤],[8,8.¤],", "[1,1.¤],[8,5.¤],[4.¤,9],[5.¤,0],"],
)
MAP_BOXES = _each([
    f'{{"do":"type","box":"map-{box}","text":"§"}}'
    for box in ("size", "outbreaks", "zone-0-points", "zone-0-values", "zone-0-name")
], [*" ,;1a=", "1 1;", "1 ¤;", "beta=1;", "beta=1,", ", "])
HEADERS = _each(
    [f"{name}:§" for name in ("Accept-Encoding", "If-None-Match", "Range", "X-Epifront-Tab")],
    [*' ,;a"\\', "a¤,", "a;q=1,", '"¤",', ";a=1"],
)
# fmt: on

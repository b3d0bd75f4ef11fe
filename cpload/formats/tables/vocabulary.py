"""The words that people put in headers and cells, in lower case without accents or spaces.

Within a role, an earlier word wins over a later one.
"""


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _numbered(nouns: str) -> tuple[str, ...]:
    return tuple(
        noun + tail for noun in nouns.split() for tail in ("id", "no", "nr", "num", "number", "code")
    )


OPERATION_IDS = (
    *_numbered("operation op oper task activity element workelement job step process vorgang vorgangs"),
    *_words(
        "operation operations op opn oper task tasks activity element workelement job vorgang arbeitsgang"
    ),
    *_words("arbeitsvorgang aufgabe islem gorev operacion tarea operacao tarefa tache operazione"),
)
COUNTERS = _words("id no nr num number code step seq sequence pos node")
OPERATION_NAMES = _words("operationname opname taskname activityname elementname processname process name")
AMOUNTS = _words("volume volumes demand quantity qty")

ROLES = {
    "operation": OPERATION_IDS + COUNTERS + OPERATION_NAMES,
    "time": _words(
        "time times duration durations ct sam smv zeit dauer bearbeitungszeit vorgabezeit sure suresi "
        "islemsuresi tiempo duracion tempo duracao durata temps duree"
    ),
    "part": (
        *_words("part parts"),
        *_numbered("part product"),
        *_words(
            "partname parttype product productname producttype model workpiece "
            "teil produkt parca urun pieza piece"
        ),
    ),
    "volume": (
        *AMOUNTS,
        *_words("productionvolume menge stuckzahl talep demanda"),
        *(span + amount for span in _words("annual yearly monthly weekly daily order") for amount in AMOUNTS),
    ),
    "predecessors": _words(
        "predecessors predecessor pred preds precedence precedences precedents precedent precededby after "
        "precedingtasks precedingtask precedingoperations precedingoperation preceding previous "
        "prerequisites prerequisite dependson dependencies dependency follows mustfollow "
        "precedencerelations vorganger "
        "oncul onculler predecesor predecesores predecesoras precedencia predecesseurs predecessori"
    ),
    "successors": _words(
        "successors successor succ followers followedby precedes before next nachfolger ardil"
    ),
    "tools": (
        *_words("tools tool tooling cutters cutter werkzeuge werkzeug takim"),
        *_numbered("tool"),
        "toolname",
    ),
    "slots": _words("slots slot toolslots privateslots magazineslots pockets toolpockets platze"),
    "stations": (
        *(
            adjective + noun
            for adjective in ("permitted", "allowed", "eligible", "possible", "capable")
            for noun in ("stations", "station", "machines", "machine", "workstations", "")
        ),
        *_words("stations workstations machines stationen maschinen"),
    ),
    "description": _words(
        "description desc taskdescription operationdescription opdescription details beschreibung "
        "bezeichnung aciklama descripcion"
    ),
}

STATION = (*_words("station workstation machine assignedstation maschine"), *_numbered("station machine"))

ARCS = {
    "part": ROLES["part"],
    "from": _words("from source before first fromtask fromoperation i") + ROLES["predecessors"],
    "to": _words("to target then second totask tooperation j") + ROLES["successors"],
    "operation": ROLES["operation"],
}

SIDE_SHEETS = {
    "stations": {
        "station": (*STATION, *_words("stationname machinename name id stations")),
        "slots": (*ROLES["slots"], *_words("magazine magazinesize magazinecapacity toolcapacity")),
        "machines": _words("machines machinecount numberofmachines parallelmachines count quantity qty"),
        "period": _words("period availabletime timeavailable available availability time"),
    },
    "tools": {"tool": (*ROLES["tools"], "name", "id"), "slots": (*ROLES["slots"], "size", "width")},
    "parts": {
        "part": (*ROLES["part"], "name", "id"),
        "volume": ROLES["volume"],
        "sequence": ("fixedsequence",),
    },
    "rules": {"rule": ("rule",), "operations": ("operations",), "part": ROLES["part"]},
    "settings": {"setting": ("setting", "key", "parameter"), "value": ("value",)},
}

SHEET_NAMES = {
    "routing": _words("routing routings operations tasks arbeitsplan"),
    "stations": _words("stations station machines workstations stationen maschinen"),
    "tools": _words("tools tool tooling toollist werkzeuge"),
    "parts": _words("parts part products volumes demand teile"),
    "precedence": _words("precedence precedences precedencerelations predecessors arcs dependencies"),
    "rules": _words("rules"),
    "settings": _words("settings scenario"),
}

# Words beside "time": not an operation's time at all, or one kind of it and so not a product's name.
OTHER_TIMES = _words(
    "setup set changeover idle wait waiting queue lead move takt total cumulative cum start end finish "
    "max maximum min minimum available remaining slack stamp unit units study deviation variance"
)
KINDS_OF_TIME = _words(
    "task operation op activity element processing process run cycle machine machining cutting manual auto "
    "labor labour walk walking load loading unload handling average avg mean observed normal basic actual "
    "planned estimated measured old new work per piece allowance change travel transport down up"
)
PRODUCTS = _words("product model variant part type")

SECONDS = {
    **dict.fromkeys(_words("s sec secs second seconds sek sekunden sn saniye"), "s"),
    **dict.fromkeys(_words("min mins minute minutes minuten dk dakika"), "min"),
    **dict.fromkeys(_words("h hr hrs hour hours stunden hmm hhmm"), "h"),
    **dict.fromkeys(_words("ms msec milliseconds"), "ms"),
}

TOTALS = _words(
    "total totals subtotal grandtotal sum summe gesamt gesamtzeit zwischensumme toplam totale somme suma "
    "average mean"
)
NOTHING = {"-", "--", "---", "–", "—", "−", "_", "/", "0", "0.0", "none", "no", "nil", "na", "n/a", "n.a."}
NOTHING |= {"null", "nan", "\\n", "[]", "()", "{}", "keine", "yok"}

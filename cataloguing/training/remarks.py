"""What marking says about a difference, and the names of the skills that are not rules."""

from typing import NamedTuple

from cataloguing.headings import Text

SKILLS = {
    "field-tag": Text("Choice of field", "Choix de la zone"),
    "indicator": Text("Choice of indicator", "Choix de l'indicateur"),
    "subfield-code": Text("Choice of subfield code", "Choix du code de sous-zone"),
    "subfield-order": Text("Order of subfields", "Ordre des sous-zones"),
    "missing-subfield": Text("Subfield left out", "Sous-zone oubliée"),
    "extra-subfield": Text("Subfield too many", "Sous-zone en trop"),
    "wording": Text("Exact wording", "Libellé exact"),
    "punctuation": Text("Punctuation", "Ponctuation"),
    "display": Text("Display", "Affichage"),
}
WRONG_TAG = Text(
    "This heading does not belong in field {tag}.", "Cette vedette ne relève pas de la zone {tag}."
)
WRONG_INDICATOR = Text(
    "Look again at indicator {number} ({name}).", "Revoyez l'indicateur {number} ({name})."
)
NO_INDICATOR = Text(
    "Indicator {number} is not chosen yet.", "L'indicateur {number} n'est pas encore choisi."
)
WRONG_CODE = Text(
    "“{value}”: in {format}, “{name}” goes in ${code}, not ${given}.",
    "« {value} » : en {format}, « {name} » va en ${code}, et non en ${given}.",
)
NO_CODE = Text("“{value}” has no code yet.", "« {value} » n'a pas encore de code.")
MISSING = Text("A subfield is missing: {name}.", "Il manque une sous-zone : {name}.")
EXTRA = Text("${code} “{value}” does not belong here.", "${code} « {value} » n'a pas sa place ici.")
WRONG_ORDER = Text(
    "“{value}” should come before “{other}”.", "« {value} » doit précéder « {other} »."
)
WRONG_WORDS = Text(
    "The words of ${code} “{value}” are not quite right.",
    "Les mots de ${code} « {value} » ne sont pas tout à fait justes.",
)
WRONG_LETTERS = Text(
    "Check the capitals and accents of ${code} “{value}”.",
    "Vérifiez les majuscules et les accents de ${code} « {value} ».",
)
WRONG_MARKS = Text(
    "Check the punctuation and spacing of ${code} “{value}”.",
    "Vérifiez la ponctuation et les espaces de ${code} « {value} ».",
)
DISPLAY_WORDS = Text(
    "Some words or numbers are missing, misspelt or too many. Codes and identifiers are never "
    "shown.",
    "Des mots ou des nombres manquent, sont mal écrits ou sont de trop. Les codes et les "
    "identifiants ne s'affichent jamais.",
)
DISPLAY_ORDER = Text(
    "The words are right, but not their order.", "Les mots sont justes, mais pas leur ordre."
)
DISPLAY_MARKS = Text(
    "Check the marks and spaces after “{start}”.",
    "Vérifiez les signes et les espaces après « {start} ».",
)


class Remark(NamedTuple):
    """`rule` is a rule's id, or one of `SKILLS`."""

    rule: str
    message: Text

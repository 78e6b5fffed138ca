"""The paths that modules had in a release. Programs and queued tasks still import by them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

# Under `cataloguing.`: the path in a release, and the path now.
MOVED = {
    "authorities.describing": "authorities.description",
    "authorities.linking": "authorities.linker",
    "authorities.making": "authorities.local_fields",
    "authorities.registering": "authorities.registry",
    "authorities.searching": "authorities.search",
    "batches.dry_running": "batches.jobs.dry_run",
    "batches.exporting": "batches.jobs.export_records",
    "batches.importing": "batches.jobs.import_records",
    "batches.jobs": "batches.runner",
    "batches.linking": "batches.jobs.link_headings",
    "batches.matching": "batches.jobs.import_matches",
    "batches.overwriting": "batches.jobs.overwrite",
    "batches.propagating": "batches.jobs.propagate",
    "batches.publishing": "batches.rule_changes",
    "batches.rechecking": "batches.jobs.rebuild",
    "batches.repairing": "batches.jobs.repair",
    "batches.replacing": "batches.jobs.replace",
    "batches.rewriting": "batches.heading_job",
    "batches.running": "batches.run",
    "batches.undoing": "batches.jobs.undo",
    "headings.authority_formats": "headings.rules.authority_formats",
    "headings.bare": "headings.text.bare",
    "headings.checks.vocabulary": "headings.checks.registry",
    "headings.consistency": "headings.rules.consistency",
    "headings.conversion.reading": "headings.conversion.to_neutral",
    "headings.conversion.writing": "headings.conversion.from_neutral",
    "headings.definitions": "headings.rules.definitions",
    "headings.displaying": "headings.text.display",
    "headings.filing": "headings.text.filing_keys",
    "headings.folding": "headings.text.folding",
    "headings.judging": "headings.validation",
    "headings.kinds": "headings.edits.kinds",
    "headings.loading": "headings.rules.loader",
    "headings.loading_fields": "headings.rules.field_loader",
    "headings.loading_rules": "headings.rules.rule_loader",
    "headings.marks": "headings.text.marks",
    "headings.notations": "headings.text.notations",
    "headings.pairing": "headings.edits.script_pairs",
    "headings.plans": "headings.check_plans",
    "headings.punctuation": "headings.text.punctuation",
    "headings.replacing": "headings.edits.replacements",
    "headings.reporting": "headings.json_report",
    "headings.rules": "headings.rules.rule_set",
    "headings.shipped": "headings.rules.shipped",
    "headings.splicing": "headings.edits.splices",
    "headings.tables": "headings.rules.toml_tables",
    "headings.text": "headings.messages",
    "headings.toml_files": "headings.rules.toml_files",
    "marcfiles.accents": "marcfiles.charsets.accents",
    "marcfiles.charset_evidence": "marcfiles.detection.charset_evidence",
    "marcfiles.charsets": "marcfiles.charsets.codec",
    "marcfiles.declaration": "marcfiles.charsets.declaration",
    "marcfiles.directory": "marcfiles.iso2709.directory",
    "marcfiles.iso2709": "marcfiles.iso2709.record",
    "marcfiles.iso2709_file": "marcfiles.iso2709.file",
    "marcfiles.iso5426": "marcfiles.charsets.iso5426",
    "marcfiles.json_file": "marcfiles.marcjson.file",
    "marcfiles.line_files": "marcfiles.lines.file",
    "marcfiles.marc8": "marcfiles.charsets.marc8",
    "marcfiles.marcjson": "marcfiles.marcjson.record",
    "marcfiles.marcxml": "marcfiles.marcxml.record",
    "marcfiles.mnemonics": "marcfiles.lines.mnemonics",
    "marcfiles.mrk": "marcfiles.lines.mrk",
    "marcfiles.neighbours": "marcfiles.detection.neighbours",
    "marcfiles.reading": "marcfiles.reader",
    "marcfiles.recognition": "marcfiles.detection.formats",
    "marcfiles.serialisations": "marcfiles.stored_records",
    "marcfiles.vocabulary": "marcfiles.terms",
    "marcfiles.writing": "marcfiles.writer",
    "marcfiles.xml_file": "marcfiles.marcxml.file",
    "records.browsing": "records.heading_index",
    "records.changes": "records.commit",
    "records.deriving": "records.derived.derivation",
    "records.describing": "records.from_marc",
    "records.index_entries": "records.derived.index_entries",
    "records.selecting": "records.search",
    "records.stored_findings": "records.derived.stored_findings",
    "records.stored_links": "records.derived.stored_links",
    "records.writing": "records.to_marc",
    "web.training.reading": "web.training.lessons",
}
PREFIX = "cataloguing."


def _successor(name: str) -> str | None:
    new = MOVED.get(name.removeprefix(PREFIX)) if name.startswith(PREFIX) else None
    return PREFIX + new if new else None


class _OldPaths(MetaPathFinder, Loader):
    """It is asked last, so it answers only for a path that no file has."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _successor(name) else None

    def exec_module(self, module: ModuleType) -> None:
        # The same object under both names, so that its classes and its state exist once.
        sys.modules[module.__name__] = import_module(str(_successor(module.__name__)))


def install() -> None:
    sys.meta_path.append(_OldPaths())


def forward(package: str) -> None:
    """Let a package answer for its moved modules, and for the module whose name it has taken."""

    def attribute(name: str) -> object:
        if module := _successor(f"{package}.{name}"):
            return import_module(module)
        own = _successor(package)
        if own and name == "__all__":
            return [one for one in vars(import_module(own)) if not one.startswith("_")]
        # A submodule that is being imported is not an attribute yet.
        if own and not name.startswith("_") and not find_spec(f"{package}.{name}"):
            return getattr(import_module(own), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    vars(sys.modules[package])["__getattr__"] = attribute

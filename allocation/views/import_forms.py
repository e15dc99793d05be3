"""The import page's forms: the files, and how to read them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django import forms

from allocation.files import limits
from allocation.files.findings import Source
from allocation.files.options import TABLES, ReadOptions, Role
from allocation.reports.words import Words

ACCEPTED = ".csv,.tsv,.txt,.xlsx,.xls,.ods"


def table_labels(words: Words) -> dict[str, str]:
    return dict(zip(TABLES, ("Roster", words.committees.capitalize(), "Quotas", "Pins and bars"), strict=True))


class UploadForm(forms.Form):
    """A file or pasted text for each table."""

    def __init__(self, data: Any, files: Any, words: Words) -> None:
        super().__init__(data, files if data is not None else None)
        hints = (
            f"A row per {words.candidate}: an id, groups and choices. Or one workbook with a sheet per table.",
            f"A row per {words.committee}: an id or name, and its minimum and maximum size.",
            "Optional. You can also make quotas on the page afterwards.",
            f"Optional. Who must, or must not, be in which {words.committee}.",
        )
        for (table, label), hint in zip(table_labels(words).items(), hints, strict=True):
            self.fields[table] = forms.FileField(
                label=label, help_text=hint, required=False, widget=forms.FileInput({"accept": ACCEPTED})
            )
            self.fields[f"{table}_text"] = forms.CharField(
                label=f"Pasted {label.lower()}",
                help_text="Copy the cells with their header row.",
                required=False,
                strip=False,
                widget=forms.Textarea({"rows": 5, "wrap": "off", "spellcheck": "false"}),
            )

    @property
    def zones(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[table], self[f"{table}_text"]) for table in TABLES]

    def clean(self) -> None:
        self.sources: dict[str, Source] = {}
        for table in TABLES:
            file, text = self.cleaned_data.get(table), self.cleaned_data.get(f"{table}_text", "")
            if file and text.strip():
                self.add_error(table, "There is both a file and pasted text here. Give one of the two.")
            elif file and file.size > limits.FILE_BYTES:
                self.add_error(table, f"This is over the limit of {limits.FILE_BYTES // 2**20} MB a file.")
            elif file:
                self.sources[table] = Source(file.name, file.read())
            elif text.strip():
                self.sources[table] = Source(f"pasted {table}", text.encode(errors="replace"))
        if not self.sources and not self.errors:
            raise forms.ValidationError("Choose at least one file, or paste a table.")


class ColumnControl(NamedTuple):
    table: str
    column: Mapping[str, Any]
    field: forms.BoundField


class ReadingForm(forms.Form):
    """A control for each of a preview's decisions, and for each of the `columns` shown."""

    def __init__(self, data: Any, preview: Mapping[str, Any], columns: Iterable[tuple[str, Mapping[str, Any]]]) -> None:
        super().__init__(data)
        self.decisions: list[forms.BoundField] = []
        self.columns: list[ColumnControl] = []
        for decision in sorted(preview["decisions"], key=lambda decision: bool(decision["value"])):
            answers = [(answer["value"], answer["label"]) for answer in decision["answers"]]
            blank = ("", "Ask me again" if decision["value"] else "Choose…")
            self.decisions.append(
                self._add(decision["option"], decision["question"], [blank, *answers], decision["value"])
            )
        for number, (table, column) in enumerate(columns):
            roles = [(role, Role(role).label) for role in column["roles"]]
            field = self._add(f"column{number}", f"Read {column['key']} as", roles, column["role"])
            self.columns.append(ColumnControl(table, column, field))

    def options(self, options: ReadOptions) -> ReadOptions:
        """These options with the user's changes. What they left alone stays the reader's to decide."""
        changed = set(self.changed_data)
        for field in self.decisions:
            if field.name in changed:
                options = options.settle(field.name, self.cleaned_data[field.name])
        for table, column, field in self.columns:
            if field.name in changed and self.cleaned_data[field.name]:
                options = options.with_role(table, column["key"], self.cleaned_data[field.name])
        return options

    def _add(self, name: str, label: str, choices: list[tuple[str, str]], initial: str) -> forms.BoundField:
        self.fields[name] = forms.ChoiceField(label=label, choices=choices, initial=initial, required=False)
        return self[name]

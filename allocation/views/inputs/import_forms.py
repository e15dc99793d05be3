"""The import page's forms: the files, and how to read them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from urllib.parse import quote

from django import forms

from allocation.files import limits
from allocation.files.findings import Source
from allocation.files.options import TABLES, Mode, ReadOptions, Role
from allocation.files.tables import SPECS, table_labels
from allocation.queries.import_losses import Seats
from allocation.reports.words import Words

ACCEPTED = ".csv,.tsv,.txt,.xlsx,.xls,.ods"
MOST_BUTTONS = 5


def _mode_field(initial: str) -> forms.ChoiceField:
    choices = [
        (Mode.ADD.value, "Add: new rows are added and others updated. What the files lack stays."),
        (Mode.REPLACE.value, "Replace: each file becomes its whole table. What it lacks is removed, with its seats."),
    ]
    label = "Add to what the round has, or replace it?"
    return forms.ChoiceField(label=label, choices=choices, initial=initial, required=False, widget=forms.RadioSelect)


class UploadForm(forms.Form):
    """A file or pasted text for each table."""

    def __init__(self, data: Any, files: Any, words: Words) -> None:
        super().__init__(data, files if data is not None else None)
        self.fields["mode"] = _mode_field(Mode.ADD)
        for table, label in table_labels(words).items():
            hint = SPECS[table].help.format_map(words._asdict())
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
                self.sources[table] = Source(str(self.fields[f"{table}_text"].label), text.encode(errors="replace"))
        if not self.sources and not self.errors:
            raise forms.ValidationError("Choose at least one file, or paste a table.")


class SeatsForm(forms.Form):
    """The seats that the user was told would go."""

    seats = forms.IntegerField(min_value=0)
    published_seats = forms.IntegerField(min_value=0)

    def agreed(self) -> Seats:
        return Seats(self.cleaned_data["seats"], self.cleaned_data["published_seats"]) if self.is_valid() else Seats()


class ColumnControl(NamedTuple):
    table: str
    column: Mapping[str, Any]
    field: forms.BoundField


class ReadingForm(forms.Form):
    """A control for each of a preview's decisions, and for each of the `columns` shown.

    `questions` are the open decisions, each with the errors that its answer would settle; `settled` are the others.
    `faults` are the errors that no answer would settle. With a `mode`, there is a control for that too.
    """

    def __init__(
        self, data: Any, preview: Mapping[str, Any], columns: Iterable[tuple[str, Mapping[str, Any]]], mode: str = ""
    ) -> None:
        super().__init__(data)
        if mode:
            self.fields["mode"] = _mode_field(mode)
        self.questions: list[tuple[forms.BoundField, list[Mapping[str, Any]]]] = []
        self.settled: list[forms.BoundField] = []
        self.columns: list[ColumnControl] = []
        self._options: dict[str, str] = {}
        for decision in preview["decisions"]:
            option, question, value = decision["option"], decision["question"], decision["value"]
            name = quote(option)  # An option can hold a word from the file.
            self._options[name] = option
            answers = [(answer["value"], answer["label"]) for answer in decision["answers"]]
            if errors := [error for error in preview["errors"] if error["option"] == option]:
                self.questions.append((self._ask(name, question, answers, value), errors))
            else:
                self.settled.append(self._add(name, question, [("", "Ask me again"), *answers], value))
        self.faults = [error for error in preview["errors"] if error["option"] not in self._options.values()]
        for number, (table, column) in enumerate(columns):
            roles = [(role, Role(role).label) for role in column["roles"]]
            field = self._add(f"column{number}", f"Read {column['key']} as", roles, column["role"])
            self.columns.append(ColumnControl(table, column, field))

    def options(self, options: ReadOptions) -> ReadOptions:
        """These options with the user's changes. What they left alone stays the reader's to decide."""
        changed = set(self.changed_data)
        for name in changed & self._options.keys():
            options = options.settle(self._options[name], self.cleaned_data[name])
        for table, column, field in self.columns:
            if field.name in changed and self.cleaned_data[field.name]:
                options = options.with_role(table, column["key"], self.cleaned_data[field.name])
        return options

    def _ask(self, name: str, label: str, answers: list[tuple[str, str]], initial: str) -> forms.BoundField:
        if len(answers) > MOST_BUTTONS:
            return self._add(name, label, [("", "Choose…"), *answers], initial)
        # A lone radio button cannot be released.
        declined = [("", "Nothing: I will mend the files")] if len(answers) == 1 else []
        return self._add(name, label, answers + declined, initial, widget=forms.RadioSelect)

    def _add(self, name: str, label: str, choices: list[tuple[str, str]], initial: str, **how: Any) -> forms.BoundField:
        self.fields[name] = forms.ChoiceField(label=label, choices=choices, initial=initial, required=False, **how)
        return self[name]

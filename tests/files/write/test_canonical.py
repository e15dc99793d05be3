from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.model import Group
from allocation.files import snapshot
from allocation.files.formats.cells import clean
from allocation.files.inputs import CapRow, CommitteeRow, Inputs, Person, PinRow, QuotaRow, in_column_order, value_key
from allocation.files.options import TABLES
from allocation.files.read.roster.choices import dense
from allocation.files.write import canonical
from tests.files.support import inputs, read

AWKWARD = (
    *("007", "7", "1.0", "1e3", "NA", "none", "-", "TRUE", "=1+1", '="7"', "+1", "@a", "'", "'=", '"', "a, b", "a|b"),
    *("_x0041_", "<r>a</r>", "id", "name", "choices", "phone", "Timestamp", "attribute: a", "1st choice", "rank"),
    *("Total", "all", "anonymous", "Zoë", "山田", "Start date", "SIS Login ID", "ResponseId", "```", "login"),
)
letters = st.characters(categories=["L", "N", "P", "S"], exclude_characters=";=*#")
texts = st.sampled_from(AWKWARD) | st.text(letters, min_size=1, max_size=4).map(clean).filter(bool)
counts = st.none() | st.integers(0, 2**31 - 1)
shares = st.none() | st.fractions(0, 1, max_denominator=10**6)


def distinct(elements, least=1, most=4):
    return st.lists(elements, min_size=least, max_size=most, unique_by=value_key)


def ordered(pair):
    return pair if None in pair else sorted(pair)


@st.composite
def groups_from(draw, values):
    return tuple(Group(a, value) for a in values for value in draw(distinct(st.sampled_from(values[a]), 0, 2)))


@st.composite
def rounds(draw):
    ids = draw(distinct(texts.filter(lambda text: "=" not in text)))
    optional = st.just("") | texts
    committees = [CommitteeRow(id, draw(optional), *ordered(draw(st.tuples(counts, counts)))) for id in ids]
    own = {attribute: draw(distinct(texts)) for attribute in draw(distinct(texts, 0, 2))}
    committees = in_column_order([row._replace(groups=draw(groups_from(own))) for row in committees])
    held = sorted({group for row in committees for group in row.groups})
    capped = draw(st.lists(st.sampled_from([*held, *((a, None) for a, _ in held)]), unique=True)) if held else ()
    caps = [CapRow(*subject, draw(counts), draw(counts), draw(counts)) for subject in capped]
    values = {attribute: draw(distinct(texts)) for attribute in draw(distinct(texts, 0, 3))}
    ranked = st.dictionaries(st.sampled_from(ids), st.integers(1, 3)).map(dense)
    choices = draw(st.sampled_from([ranked, st.none(), ranked | st.none()]))
    people = [
        Person(
            id,
            draw(optional),
            draw(st.sampled_from(["", "a@example.edu"])),
            draw(groups_from(values)),
            draw(choices),
            draw(st.integers(1, 3)),
            draw(st.sampled_from(["", "", "sam1", "sam@example.edu"])),
        )
        for id in draw(distinct(texts))
    ]
    subjects = [(c, a, value) for c in (None, *ids) for a in values for value in (None, *values[a])]
    quotas = [
        QuotaRow(*subject, *ordered(draw(st.tuples(counts, counts))), *ordered(draw(st.tuples(shares, shares))))
        for subject in (draw(st.lists(st.sampled_from(subjects), unique=True, max_size=3)) if subjects else ())
    ]
    pins = [PinRow(p.id, draw(st.sampled_from(ids)), draw(st.sampled_from(["pin", "bar"]))) for p in people[1:]]
    return Inputs(tuple(values), tuple(people), tuple(committees), tuple(quotas), tuple(pins), tuple(caps))


@given(rounds())
def test_any_round_survives_csv_and_a_snapshot(round):
    assert inputs(*(canonical.inputs_csv(round, table) for table in TABLES)) == round
    assert snapshot.load(snapshot.dump(round)) == round


@settings(max_examples=20)
@given(rounds())
def test_any_round_survives_a_workbook(round):
    assert inputs(canonical.inputs_workbook(round), None) == round


def test_awkward_texts_survive_a_workbook():
    people = tuple(Person(text, text, choices={"A": 1}) for text in AWKWARD)
    round = Inputs(people=people, committees=(CommitteeRow("A"),))
    assert inputs(canonical.inputs_workbook(round), None) == round


def test_plain_attributes_are_written_plainly():
    round = inputs("id,major,phone,choices\ns,Geology,1,DRA\n", columns={"roster": {"phone": "attribute"}})
    header = canonical.inputs_csv(round, "roster").decode("utf-8-sig").splitlines()[0]
    assert header == "id,name,email,major,attribute: phone,places,choices"


def test_a_filled_in_template_is_read_without_a_warning():
    rows = b"s,Sam,,Law,F,,A\n", b"A,,,\n", b"*,major,*,,1,,\n", b"s,A,pin\n", b""
    reading = read(*(canonical.template_csv(table) + row for table, row in zip(TABLES, rows, strict=True)))
    assert (reading.errors, reading.warnings, list(reading.tables)) == ((), (), list(TABLES))
    assert {error.table for error in read(canonical.template_workbook(), None).errors} == {"roster", "committees"}

import pytest

from tests.support.rounds import allocate, csv_round

# Allocated, ART holds a and whichever of b and c wins the lottery; BIO holds the other, d and e; CHEM lacks a third.
ROSTER = """
    id,name,email,major,choices
    a,Ann <b>Secret</b>,ann@example.edu,Law,ART;BIO
    b,Bo Secret,,Maths,ART;BIO
    c,Cy Secret,,Maths,ART;BIO
    d,Di Secret,,Maths,BIO
    e,Ed Secret,,Law,BIO;ART
    f,Flo Secret,,Maths,CHEM
    g,Gus Secret,,Maths,CHEM
    """
COMMITTEES = "id,name,min_size,max_size\nART,Art <i>history</i>,2,2\nBIO,Biology,1,5\nCHEM,Chemistry,3,5"
QUOTAS = "committee,attribute,value,min\nART,major,Law,1"


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, COMMITTEES, QUOTAS)


@pytest.fixture
def allocated(round, admin):
    return allocate(round, admin)

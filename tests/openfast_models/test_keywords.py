"""The table of keywords: that it is whole, and that each row does what it says."""

import copy
import inspect
import re

import pytest
from deck_support import reference_deck, rosco_folder
from openfast_io.FAST_writer import InputWriter_OpenFAST
from towermpc.common._errors import InputError
from towermpc.controller._settings.schema import TurbineSettings
from towermpc.openfast_models._decks.release import Installed, find_openfast
from towermpc.openfast_models._rosco.reference import REFERENCES
from towermpc.openfast_models._turbine.derive import derive_turbine
from towermpc.openfast_models._turbine.ignored import known_keys, notice_rows, row_keys, treat_unknown
from towermpc.openfast_models._turbine.keywords import KEYWORDS, Use

NOTICES = (Use.NOTICE, Use.TABLE_NOTICE, Use.REDUCED_NOTICE)
WRITERS = {
    "main": "MainInput",
    "elasto": "ElastoDyn",
    "tower": "ElastoDynTower",
    "blade": "ElastoDynBlade",
    "servo": "ServoDyn",
    "aero": "AeroDyn",
    "inflow": "InflowWind",
    "sea": "SeaState",
}
# For each row of notices: changes to the NREL 5 MW, of which the first is the keyword that is named.
NOT_NEUTRAL = """Gravity=3.7; CompIce=1; TipMass(2)=500; PreCone(3)=0; BldFile(2)=NRELOffshrBsline5MW_BeamDyn.dat;
    PBrIner(2)=9 PitchDOF=True; PitchDOF=True PBrIner(1)=1e7 BPCutoff=1; TipRad=70; NacCMyn=2; DTTorSpr=1e8;
    TwrNodes=1; TwSSDOF1=False NacYaw=30; PtfmPitch=3; PtfmRefxt=5; Furling=True; NacYaw=8; AdjSSSt=2;
    SSStTunr(1)=0.5; BldFlDmp(1)=30; PitDamp(3)=1 PitchDOF=True; BPCutoff=1 PA_Mode=1; AfCmode=1; CCmode=5;
    TimGenOf=10; TPitManS(2)=0; THSSBrDp=5 HSSBrMode=1; Wake_Mod=0; Wake_Mod=3; NacelleDrag=True;
    ADBlFile(3)=NRELOffshrBsline5MW_Blade.dat; TipLoss=False; VFlowAng=8; VS_GenEff=90;
    VS_RtTq=4e4 VS_ConstPower=0; WE_RhoAir=1; WE_BladeRadius=50"""


def plain(key):
    return re.sub(r"[()]", "", key).lower()


def changed(deck, pairs):
    twin = copy.copy(deck)
    for key, value in pairs.items():
        next(file for name in reversed(KEYWORDS) if (file := getattr(twin, name)) and key in file).set(key, value)
    return twin


@pytest.fixture(scope="module")
def deck():
    return reference_deck("nrel5mw")


@pytest.mark.parametrize("name", WRITERS)
def test_the_table_has_every_keyword_that_openfast_io_writes(name):
    source = inspect.getsource(getattr(InputWriter_OpenFAST, f"write_{WRITERS[name]}"))
    keys = {plain(key) for key in re.findall(r"""(?m)^\s*f\.write.*['"]([\w()]+)['"]\s*,\s*['"] ?- """, source)}
    assert len(keys) > 20
    assert keys - known_keys(name) == set()


def test_the_table_has_every_key_that_rosco_reads():
    source = (rosco_folder() / "rosco/controller/src/ReadSetParameters.f90").read_text()
    keys = {plain(key) for key in re.findall(r"(?im)^\s*call Parse\w+\s*\(\s*FileLines\s*,\s*'(\w+)'", source)}
    assert len(keys) > 180
    assert keys - known_keys("rosco") == set()


@pytest.mark.parametrize("name", REFERENCES)
def test_a_deck_that_openfast_runs_has_no_other_keyword_and_no_notice(openfast, name):
    deck = reference_deck(name, installed=find_openfast(openfast))
    for part in KEYWORDS:
        if file := getattr(deck, part):
            head = file.lines[: file.channel_list()]
            keys = {plain(found[1]) for line in head if (found := re.search(r"[^\s-]\s+([\w()]+)\s+- ", line.text))}
            assert {key for key in keys if key in file} - known_keys(part) == set()
    deck.notices.clear()
    notice_rows(deck, Use.NOTICE, Use.TABLE_NOTICE, Use.ROTOR)
    treat_unknown(deck)
    assert deck.notices == []


def test_every_row_of_notices_names_its_keyword_and_its_line(deck):
    told = set()
    for text in NOT_NEUTRAL.split(";"):
        pairs = dict(pair.split("=") for pair in text.split())
        key, other = next(iter(pairs)), changed(deck, pairs)
        notice_rows(other, *NOTICES)
        name = next(name for name in reversed(KEYWORDS) if getattr(other, name) and key in getattr(other, name))
        start = f"{getattr(other, name).where(key)}: {key} is {pairs[key]}"
        assert [notice for notice in other.notices if plain(notice).startswith(plain(start))], (text, other.notices)
        told.add(plain(key))
    told |= {"numtstc", "currmod"}  # the dampers' test has the first, and the next test the second
    rows = [row for rows in KEYWORDS.values() for row in rows if row.use in NOTICES]
    assert [row.keys for row in rows if not told & set(map(plain, row_keys(row)))] == []


@pytest.mark.parametrize("pairs", ["CurrMod=1", "BPCutoff=1", "PitchDOF=True PBrIner(1)=1e7"])
def test_the_reduced_plant_tells_of_what_it_lacks(pairs):
    deck = reference_deck("iea15-monopile", pairs)
    notice_rows(deck, Use.REDUCED_NOTICE)
    told = f"{pairs.split()[0].replace('=', ' is ')}: the reduced plant leaves this out"
    assert any(told in notice for notice in deck.notices)


def test_a_changed_rotor_is_told_from_the_rosco_files_table():
    deck = reference_deck("nrel5mw", "HubRad=1.6")
    derive_turbine(deck, TurbineSettings())
    assert ["HubRad is 1.6: the table of Cp and Ct may be of another" in notice for notice in deck.notices] == [True]


@pytest.mark.parametrize(
    ("version", "notice"),
    [
        ("v6.0.0", "IceMass(1) is 5000: towermpc does not know"),
        ("v5.0.0", "NewDOF is False: the installed OpenFAST has"),
    ],
)
def test_an_unknown_keyword_is_dropped_unless_openfast_is_later(deck, version, notice):
    other = copy.copy(deck)
    other.installed = Installed(None, version)
    lines = ["5000  IceMass(1)  - new", "False  NewDOF  - new, and off"]
    other.elasto.splice(deck.elasto.index("NacMass"), deck.elasto.index("NacMass"), lines)
    treat_unknown(other)
    assert [notice in told for told in other.notices] == [True]
    assert (other.elasto.lines == deck.elasto.lines) == (version == "v5.0.0")


@pytest.mark.parametrize("name", ["elasto", "tower", "blade"])
def test_a_number_changes_the_model_if_and_only_if_the_table_says_so(deck, name):
    # These act only with another keyword. The blade's last station lies beyond its last node.
    conditional = re.compile(r"pbriner|blpiner|flsttunr2|bldfl2sh|nblinpst")
    given = TurbineSettings()
    before, file = derive_turbine(copy.copy(deck), given), getattr(deck, name)
    modelled = {key.lower() for row in KEYWORDS[name] if row.use is Use.MODEL for key in row_keys(row)}
    numbers = [key for key in file.entries if key in known_keys(name) and re.fullmatch(r"[-+.\dEe]+", file.text(key))]

    def matters(keys):
        twin = copy.copy(deck)
        for key in keys:
            getattr(twin, name).set(key, file.number(key) - 1 if file.number(key) > 2 else file.number(key) + 0.5)
        try:
            return derive_turbine(twin, given) != before
        except InputError:
            return True

    assert not matters(set(numbers) - modelled)
    assert [key for key in modelled.intersection(numbers) if not conditional.match(key) and not matters([key])] == []

"""The CSS3.0 columns, each declared once. Tables, readers and writers derive from these."""

import time
from typing import Literal, NamedTuple


class Column(NamedTuple):
    """One column as Antelope's css3.0 schema has it."""

    name: str
    kind: Literal["id", "int", "real", "text"]
    width: int
    format: str
    null: float | str | None
    """What a flat file holds for NULL; None where that marker is also a real value."""
    comment: str


def _id(name: str, comment: str) -> Column:
    return Column(name, "id", 8, "8d", -1, comment)


def _int(name: str, width: int, comment: str, null: int | None = -1) -> Column:
    return Column(name, "int", width, f"{width}d", null, comment)


def _real(name: str, form: str, null: float | None, comment: str) -> Column:
    return Column(name, "real", int(form.split(".")[0]), form, null, comment)


def _text(name: str, width: int, comment: str) -> Column:
    return Column(name, "text", width, f"<{width}s", "-", comment)


_COLUMNS = [
    _text("algorithm", 15, "Location algorithm"),
    _real("amp", "10.1f", -1, "Amplitude, zero to peak, nm"),
    _id("arid", "Arrival id"),
    _text("auth", 15, "Author"),
    _text("azdef", 1, "d if the azimuth defines the origin, n if not"),
    _real("azimuth", "7.2f", -1, "Observed azimuth to the event, degrees"),
    _real("azres", "7.1f", -999, "Azimuth residual, degrees"),
    _text("band", 1, "Frequency band code"),
    _real("belief", "4.2f", 9.99, "Confidence in the phase name, 0 to 1"),
    _real("calib", "16.9g", 0, "nm, nm/s or nm/s^2 a count, by segtype, at period calper"),
    _real("calper", "16.6f", -1, "Period at which the calibration holds, s"),
    _real("calratio", "16.6f", None, "Factor on calib"),
    _text("chan", 8, "Channel code, with _ and the location code if there is one"),
    _id("chanid", "Channel epoch id"),
    _text("clip", 1, "c if clipped, n if not"),
    _id("commid", "Comment id"),
    _text("ctype", 4, "Channel type"),
    _text("datatype", 2, "How the samples are encoded"),
    _real("deast", "9.4f", None, "Offset east of the array's reference, km"),
    _real("delaz", "7.2f", -1, "Azimuth uncertainty, degrees"),
    _real("delslo", "7.2f", -1, "Slowness uncertainty, s/degree"),
    _real("delta", "8.3f", -1, "Distance from station to event, degrees"),
    _real("deltim", "6.3f", -1, "Time uncertainty, s"),
    _real("depdp", "9.4f", -999, "Depth from depth phases, km"),
    _real("depth", "9.4f", -999, "Depth below sea level, km"),
    _text("descrip", 50, "Description"),
    _text("dfile", 32, "File name"),
    _text("digital", 1, "d if digital, a if analogue"),
    _text("dir", 64, "Folder of the file"),
    _text("dlchan", 16, "Channel name in the datalogger"),
    _text("dlname", 32, "Datalogger name"),
    _text("dlsta", 16, "Station name in the datalogger"),
    _real("dnorth", "9.4f", None, "Offset north of the array's reference, km"),
    _text("dtype", 1, "How depth was determined"),
    _real("edepth", "9.4f", -9.9999, "Sensor depth below the site's elevation, km"),
    _real("elev", "9.4f", -999, "Elevation above sea level, km"),
    _real("ema", "7.2f", -1, "Emergence angle, degrees"),
    _real("emares", "7.1f", -999, "Emergence angle residual, degrees"),
    _real("endtime", "17.5f", 9999999999.999, "End, epoch s; NULL if open"),
    _real("esaz", "7.2f", -999, "Azimuth from event to station, degrees"),
    _text("etype", 2, "Event type"),
    _id("evid", "Event id"),
    _text("evname", 15, "Event name"),
    _real("fc", "11.6f", -1, "Sensor corner frequency, Hz"),
    _text("fchan", 8, "Channel code as recorded"),
    _text("fm", 2, "First motion"),
    Column("foff", "id", 10, "10d", None, "Offset of the data in the file, bytes"),
    _text("fsta", 6, "Station code as recorded"),
    _int("grn", 8, "Geographic region number"),
    _real("hang", "6.1f", -999.9, "Orientation, degrees clockwise from north"),
    _id("inid", "Instrument id"),
    _text("insname", 50, "Instrument name"),
    _text("instant", 1, "y for a snapshot calibration, n for an average"),
    _text("instype", 6, "Instrument type"),
    _text("iphase", 8, "Phase as picked"),
    _int("jdate", 8, "Day, yyyyddd"),
    _real("lat", "9.4f", -999, "Latitude, degrees north"),
    _real("lddate", "17.5f", -9999999999.999, "When the row was written, epoch s"),
    _text("lead", 4, "Datalogger lead"),
    _text("loc", 8, "Location code; empty if none"),
    _real("logat", "7.2f", -999, "log10 of amplitude over period, nm/s"),
    _real("lon", "9.4f", -999, "Longitude, degrees east"),
    _id("magid", "Magnitude id"),
    _real("magnitude", "7.2f", -99.99, "Magnitude"),
    _text("magtype", 6, "Magnitude type"),
    _real("mb", "7.2f", -999, "Body-wave magnitude"),
    _id("mbid", "magid of mb"),
    _real("ml", "7.2f", -999, "Local magnitude"),
    _id("mlid", "magid of ml"),
    _real("ms", "7.2f", -999, "Surface-wave magnitude"),
    _id("msid", "magid of ms"),
    _int("nass", 4, "Associated arrivals"),
    _real("ncalib", "16.6f", -99.999999, "Nominal nm, nm/s or nm/s^2 a count, by rsptype"),
    _real("ncalper", "16.6f", -1, "Period at which ncalib holds, s"),
    _int("ndef", 4, "Defining arrivals"),
    _int("ndp", 4, "Depth phases"),
    _text("net", 8, "Network code"),
    _text("netname", 80, "Network name"),
    _text("nettype", 4, "Network type"),
    _int("nsamp", 8, "Number of samples"),
    _int("nsta", 8, "Stations used"),
    _int("offdate", 8, "Last day, yyyyddd; NULL if open"),
    _int("ondate", 8, "First day, yyyyddd"),
    _id("orid", "Origin id"),
    _real("per", "7.2f", -1, "Period of amp, s"),
    _text("phase", 8, "Phase as associated"),
    _id("prefor", "orid of the preferred origin"),
    _text("qual", 1, "Onset: i impulsive, e emergent, w weak"),
    _real("rect", "7.3f", -1, "Rectilinearity, 0 to 1"),
    _text("refsta", 6, "Reference station of the array"),
    _text("review", 4, "Review status"),
    _text("rsptype", 6, "Quantity sensed: D displacement, V velocity, A acceleration"),
    _real("samprate", "11.7f", -1, "Sample rate, Hz"),
    _real("seaz", "7.2f", -999, "Azimuth from station to event, degrees"),
    _text("segtype", 1, "Unit of counts * calib: D nm, V nm/s, A nm/s^2"),
    _text("slodef", 1, "d if the slowness defines the origin, n if not"),
    _real("slores", "7.2f", -999, "Slowness residual, s/degree"),
    _real("slow", "7.2f", -1, "Observed slowness, s/degree"),
    _text("snet", 8, "Network code as recorded"),
    _text("snname", 32, "Sensor name"),
    _real("snr", "10.5g", -1, "Signal-to-noise ratio"),
    _int("srn", 8, "Seismic region number"),
    _text("sta", 6, "Station name, unique across networks"),
    _text("staname", 50, "Station description"),
    _id("stassid", "Id of a group of arrivals at one station"),
    _text("statype", 4, "ss for a single station, ar for an array"),
    _int("stream", 8, "Datalogger stream"),
    _text("stype", 1, "Signal type"),
    _real("time", "17.5f", -9999999999.999, "Time, epoch s"),
    _text("timedef", 1, "d if the time defines the origin, n if not"),
    _real("timeres", "8.3f", -999, "Time residual, s"),
    _real("tshift", "6.2f", None, "True time minus recorded time, s"),
    _real("uncertainty", "7.2f", -1, "Magnitude uncertainty"),
    _text("units", 12, "Unit of counts * calib"),
    _real("vang", "6.1f", -999.9, "Orientation, degrees from up: 90 is horizontal"),
    _text("vmodel", 15, "Velocity model"),
    _id("wfid", "Waveform id"),
    _real("wgt", "6.3f", -1, "Weight in the location"),
]
COLUMNS = {column.name: column for column in _COLUMNS}

_LAYOUTS = {
    "origin": "lat lon depth time orid evid jdate nass ndef ndp grn srn etype review depdp dtype "
    "mb mbid ms msid ml mlid algorithm auth commid",
    "event": "evid evname prefor auth commid",
    "arrival": "sta time arid jdate stassid chanid chan iphase stype deltim azimuth delaz slow "
    "delslo ema rect amp per logat clip fm snr qual auth commid",
    "assoc": "arid orid sta phase belief delta seaz esaz timeres timedef azres azdef slores "
    "slodef emares wgt vmodel commid",
    "netmag": "magid net orid evid magtype nsta magnitude uncertainty auth commid",
    "site": "sta ondate offdate lat lon elev staname statype refsta dnorth deast",
    "sitechan": "sta chan ondate chanid offdate ctype edepth hang vang descrip",
    "sensor": "sta chan time endtime inid chanid jdate calratio calper tshift instant",
    "instrument": "inid insname instype band digital samprate ncalib ncalper dir dfile rsptype",
    "wfdisc": "sta chan time wfid chanid jdate endtime nsamp samprate calib calper instype "
    "segtype datatype clip dir dfile foff commid",
    "affiliation": "net sta",
    "network": "net netname nettype auth commid",
    "snetsta": "snet fsta sta",
    "schanloc": "sta fchan loc chan",
    "calibration": "sta chan time endtime insname snname dlname samprate segtype dlsta dlchan "
    "lead stream calib calper fc units",
}
TABLES = {
    table: [COLUMNS[name] for name in [*layout.split(), "lddate"]]
    for table, layout in _LAYOUTS.items()
}
"""Each table's columns, in the order of its flat file."""


def yearday(epoch: float) -> int:
    """The day of an epoch time as CSS3.0 writes it: year * 1000 + day of the year, in UTC."""
    day = time.gmtime(epoch // 1)
    return day.tm_year * 1000 + day.tm_yday

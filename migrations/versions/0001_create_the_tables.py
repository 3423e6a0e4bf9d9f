"""Create the tables"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "arrival",
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "time", sa.Double(), autoincrement=False, nullable=False, comment="Time, epoch s"
        ),
        sa.Column(
            "arid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Arrival id"
        ),
        sa.Column(
            "jdate", sa.Integer(), autoincrement=False, nullable=True, comment="Day, yyyyddd"
        ),
        sa.Column(
            "stassid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=True,
            comment="Id of a group of arrivals at one station",
        ),
        sa.Column(
            "chanid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=True,
            comment="Channel epoch id",
        ),
        sa.Column(
            "chan",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Channel code, with _ and the location code if there is one",
        ),
        sa.Column(
            "iphase", sa.Text(), autoincrement=False, nullable=True, comment="Phase as picked"
        ),
        sa.Column("stype", sa.Text(), autoincrement=False, nullable=True, comment="Signal type"),
        sa.Column(
            "deltim", sa.Double(), autoincrement=False, nullable=True, comment="Time uncertainty, s"
        ),
        sa.Column(
            "azimuth",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Observed azimuth to the event, degrees",
        ),
        sa.Column(
            "delaz",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Azimuth uncertainty, degrees",
        ),
        sa.Column(
            "slow",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Observed slowness, s/degree",
        ),
        sa.Column(
            "delslo",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Slowness uncertainty, s/degree",
        ),
        sa.Column(
            "ema",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Emergence angle, degrees",
        ),
        sa.Column(
            "rect",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Rectilinearity, 0 to 1",
        ),
        sa.Column(
            "amp",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Amplitude, zero to peak, nm",
        ),
        sa.Column(
            "per", sa.Double(), autoincrement=False, nullable=True, comment="Period of amp, s"
        ),
        sa.Column(
            "logat",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="log10 of amplitude over period, nm/s",
        ),
        sa.Column(
            "clip", sa.Text(), autoincrement=False, nullable=True, comment="c if clipped, n if not"
        ),
        sa.Column("fm", sa.Text(), autoincrement=False, nullable=True, comment="First motion"),
        sa.Column(
            "snr", sa.Double(), autoincrement=False, nullable=True, comment="Signal-to-noise ratio"
        ),
        sa.Column(
            "qual",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Onset: i impulsive, e emergent, w weak",
        ),
        sa.Column("auth", sa.Text(), autoincrement=False, nullable=True, comment="Author"),
        sa.Column(
            "commid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Comment id"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column(
            "automatic",
            sa.Boolean(),
            server_default=sa.text("false"),
            nullable=False,
            comment="Made by a program; by kappadb itself if auth is kappadb",
        ),
        sa.Column("srcid", sa.Text(), nullable=True, comment="The id that the source gave it"),
        sa.Column(
            "fileid", sa.BigInteger(), nullable=True, comment="The datafile that it came from"
        ),
        sa.PrimaryKeyConstraint("arid", name=op.f("arrival_pkey")),
        comment="A pick",
    )
    op.create_index(op.f("arrival_sta_time_idx"), "arrival", ["sta", "time"], unique=False)
    op.create_table(
        "calibration",
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "chan",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Channel code, with _ and the location code if there is one",
        ),
        sa.Column(
            "time", sa.Double(), autoincrement=False, nullable=False, comment="Time, epoch s"
        ),
        sa.Column(
            "endtime",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="End, epoch s; NULL if open",
        ),
        sa.Column(
            "insname", sa.Text(), autoincrement=False, nullable=True, comment="Instrument name"
        ),
        sa.Column("snname", sa.Text(), autoincrement=False, nullable=True, comment="Sensor name"),
        sa.Column(
            "dlname", sa.Text(), autoincrement=False, nullable=True, comment="Datalogger name"
        ),
        sa.Column(
            "samprate", sa.Double(), autoincrement=False, nullable=True, comment="Sample rate, Hz"
        ),
        sa.Column(
            "segtype",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Unit of counts * calib: D nm, V nm/s, A nm/s^2",
        ),
        sa.Column(
            "dlsta",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Station name in the datalogger",
        ),
        sa.Column(
            "dlchan",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Channel name in the datalogger",
        ),
        sa.Column("lead", sa.Text(), autoincrement=False, nullable=True, comment="Datalogger lead"),
        sa.Column(
            "stream", sa.Integer(), autoincrement=False, nullable=True, comment="Datalogger stream"
        ),
        sa.Column(
            "calib",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="nm, nm/s or nm/s^2 a count, by segtype, at period calper",
        ),
        sa.Column(
            "calper",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Period at which the calibration holds, s",
        ),
        sa.Column(
            "fc",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Sensor corner frequency, Hz",
        ),
        sa.Column(
            "units", sa.Text(), autoincrement=False, nullable=True, comment="Unit of counts * calib"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column(
            "fileid", sa.BigInteger(), nullable=True, comment="The datafile that it came from"
        ),
        sa.PrimaryKeyConstraint("sta", "chan", "time", name=op.f("calibration_pkey")),
        comment="A channel's gain for a span of time",
    )
    op.create_table(
        "changed",
        sa.Column(
            "changeid",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Change id",
        ),
        sa.Column("orids", postgresql.ARRAY(sa.BigInteger()), nullable=True, comment="Origins"),
        sa.Column("stas", postgresql.ARRAY(sa.Text()), nullable=True, comment="Stations"),
        sa.Column(
            "times",
            postgresql.ARRAY(sa.Double()),
            nullable=True,
            comment="Start of the span changed at each station, epoch s",
        ),
        sa.Column(
            "endtimes",
            postgresql.ARRAY(sa.Double()),
            nullable=True,
            comment="End of that span, epoch s",
        ),
        sa.PrimaryKeyConstraint("changeid", name=op.f("changed_pkey")),
        comment="What a transaction changed. Emptied when it commits and its records are refreshed",
    )
    op.create_table(
        "datafile",
        sa.Column(
            "fileid", sa.BigInteger(), sa.Identity(always=False), nullable=False, comment="File id"
        ),
        sa.Column("path", sa.Text(), nullable=False, comment="Absolute path"),
        sa.Column("format", sa.Text(), nullable=False, comment="Name of its format"),
        sa.Column("size", sa.BigInteger(), nullable=False, comment="Size, bytes"),
        sa.Column(
            "mtime_ns",
            sa.BigInteger(),
            nullable=False,
            comment="When it was last modified, epoch ns",
        ),
        sa.Column("sha256", sa.Text(), nullable=False, comment="Digest of its content"),
        sa.Column(
            "options",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="The options that it was loaded with",
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.PrimaryKeyConstraint("fileid", name=op.f("datafile_pkey")),
        sa.UniqueConstraint("path", name=op.f("datafile_path_key")),
        comment="A file that was loaded. It is never changed",
    )
    op.create_table(
        "event",
        sa.Column("evid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Event id"),
        sa.Column("evname", sa.Text(), autoincrement=False, nullable=True, comment="Event name"),
        sa.Column(
            "prefor",
            sa.BigInteger(),
            autoincrement=False,
            nullable=True,
            comment="orid of the preferred origin",
        ),
        sa.Column("auth", sa.Text(), autoincrement=False, nullable=True, comment="Author"),
        sa.Column(
            "commid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Comment id"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.PrimaryKeyConstraint("evid", name=op.f("event_pkey")),
        comment="An earthquake",
    )
    op.create_index(op.f("event_prefor_idx"), "event", ["prefor"], unique=False)
    op.create_table(
        "instrument",
        sa.Column(
            "inid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Instrument id"
        ),
        sa.Column(
            "insname", sa.Text(), autoincrement=False, nullable=True, comment="Instrument name"
        ),
        sa.Column(
            "instype", sa.Text(), autoincrement=False, nullable=True, comment="Instrument type"
        ),
        sa.Column(
            "band", sa.Text(), autoincrement=False, nullable=True, comment="Frequency band code"
        ),
        sa.Column(
            "digital",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="d if digital, a if analogue",
        ),
        sa.Column(
            "samprate", sa.Double(), autoincrement=False, nullable=True, comment="Sample rate, Hz"
        ),
        sa.Column(
            "ncalib",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Nominal nm, nm/s or nm/s^2 a count, by rsptype",
        ),
        sa.Column(
            "ncalper",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Period at which ncalib holds, s",
        ),
        sa.Column(
            "dir", sa.Text(), autoincrement=False, nullable=True, comment="Folder of the file"
        ),
        sa.Column("dfile", sa.Text(), autoincrement=False, nullable=True, comment="File name"),
        sa.Column(
            "rsptype",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Quantity sensed: D displacement, V velocity, A acceleration",
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column(
            "response",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="unit, gain, frequency, stages and flags",
        ),
        sa.Column("digest", sa.Text(), nullable=True, comment="Finds an equal row when loading"),
        sa.PrimaryKeyConstraint("inid", name=op.f("instrument_pkey")),
        comment="An instrument response",
    )
    op.create_index(op.f("instrument_digest_idx"), "instrument", ["digest"], unique=False)
    op.create_table(
        "kappadb_meta",
        sa.Column("name", sa.Text(), nullable=False, comment="What is described"),
        sa.Column("value", sa.Text(), nullable=False, comment="Its version or digest"),
        sa.PrimaryKeyConstraint("name", name=op.f("kappadb_meta_pkey")),
        comment="Which views, functions and queue are installed",
    )
    op.create_table(
        "network",
        sa.Column("net", sa.Text(), autoincrement=False, nullable=False, comment="Network code"),
        sa.Column("netname", sa.Text(), autoincrement=False, nullable=True, comment="Network name"),
        sa.Column("nettype", sa.Text(), autoincrement=False, nullable=True, comment="Network type"),
        sa.Column("auth", sa.Text(), autoincrement=False, nullable=True, comment="Author"),
        sa.Column(
            "commid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Comment id"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.PrimaryKeyConstraint("net", name=op.f("network_pkey")),
        comment="A network",
    )
    op.create_table(
        "record",
        sa.Column(
            "recid", sa.BigInteger(), sa.Identity(always=False), nullable=False, comment="Record id"
        ),
        sa.Column("orid", sa.BigInteger(), nullable=False, comment="Origin id"),
        sa.Column("arid", sa.BigInteger(), nullable=True, comment="Arrival id of the pick"),
        sa.Column("sta", sa.Text(), nullable=False, comment="Station"),
        sa.Column("chan", sa.Text(), nullable=False, comment="Channel"),
        sa.Column("phase", sa.Text(), nullable=False, comment="P or S"),
        sa.Column("family", sa.Text(), nullable=False, comment="recorded, rotated or vector"),
        sa.Column(
            "parts",
            postgresql.ARRAY(sa.Text()),
            nullable=True,
            comment="The recorded channels that a rotated or vector one is made from",
        ),
        sa.Column(
            "horizontal",
            sa.Boolean(),
            nullable=False,
            comment="Whether the component is horizontal",
        ),
        sa.Column(
            "picker",
            sa.Text(),
            nullable=False,
            comment="analyst, automatic (the catalogue's) or kappadb",
        ),
        sa.Column("ptime", sa.Double(), nullable=True, comment="P pick, epoch s"),
        sa.Column("stime", sa.Double(), nullable=True, comment="S pick, epoch s"),
        sa.Column("otime", sa.Double(), nullable=True, comment="Origin time, epoch s"),
        sa.Column("lat", sa.Double(), nullable=True, comment="Origin latitude, degrees"),
        sa.Column("lon", sa.Double(), nullable=True, comment="Origin longitude, degrees"),
        sa.Column("depth", sa.Double(), nullable=True, comment="Origin depth, km"),
        sa.Column("slat", sa.Double(), nullable=True, comment="Station latitude, degrees"),
        sa.Column("slon", sa.Double(), nullable=True, comment="Station longitude, degrees"),
        sa.Column("elev", sa.Double(), nullable=True, comment="Station elevation, km"),
        sa.Column("edepth", sa.Double(), nullable=True, comment="Sensor depth, km"),
        sa.Column(
            "hang", sa.Double(), nullable=True, comment="Orientation, degrees clockwise from north"
        ),
        sa.Column("inid", sa.BigInteger(), nullable=True, comment="Instrument id"),
        sa.Column("calratio", sa.Double(), nullable=False, comment="Factor on the calibration"),
        sa.Column(
            "tshift", sa.Double(), nullable=False, comment="True time minus recorded time, s"
        ),
        sa.Column("samprate", sa.Double(), nullable=True, comment="Sample rate at the pick, Hz"),
        sa.Column(
            "wfids",
            postgresql.ARRAY(sa.BigInteger()),
            nullable=True,
            comment="Waveforms from 180 s before the pick to 300 s after",
        ),
        sa.Column(
            "neighbours",
            postgresql.ARRAY(sa.BigInteger()),
            nullable=True,
            comment="orid of other events within 120 s",
        ),
        sa.Column(
            "npicks",
            sa.Integer(),
            nullable=False,
            comment="Stations with an S pick of the catalogue for this origin",
        ),
        sa.Column(
            "inputs",
            sa.BigInteger(),
            nullable=False,
            comment="Hash of all that decides its results",
        ),
        sa.PrimaryKeyConstraint("recid", name=op.f("record_pkey")),
        sa.UniqueConstraint(
            "orid", "sta", "chan", "phase", name=op.f("record_orid_sta_chan_phase_key")
        ),
        comment="One channel's recording of one phase of one preferred origin. Derived",
    )
    op.create_table(
        "reject",
        sa.Column("caseid", sa.Integer(), nullable=False, comment="Case id"),
        sa.Column("recid", sa.BigInteger(), nullable=False, comment="Record id"),
        sa.Column(
            "stage",
            sa.Text(),
            nullable=False,
            comment="What failed: catalogue, file, waveform or fit",
        ),
        sa.Column("reason", sa.Text(), nullable=False, comment="A short code"),
        sa.Column("detail", sa.Text(), nullable=False, comment="What is wrong, and what to do"),
        sa.PrimaryKeyConstraint("caseid", "recid", name=op.f("reject_pkey")),
        comment="A record that a case could not fit",
    )
    op.create_table(
        "saved_subset",
        sa.Column("name", sa.Text(), nullable=False, comment="Name"),
        sa.Column(
            "conditions",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="SQL conditions on fit, all of which must hold",
        ),
        sa.Column(
            "description",
            sa.Text(),
            nullable=True,
            comment="What it is for, or the expression as typed",
        ),
        sa.PrimaryKeyConstraint("name", name=op.f("saved_subset_pkey")),
        comment="A user's named subset",
    )
    op.create_table(
        "schanloc",
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "fchan",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Channel code as recorded",
        ),
        sa.Column(
            "loc",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Location code; empty if none",
        ),
        sa.Column(
            "chan",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Channel code, with _ and the location code if there is one",
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.PrimaryKeyConstraint("sta", "chan", name=op.f("schanloc_pkey")),
        sa.UniqueConstraint("sta", "fchan", "loc", name=op.f("schanloc_sta_fchan_loc_key")),
        comment="The name given to a channel and location code",
    )
    op.create_table(
        "site",
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "ondate",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="First day, yyyyddd",
        ),
        sa.Column(
            "offdate",
            sa.Integer(),
            autoincrement=False,
            nullable=True,
            comment="Last day, yyyyddd; NULL if open",
        ),
        sa.Column(
            "lat",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Latitude, degrees north",
        ),
        sa.Column(
            "lon",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Longitude, degrees east",
        ),
        sa.Column(
            "elev",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Elevation above sea level, km",
        ),
        sa.Column(
            "staname", sa.Text(), autoincrement=False, nullable=True, comment="Station description"
        ),
        sa.Column(
            "statype",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="ss for a single station, ar for an array",
        ),
        sa.Column(
            "refsta",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Reference station of the array",
        ),
        sa.Column(
            "dnorth",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Offset north of the array's reference, km",
        ),
        sa.Column(
            "deast",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Offset east of the array's reference, km",
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column(
            "fileid", sa.BigInteger(), nullable=True, comment="The datafile that it came from"
        ),
        sa.PrimaryKeyConstraint("sta", "ondate", name=op.f("site_pkey")),
        comment="Where a station stood for a span of days",
    )
    op.create_table(
        "sitechan",
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "chan",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Channel code, with _ and the location code if there is one",
        ),
        sa.Column(
            "ondate",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="First day, yyyyddd",
        ),
        sa.Column(
            "chanid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Channel epoch id",
        ),
        sa.Column(
            "offdate",
            sa.Integer(),
            autoincrement=False,
            nullable=True,
            comment="Last day, yyyyddd; NULL if open",
        ),
        sa.Column("ctype", sa.Text(), autoincrement=False, nullable=True, comment="Channel type"),
        sa.Column(
            "edepth",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Sensor depth below the site's elevation, km",
        ),
        sa.Column(
            "hang",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Orientation, degrees clockwise from north",
        ),
        sa.Column(
            "vang",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Orientation, degrees from up: 90 is horizontal",
        ),
        sa.Column("descrip", sa.Text(), autoincrement=False, nullable=True, comment="Description"),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column(
            "fileid", sa.BigInteger(), nullable=True, comment="The datafile that it came from"
        ),
        sa.PrimaryKeyConstraint("chanid", name=op.f("sitechan_pkey")),
        sa.UniqueConstraint("sta", "chan", "ondate", name=op.f("sitechan_sta_chan_ondate_key")),
        comment="A channel's depth and orientation for a span of days",
    )
    op.create_table(
        "snetsta",
        sa.Column(
            "snet",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Network code as recorded",
        ),
        sa.Column(
            "fsta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station code as recorded",
        ),
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.PrimaryKeyConstraint("sta", name=op.f("snetsta_pkey")),
        sa.UniqueConstraint("snet", "fsta", name=op.f("snetsta_snet_fsta_key")),
        comment="The name given to a network's station code",
    )
    op.create_table(
        "spectrum",
        sa.Column("setid", sa.Integer(), nullable=False, comment="Spectrum set id"),
        sa.Column("recid", sa.BigInteger(), nullable=False, comment="Record id"),
        sa.Column(
            "df",
            sa.Double(),
            nullable=False,
            comment="Frequency step, Hz; the first sample is at 0 Hz",
        ),
        sa.Column("ftop", sa.Double(), nullable=False, comment="Highest usable frequency, Hz"),
        sa.Column(
            "level",
            sa.Double(),
            nullable=False,
            comment="ln of the amplitude in m that the code 0 stands for",
        ),
        sa.Column(
            "tsignal", sa.Double(), nullable=False, comment="Start of the signal window, epoch s"
        ),
        sa.Column("dsignal", sa.Double(), nullable=False, comment="Length of the signal window, s"),
        sa.Column(
            "tnoise", sa.Double(), nullable=True, comment="Start of the noise window, epoch s"
        ),
        sa.Column("dnoise", sa.Double(), nullable=True, comment="Length of the noise window, s"),
        sa.Column(
            "flags",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="Doubts that pass to each fit; no_gain means an unknown scale",
        ),
        sa.Column(
            "signal",
            sa.LargeBinary(),
            nullable=False,
            comment="Little-endian int16 codes: 1000 (ln amplitude - level)",
        ),
        sa.Column("noise", sa.LargeBinary(), nullable=True, comment="The same for the noise"),
        sa.PrimaryKeyConstraint("setid", "recid", name=op.f("spectrum_pkey")),
        comment="A record's ground-velocity spectra. getspectrum() unpacks them",
    )
    op.create_table(
        "spectrum_set",
        sa.Column(
            "setid",
            sa.Integer(),
            sa.Identity(always=False),
            nullable=False,
            comment="Spectrum set id",
        ),
        sa.Column(
            "params",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="The parameters that decide a spectrum",
        ),
        sa.PrimaryKeyConstraint("setid", name=op.f("spectrum_set_pkey")),
        comment="Windows and estimator, shared by the cases that agree on them",
    )
    op.create_table(
        "srckappa",
        sa.Column(
            "fitid", sa.BigInteger(), sa.Identity(always=False), nullable=False, comment="Fit id"
        ),
        sa.Column("caseid", sa.Integer(), nullable=False, comment="Case id"),
        sa.Column(
            "horizontal",
            sa.Boolean(),
            nullable=False,
            comment="Whether the component is horizontal",
        ),
        sa.Column(
            "recid", sa.BigInteger(), nullable=True, comment="Record id; NULL for an imported fit"
        ),
        sa.Column("orid", sa.BigInteger(), nullable=False, comment="Origin id"),
        sa.Column("arid", sa.BigInteger(), nullable=True, comment="Arrival id of the pick"),
        sa.Column("sta", sa.Text(), nullable=False, comment="Station"),
        sa.Column("chan", sa.Text(), nullable=False, comment="Channel"),
        sa.Column("phase", sa.Text(), nullable=False, comment="P or S"),
        sa.Column("family", sa.Text(), nullable=False, comment="recorded, rotated or vector"),
        sa.Column("edist", sa.Double(), nullable=True, comment="Epicentral distance, m"),
        sa.Column(
            "sqerr", sa.Double(), nullable=True, comment="Mean squared residual, natural logs"
        ),
        sa.Column(
            "snrpct",
            sa.Double(),
            nullable=True,
            comment="Share of the fitted points with signal/noise above snrmin, 0 to 1",
        ),
        sa.Column("mw", sa.Double(), nullable=True, comment="Moment magnitude"),
        sa.Column("kappa", sa.Double(), nullable=True, comment="Kappa, s"),
        sa.Column("kappal", sa.Double(), nullable=True, comment="Lower 95% bound of kappa"),
        sa.Column("kappau", sa.Double(), nullable=True, comment="Upper 95% bound of kappa"),
        sa.Column("kappal75", sa.Double(), nullable=True, comment="Lower 75% bound of kappa"),
        sa.Column("kappau75", sa.Double(), nullable=True, comment="Upper 75% bound of kappa"),
        sa.Column("kappal90", sa.Double(), nullable=True, comment="Lower 90% bound of kappa"),
        sa.Column("kappau90", sa.Double(), nullable=True, comment="Upper 90% bound of kappa"),
        sa.Column("bfc", sa.Double(), nullable=True, comment="Brune corner frequency, Hz"),
        sa.Column("bfcl", sa.Double(), nullable=True, comment="Lower 95% bound of bfc"),
        sa.Column("bfcu", sa.Double(), nullable=True, comment="Upper 95% bound of bfc"),
        sa.Column("bfcl75", sa.Double(), nullable=True, comment="Lower 75% bound of bfc"),
        sa.Column("bfcu75", sa.Double(), nullable=True, comment="Upper 75% bound of bfc"),
        sa.Column("bfcl90", sa.Double(), nullable=True, comment="Lower 90% bound of bfc"),
        sa.Column("bfcu90", sa.Double(), nullable=True, comment="Upper 90% bound of bfc"),
        sa.Column("bst", sa.Double(), nullable=True, comment="Brune stress drop, MPa"),
        sa.Column("bstl", sa.Double(), nullable=True, comment="Lower 95% bound of bst"),
        sa.Column("bstu", sa.Double(), nullable=True, comment="Upper 95% bound of bst"),
        sa.Column("bstl75", sa.Double(), nullable=True, comment="Lower 75% bound of bst"),
        sa.Column("bstu75", sa.Double(), nullable=True, comment="Upper 75% bound of bst"),
        sa.Column("bstl90", sa.Double(), nullable=True, comment="Lower 90% bound of bst"),
        sa.Column("bstu90", sa.Double(), nullable=True, comment="Upper 90% bound of bst"),
        sa.Column("mo", sa.Double(), nullable=True, comment="Seismic moment, N m"),
        sa.Column("mol", sa.Double(), nullable=True, comment="Lower 95% bound of mo"),
        sa.Column("mou", sa.Double(), nullable=True, comment="Upper 95% bound of mo"),
        sa.Column("mol75", sa.Double(), nullable=True, comment="Lower 75% bound of mo"),
        sa.Column("mou75", sa.Double(), nullable=True, comment="Upper 75% bound of mo"),
        sa.Column("mol90", sa.Double(), nullable=True, comment="Lower 90% bound of mo"),
        sa.Column("mou90", sa.Double(), nullable=True, comment="Upper 90% bound of mo"),
        sa.Column(
            "kacc2",
            sa.Double(),
            nullable=True,
            comment="Kappa from the acceleration slope in the second band, s",
        ),
        sa.Column("kacc2l", sa.Double(), nullable=True, comment="Lower 95% bound of kacc2"),
        sa.Column("kacc2u", sa.Double(), nullable=True, comment="Upper 95% bound of kacc2"),
        sa.Column(
            "kacc1",
            sa.Double(),
            nullable=True,
            comment="Kappa from the acceleration slope in the first band, s",
        ),
        sa.Column("kacc1l", sa.Double(), nullable=True, comment="Lower 95% bound of kacc1"),
        sa.Column("kacc1u", sa.Double(), nullable=True, comment="Upper 95% bound of kacc1"),
        sa.Column(
            "kds1",
            sa.Double(),
            nullable=True,
            comment="Kappa from the displacement slope in the first band, s",
        ),
        sa.Column("kds1l", sa.Double(), nullable=True, comment="Lower 95% bound of kds1"),
        sa.Column("kds1u", sa.Double(), nullable=True, comment="Upper 95% bound of kds1"),
        sa.Column(
            "kds2",
            sa.Double(),
            nullable=True,
            comment="Kappa from the displacement slope in the second band, s",
        ),
        sa.Column("kds2l", sa.Double(), nullable=True, comment="Lower 95% bound of kds2"),
        sa.Column("kds2u", sa.Double(), nullable=True, comment="Upper 95% bound of kds2"),
        sa.Column("kfix", sa.Double(), nullable=True, comment="Kappa at the fixed stress drop, s"),
        sa.Column("kfixl", sa.Double(), nullable=True, comment="Lower 95% bound of kfix"),
        sa.Column("kfixu", sa.Double(), nullable=True, comment="Upper 95% bound of kfix"),
        sa.Column(
            "fcfix",
            sa.Double(),
            nullable=True,
            comment="Corner frequency at the fixed stress drop, Hz",
        ),
        sa.Column(
            "snrmean",
            sa.Double(),
            nullable=True,
            comment="Mean signal/noise over the fitted points",
        ),
        sa.Column("hdist", sa.Double(), nullable=True, comment="Hypocentral distance, m"),
        sa.Column(
            "baz", sa.Double(), nullable=True, comment="Azimuth from station to event, degrees"
        ),
        sa.Column("edepth", sa.Double(), nullable=True, comment="Sensor depth, km"),
        sa.Column("flo", sa.Double(), nullable=True, comment="Lowest frequency fitted, Hz"),
        sa.Column("fhi", sa.Double(), nullable=True, comment="Highest frequency fitted, Hz"),
        sa.Column(
            "flags",
            postgresql.ARRAY(sa.Text()),
            server_default="{}",
            nullable=False,
            comment="Doubts about the fit",
        ),
        sa.PrimaryKeyConstraint("fitid", name=op.f("srckappa_pkey")),
        sa.UniqueConstraint("caseid", "recid", name=op.f("srckappa_caseid_recid_key")),
        comment="A fit of one record in one case",
    )
    op.create_table(
        "todo",
        sa.Column("caseid", sa.Integer(), nullable=False, comment="Case id"),
        sa.Column("recid", sa.BigInteger(), nullable=False, comment="Record id"),
        sa.PrimaryKeyConstraint("caseid", "recid", name=op.f("todo_pkey")),
        comment="A record that a case has yet to fit",
    )
    op.create_table(
        "affiliation",
        sa.Column("net", sa.Text(), autoincrement=False, nullable=False, comment="Network code"),
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.ForeignKeyConstraint(
            ["net"], ["network.net"], name=op.f("affiliation_net_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("net", "sta", name=op.f("affiliation_pkey")),
        comment="Ties a station to a network",
    )
    op.create_table(
        "cases",
        sa.Column(
            "caseid", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Case id"
        ),
        sa.Column("casename", sa.Text(), nullable=False, comment="Name"),
        sa.Column(
            "kind", sa.Text(), nullable=False, comment="fitted by kappadb, or imported from a table"
        ),
        sa.Column("preset", sa.Text(), nullable=True, comment="The preset that it started from"),
        sa.Column(
            "params",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Every parameter, in SI units",
        ),
        sa.Column("setid", sa.Integer(), nullable=True, comment="Its spectra"),
        sa.Column(
            "phases",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The phases of its records",
        ),
        sa.Column(
            "families",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The kinds of component of its records",
        ),
        sa.Column(
            "autopick",
            sa.Boolean(),
            server_default=sa.text("false"),
            nullable=False,
            comment="Whether it holds records of kappadb's own picks",
        ),
        sa.Column(
            "version", sa.Text(), nullable=False, comment="The kappadb version that added it"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.ForeignKeyConstraint(["setid"], ["spectrum_set.setid"], name=op.f("cases_setid_fkey")),
        sa.PrimaryKeyConstraint("caseid", name=op.f("cases_pkey")),
        sa.UniqueConstraint("casename", name=op.f("cases_casename_key")),
        comment="A named, immutable parameter set",
    )
    op.create_table(
        "event_alias",
        sa.Column("srcid", sa.Text(), nullable=False, comment="The id in the source"),
        sa.Column("evid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Event id"),
        sa.ForeignKeyConstraint(
            ["evid"], ["event.evid"], name=op.f("event_alias_evid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("srcid", "evid", name=op.f("event_alias_pkey")),
        comment="The ids that sources gave an event",
    )
    op.create_index(op.f("event_alias_evid_idx"), "event_alias", ["evid"], unique=False)
    op.create_table(
        "origin",
        sa.Column(
            "lat",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Latitude, degrees north",
        ),
        sa.Column(
            "lon",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Longitude, degrees east",
        ),
        sa.Column(
            "depth",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Depth below sea level, km",
        ),
        sa.Column("time", sa.Double(), autoincrement=False, nullable=True, comment="Time, epoch s"),
        sa.Column(
            "orid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Origin id"
        ),
        sa.Column("evid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Event id"),
        sa.Column(
            "jdate", sa.Integer(), autoincrement=False, nullable=True, comment="Day, yyyyddd"
        ),
        sa.Column(
            "nass", sa.Integer(), autoincrement=False, nullable=True, comment="Associated arrivals"
        ),
        sa.Column(
            "ndef", sa.Integer(), autoincrement=False, nullable=True, comment="Defining arrivals"
        ),
        sa.Column("ndp", sa.Integer(), autoincrement=False, nullable=True, comment="Depth phases"),
        sa.Column(
            "grn",
            sa.Integer(),
            autoincrement=False,
            nullable=True,
            comment="Geographic region number",
        ),
        sa.Column(
            "srn", sa.Integer(), autoincrement=False, nullable=True, comment="Seismic region number"
        ),
        sa.Column("etype", sa.Text(), autoincrement=False, nullable=True, comment="Event type"),
        sa.Column("review", sa.Text(), autoincrement=False, nullable=True, comment="Review status"),
        sa.Column(
            "depdp",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Depth from depth phases, km",
        ),
        sa.Column(
            "dtype",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="How depth was determined",
        ),
        sa.Column(
            "mb", sa.Double(), autoincrement=False, nullable=True, comment="Body-wave magnitude"
        ),
        sa.Column(
            "mbid", sa.BigInteger(), autoincrement=False, nullable=True, comment="magid of mb"
        ),
        sa.Column(
            "ms", sa.Double(), autoincrement=False, nullable=True, comment="Surface-wave magnitude"
        ),
        sa.Column(
            "msid", sa.BigInteger(), autoincrement=False, nullable=True, comment="magid of ms"
        ),
        sa.Column("ml", sa.Double(), autoincrement=False, nullable=True, comment="Local magnitude"),
        sa.Column(
            "mlid", sa.BigInteger(), autoincrement=False, nullable=True, comment="magid of ml"
        ),
        sa.Column(
            "algorithm", sa.Text(), autoincrement=False, nullable=True, comment="Location algorithm"
        ),
        sa.Column("auth", sa.Text(), autoincrement=False, nullable=True, comment="Author"),
        sa.Column(
            "commid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Comment id"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column("mag", sa.Double(), nullable=True, comment="Preferred magnitude, of any type"),
        sa.Column("srcid", sa.Text(), nullable=True, comment="The id that the source gave it"),
        sa.Column(
            "fileid", sa.BigInteger(), nullable=True, comment="The datafile that it came from"
        ),
        sa.ForeignKeyConstraint(
            ["evid"], ["event.evid"], name=op.f("origin_evid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("orid", name=op.f("origin_pkey")),
        comment="A hypocentre",
    )
    op.create_index(op.f("origin_evid_idx"), "origin", ["evid"], unique=False)
    op.create_index(op.f("origin_time_idx"), "origin", ["time"], unique=False)
    op.create_table(
        "sensor",
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "chan",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Channel code, with _ and the location code if there is one",
        ),
        sa.Column(
            "time", sa.Double(), autoincrement=False, nullable=False, comment="Time, epoch s"
        ),
        sa.Column(
            "endtime",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="End, epoch s; NULL if open",
        ),
        sa.Column(
            "inid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Instrument id"
        ),
        sa.Column(
            "chanid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=True,
            comment="Channel epoch id",
        ),
        sa.Column(
            "jdate", sa.Integer(), autoincrement=False, nullable=True, comment="Day, yyyyddd"
        ),
        sa.Column(
            "calratio", sa.Double(), autoincrement=False, nullable=True, comment="Factor on calib"
        ),
        sa.Column(
            "calper",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Period at which the calibration holds, s",
        ),
        sa.Column(
            "tshift",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="True time minus recorded time, s",
        ),
        sa.Column(
            "instant",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="y for a snapshot calibration, n for an average",
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column(
            "fileid", sa.BigInteger(), nullable=True, comment="The datafile that it came from"
        ),
        sa.ForeignKeyConstraint(
            ["chanid"], ["sitechan.chanid"], name=op.f("sensor_chanid_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["inid"], ["instrument.inid"], name=op.f("sensor_inid_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("sta", "chan", "time", name=op.f("sensor_pkey")),
        comment="Which instrument a channel had for a span of time",
    )
    op.create_index(op.f("sensor_inid_idx"), "sensor", ["inid"], unique=False)
    op.create_table(
        "wfdisc",
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "chan",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Channel code, with _ and the location code if there is one",
        ),
        sa.Column(
            "time", sa.Double(), autoincrement=False, nullable=False, comment="Time, epoch s"
        ),
        sa.Column(
            "wfid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Waveform id"
        ),
        sa.Column(
            "chanid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=True,
            comment="Channel epoch id",
        ),
        sa.Column(
            "jdate", sa.Integer(), autoincrement=False, nullable=True, comment="Day, yyyyddd"
        ),
        sa.Column(
            "endtime",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="End, epoch s; NULL if open",
        ),
        sa.Column(
            "nsamp", sa.Integer(), autoincrement=False, nullable=False, comment="Number of samples"
        ),
        sa.Column(
            "samprate", sa.Double(), autoincrement=False, nullable=False, comment="Sample rate, Hz"
        ),
        sa.Column(
            "calib",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="nm, nm/s or nm/s^2 a count, by segtype, at period calper",
        ),
        sa.Column(
            "calper",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Period at which the calibration holds, s",
        ),
        sa.Column(
            "instype", sa.Text(), autoincrement=False, nullable=True, comment="Instrument type"
        ),
        sa.Column(
            "segtype",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Unit of counts * calib: D nm, V nm/s, A nm/s^2",
        ),
        sa.Column(
            "datatype",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="How the samples are encoded",
        ),
        sa.Column(
            "clip", sa.Text(), autoincrement=False, nullable=True, comment="c if clipped, n if not"
        ),
        sa.Column(
            "dir", sa.Text(), autoincrement=False, nullable=False, comment="Folder of the file"
        ),
        sa.Column("dfile", sa.Text(), autoincrement=False, nullable=False, comment="File name"),
        sa.Column(
            "foff",
            sa.BigInteger(),
            autoincrement=False,
            nullable=True,
            comment="Offset of the data in the file, bytes",
        ),
        sa.Column(
            "commid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Comment id"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column(
            "fileid",
            sa.BigInteger(),
            nullable=True,
            comment="The datafile; NULL to go by dir and dfile alone",
        ),
        sa.Column(
            "corrected",
            sa.Boolean(),
            server_default=sa.text("false"),
            nullable=False,
            comment="Samples * calib are ground motion already: no response is removed",
        ),
        sa.Column(
            "marks",
            postgresql.ARRAY(sa.BigInteger()),
            nullable=True,
            comment="Index into the file, whose meaning is the format's",
        ),
        sa.ForeignKeyConstraint(
            ["fileid"], ["datafile.fileid"], name=op.f("wfdisc_fileid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("wfid", name=op.f("wfdisc_pkey")),
        comment="An unbroken run of samples in a file",
    )
    op.create_index(op.f("wfdisc_fileid_idx"), "wfdisc", ["fileid"], unique=False)
    op.create_index(
        "wfdisc_span_idx", "wfdisc", ["sta", sa.literal_column('(endtime - "time")')], unique=False
    )
    op.create_index(op.f("wfdisc_sta_time_idx"), "wfdisc", ["sta", "time"], unique=False)
    op.create_table(
        "analysis",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("kind", sa.Text(), nullable=False, comment="The command that makes it"),
        sa.Column("caseid", sa.Integer(), autoincrement=False, nullable=False, comment="Case id"),
        sa.Column("subset", sa.Text(), nullable=False, comment="The subset as it was given"),
        sa.Column(
            "condition", sa.Text(), nullable=False, comment="The subset as an SQL condition on fit"
        ),
        sa.Column(
            "params",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="The command's options",
        ),
        sa.Column("inputs", sa.Text(), nullable=False, comment="Digest of the fits that it used"),
        sa.Column("version", sa.Text(), nullable=False, comment="The kappadb version that made it"),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.ForeignKeyConstraint(
            ["caseid"], ["cases.caseid"], name=op.f("analysis_caseid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("analysisid", name=op.f("analysis_pkey")),
        sa.UniqueConstraint(
            "caseid", "kind", "subset", name=op.f("analysis_caseid_kind_subset_key")
        ),
        comment="A stored summary of one subset of one case, with its inputs",
    )
    op.create_table(
        "assoc",
        sa.Column(
            "arid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Arrival id"
        ),
        sa.Column(
            "orid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Origin id"
        ),
        sa.Column(
            "sta",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="Station name, unique across networks",
        ),
        sa.Column(
            "phase", sa.Text(), autoincrement=False, nullable=True, comment="Phase as associated"
        ),
        sa.Column(
            "belief",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Confidence in the phase name, 0 to 1",
        ),
        sa.Column(
            "delta",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Distance from station to event, degrees",
        ),
        sa.Column(
            "seaz",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Azimuth from station to event, degrees",
        ),
        sa.Column(
            "esaz",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Azimuth from event to station, degrees",
        ),
        sa.Column(
            "timeres", sa.Double(), autoincrement=False, nullable=True, comment="Time residual, s"
        ),
        sa.Column(
            "timedef",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="d if the time defines the origin, n if not",
        ),
        sa.Column(
            "azres",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Azimuth residual, degrees",
        ),
        sa.Column(
            "azdef",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="d if the azimuth defines the origin, n if not",
        ),
        sa.Column(
            "slores",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Slowness residual, s/degree",
        ),
        sa.Column(
            "slodef",
            sa.Text(),
            autoincrement=False,
            nullable=True,
            comment="d if the slowness defines the origin, n if not",
        ),
        sa.Column(
            "emares",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Emergence angle residual, degrees",
        ),
        sa.Column(
            "wgt", sa.Double(), autoincrement=False, nullable=True, comment="Weight in the location"
        ),
        sa.Column(
            "vmodel", sa.Text(), autoincrement=False, nullable=True, comment="Velocity model"
        ),
        sa.Column(
            "commid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Comment id"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.Column(
            "fileid", sa.BigInteger(), nullable=True, comment="The datafile that it came from"
        ),
        sa.ForeignKeyConstraint(
            ["arid"], ["arrival.arid"], name=op.f("assoc_arid_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["orid"], ["origin.orid"], name=op.f("assoc_orid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("arid", "orid", name=op.f("assoc_pkey")),
        comment="Ties a pick to an origin",
    )
    op.create_index(op.f("assoc_orid_idx"), "assoc", ["orid"], unique=False)
    op.create_table(
        "netmag",
        sa.Column(
            "magid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Magnitude id"
        ),
        sa.Column("net", sa.Text(), autoincrement=False, nullable=True, comment="Network code"),
        sa.Column(
            "orid", sa.BigInteger(), autoincrement=False, nullable=False, comment="Origin id"
        ),
        sa.Column("evid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Event id"),
        sa.Column(
            "magtype", sa.Text(), autoincrement=False, nullable=True, comment="Magnitude type"
        ),
        sa.Column(
            "nsta", sa.Integer(), autoincrement=False, nullable=True, comment="Stations used"
        ),
        sa.Column(
            "magnitude", sa.Double(), autoincrement=False, nullable=True, comment="Magnitude"
        ),
        sa.Column(
            "uncertainty",
            sa.Double(),
            autoincrement=False,
            nullable=True,
            comment="Magnitude uncertainty",
        ),
        sa.Column("auth", sa.Text(), autoincrement=False, nullable=True, comment="Author"),
        sa.Column(
            "commid", sa.BigInteger(), autoincrement=False, nullable=True, comment="Comment id"
        ),
        sa.Column(
            "lddate",
            sa.Double(),
            server_default=sa.text("EXTRACT(epoch FROM now())"),
            nullable=True,
            comment="When the row was written, epoch s",
        ),
        sa.ForeignKeyConstraint(
            ["orid"], ["origin.orid"], name=op.f("netmag_orid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("magid", name=op.f("netmag_pkey")),
        comment="A magnitude of an origin",
    )
    op.create_index(op.f("netmag_orid_idx"), "netmag", ["orid"], unique=False)
    op.create_table(
        "inversion",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("model", sa.Integer(), nullable=False, comment="1 to 10"),
        sa.Column("terms", sa.Text(), nullable=False, comment="What the model holds"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records"),
        sa.Column("rms", sa.Double(), nullable=True, comment="Root mean squared residual, s"),
        sa.Column(
            "baseline", sa.Integer(), nullable=True, comment="The model that it is compared with"
        ),
        sa.Column(
            "ratio", sa.Double(), nullable=True, comment="The baseline's rms over this one's"
        ),
        sa.Column("p_value", sa.Double(), nullable=True, comment="F test against the baseline"),
        sa.Column(
            "slope",
            sa.Double(),
            nullable=True,
            comment="Growth of kappa with epicentral distance, s/km",
        ),
        sa.Column("slope_se", sa.Double(), nullable=True, comment="Standard error of slope, s/km"),
        sa.Column(
            "q",
            sa.Double(),
            nullable=True,
            comment="1 / (velocity * slope), where the slope is positive",
        ),
        sa.Column("note", sa.Text(), nullable=True, comment="What is not determined, and why"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("inversion_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "model", name=op.f("inversion_pkey")),
        comment="One of the ten formal inversions",
    )
    op.create_table(
        "inversion_event",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("model", sa.Integer(), nullable=False, comment="1 to 10"),
        sa.Column("orid", sa.BigInteger(), nullable=False, comment="Origin id"),
        sa.Column(
            "term", sa.Double(), nullable=True, comment="Event term, s; NULL if not determined"
        ),
        sa.Column("se", sa.Double(), nullable=True, comment="Standard error, s"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("inversion_event_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "model", "orid", name=op.f("inversion_event_pkey")),
        comment="An event term",
    )
    op.create_table(
        "inversion_sta",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("model", sa.Integer(), nullable=False, comment="1 to 10"),
        sa.Column("sta", sa.Text(), nullable=False, comment="Station"),
        sa.Column(
            "kappa0", sa.Double(), nullable=True, comment="Station term, s; NULL if not determined"
        ),
        sa.Column("se", sa.Double(), nullable=True, comment="Standard error, s"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("inversion_sta_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "model", "sta", name=op.f("inversion_sta_pkey")),
        comment="A station term",
    )
    op.create_index("datafile_sha256_idx", "datafile", ["sha256"])
    op.create_foreign_key(
        "event_prefor_fkey",
        "event",
        "origin",
        ["prefor"],
        ["orid"],
        ondelete="SET NULL",
        deferrable=True,
        initially="DEFERRED",
    )

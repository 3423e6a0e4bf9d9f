"""One module a file format. Each is found by being here, and declares:

NAME
    What the format is called.
ORDER
    Formats are asked in this order whether a file is theirs; cheap, sure tests go first.
STAGE
    When its files are read: 0 for stations and waveforms, 1 for events, 2 for tables of picks. A
    module may instead define ``stage(path, options)``.
``detect(path, head)``
    Whether the file, which starts with the bytes ``head``, is of this format.
``read(path, options)``
    Yields items, or raises FormatError.

A format that holds samples also declares its wfdisc ``DATATYPES``, and
``decode(source, run, first, last)``, which returns the samples ``first:last`` of a run.
A module of several formats lists them in ``FORMATS``, as objects that declare the same. A reader is
never given a gzip file, but a temporary copy of its content (see ``packing``).
Import heavy libraries inside these functions: every worker imports every module here.
"""

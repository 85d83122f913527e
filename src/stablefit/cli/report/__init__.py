"""The report of `stablefit fit`: one document, written as a web page or as a PDF."""

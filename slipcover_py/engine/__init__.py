"""SWI-Prolog, embedded. The only importer of janus; its errors become ours here."""

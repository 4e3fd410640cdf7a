"""Names the known formats that no built-in reader takes, and says what to do with each."""

import re

_EXPORT = "which mdbkit does not read. Export the table as CSV, or the matrix as Matrix Market"
_NETWORK = "which mdbkit does not read. Export it as an edge list, GraphML or Pajek"

_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or protected Excel file. Save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard. Unpack it first, or pipe it in as '-'",
    rb"\x04\x22\x4d\x18": "packed with LZ4. Unpack it first, or pipe it in as '-'",
    rb"7z\xbc\xaf": "a 7z archive. Unpack it first",
    rb"Rar!\x1a": "a RAR archive. Unpack it first",
    rb"%PDF-": "a PDF document, not a graph",
    rb"\x89HDF": f"an HDF5 file (as .h5, .h5ad, .loom and .biom are), {_EXPORT}",
    rb"MATLAB \d": f"a MATLAB file, {_EXPORT}",
    rb"RD[XAB]\d\n|X\n\0\0\0": f"an R data file, {_EXPORT}",
    rb"SQLite format 3": f"an SQLite database, {_EXPORT}",
    rb"<stata_dta>": f"a Stata file, {_EXPORT}",
    rb"\$FL[23]@": f"an SPSS file, {_EXPORT}",
    rb"\0{12}\xc2\xea\x81\x60": f"a SAS file, {_EXPORT}",
    rb"Obj\x01": f"an Avro file, {_EXPORT}",
    rb"ORC[\0-\x1f].*\0": f"an ORC file, {_EXPORT}",
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather file, which mdbkit does not read. Save it as Parquet",
    rb"\x93NUMPY": "a NumPy .npy file, which mdbkit does not read. Pass its array from Python",
    rb"\x80[\x02-\x05]": "a Python pickle, which mdbkit does not load. Pass its object from Python",
}
_TEXT = {
    r"(?://.*\n|/\*(?s:.*?)\*/\s*)*+(strict\s+)?(di)?graph\b[^{\n,\t]*+\s*+\{(?!\}|')": (
        f"a Graphviz DOT file, {_NETWORK}"
    ),
    r"dl[\s,]+(n[rcm]?|format)\s*=": f"a UCINET DL file, {_NETWORK}",
    r"\*(node|tie) data\n": f"a NetDraw VNA file, {_NETWORK}",
    r"(?:#.*\n)*+LEDA\.GRAPH": f"a LEDA file, {_NETWORK}",
    r"nodedef>": f"a GDF file, {_NETWORK}",
    r'\(tlp "': f"a Tulip TLP file, {_NETWORK}",
    r">>(graph|sparse|digraph)6<<": f"a graph6 or sparse6 file, {_NETWORK}",
    r"(?:\d+ [^\d\n].*\n){2,}+#\n\d+ \d+\s": f"a Trivial Graph Format file, {_NETWORK}",
    r"(graph|flowchart) (TB|TD|BT|LR|RL);?\n.*--": f"a Mermaid diagram, {_NETWORK}",
    r"(?:#.*\n)*+@(prefix|base)\s.*<": f"an RDF Turtle file, {_NETWORK}",
    r"(?:c\b.*\n)*+p (edge|col|sp|max|min|asn|w?cnf|tw|td|ds|hs|cep|ocr)( \d+){2,4}\n": (
        f"a DIMACS or PACE file, {_NETWORK}"
    ),
    r"B\n(.*\n)?\d+\n\d+\n": f"a formal context in Burmeister's format (.cxt), {_EXPORT}",
    r"\[Lattice\]\n": f"a formal context in Galicia's format (.slf), {_EXPORT}",
    r"#NEXUS\n": f"a NEXUS file, {_EXPORT}",
    r"(?:%.*\n)*+@relation\s": f"an ARFF file, {_EXPORT}",
    r"##fileformat=VCF": f"a VCF file, {_EXPORT}",
    r".*\n[ \d]+\n[rcpi][suhzr][ae] +\d+ +\d+ ": f"a Harwell-Boeing file, {_EXPORT}",
    r"([+-]?[\d.]+(?: \d+:[\d.e+-]+)++\n){2}": f"a LIBSVM file, {_EXPORT}",
    r"<(!doctype html|html|table)": f"an HTML page, {_EXPORT}",
    r"<(?s:.*?)\bxmlns=.http://www.cs.rpi.edu/XGMML": f"an XGMML file, {_NETWORK}",
    r"<(\?xml|!doctype)": f"XML other than GraphML and GEXF, {_NETWORK}",
    r'\{(?s:.*?)"matrix_type"': f"a BIOM file, {_EXPORT}",
    r'\{(?s:.*?)"(nodes|links|edges)"\s*+:\s*+\[': (
        "a network in JSON, such as node-link data, which mdbkit does not read. Export it as "
        "GraphML, or load it with NetworkX and pass it from Python"
    ),
    r'[{\[]\s*(\n|["{\[])': "JSON, which mdbkit reads only as records: one a line, or in one array",
}


def foreign_binary(start: bytes) -> str | None:
    return next((what for magic, what in _BINARY.items() if re.match(magic, start, re.S)), None)


def foreign_text(head: str) -> str | None:
    """`head` is the first lines that are not blank, trimmed, and each with its line feed."""
    return next((what for start, what in _TEXT.items() if re.match(start, head, re.I)), None)
